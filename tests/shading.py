"""For the tests of materials: node trees to store, and a second opinion on what they hold.

The reader here asks Blender's own type information, and shares no table with the add-on.
"""

from contextlib import suppress

import bpy
import numpy as np
from staging import add_material, add_node
from storing import add

# State of the editor, and parts that no renderer reads.
_IGNORED = """rna_type select dimensions internal_links location_absolute show_options show_preview
    show_texture warning_propagation color_mapping image_user inputs outputs panel_states
    interface_items identifier persistent_uid color_tag"""
IGNORED = _IGNORED.split()


def described(value):
    """Any value of Blender's as plain data. Data-blocks and nodes go by their names."""
    if isinstance(value, bpy.types.ID | bpy.types.Node):
        return value.name
    if isinstance(value, bpy.types.bpy_struct):
        return properties_of(value)
    if isinstance(value, bool | int | float | str | None):
        return value
    return [described(item) for item in value]


def properties_of(owner):
    names = (each.identifier for each in owner.bl_rna.properties)
    return {n: described(getattr(owner, n)) for n in names if n not in IGNORED and n[:3] != "bl_"}


def described_tree(tree):
    def place(socket):
        node = socket.node
        shown = [s for s in (node.outputs if socket.is_output else node.inputs) if s.enabled]
        twins = [each for each in shown if each.name == socket.name]
        is_groups = node.type.startswith("GROUP")
        return f"{socket.name} {twins.index(socket)}" if is_groups else socket.identifier

    found = {node.name: properties_of(node) for node in tree.nodes}
    for node in tree.nodes:
        for socket in filter(has_value, [*node.inputs, *node.outputs]):
            side = "output" if socket.is_output else "input"
            found[node.name][f"{side} {place(socket)}"] = described(socket.default_value)
    for link in tree.links:
        source = [link.from_node.name, place(link.from_socket), link.is_muted]
        found[link.to_node.name][f"link {place(link.to_socket)}"] = source
    return found | {"interface": [properties_of(item) for item in tree.interface.items_tree]}


def described_trees():
    found = {f"material {m.name}": described_tree(m.node_tree) for m in bpy.data.materials}
    return found | {f"group {g.name}": described_tree(g) for g in bpy.data.node_groups}


def has_value(socket):
    kind = socket.node.type
    is_used = not socket.hide_value or kind == "GROUP" or socket.type == "RGBA"
    is_shown = socket.enabled and is_used and kind != "REROUTE"
    is_set = (
        not socket.is_output or kind in ("RGB", "VALUE") or socket.name == "Normal" == kind.title()
    )
    return is_shown and is_set and socket.type not in ("SHADER", "CUSTOM")


def shader_node_classes():
    types = {name: getattr(bpy.types, name) for name in dir(bpy.types) if name[:10] == "ShaderNode"}
    is_node = {name: getattr(each, "is_registered_node_type", bool) for name, each in types.items()}
    return [name for name in types if is_node[name]()]


def scramble(owner, rng, skipped=()):
    """Give each of its own settings another value."""
    for each in owner.bl_rna.properties:
        name = each.identifier
        if each.is_readonly or name in skipped or name in IGNORED or each.type == "POINTER":
            continue
        if each.type == "ENUM":
            choices = [key for key in each.enum_items.keys() if key != getattr(owner, name)]  # noqa: SIM118
            # Some choices are only for geometry nodes.
            with suppress(TypeError):
                setattr(owner, name, choices[rng.integers(len(choices))])
        else:
            setattr(owner, name, other_value(getattr(owner, name), rng))


def other_value(value, rng):
    if isinstance(value, str):
        return "Other"
    if isinstance(value, int):
        return not value if isinstance(value, bool) else value + 1
    return (rng.integers(1, 64, np.shape(value)) / 64).tolist()


def add_scrambled_node(tree, name, rng):
    node = tree.nodes.new(name)
    scramble(node, rng, [*bpy.types.ShaderNode.bl_rna.properties.keys(), "is_active_output"])
    for socket in filter(has_value, [*node.inputs, *node.outputs]):
        socket.default_value = other_value(socket.default_value, rng)
    for part in ("texture_mapping", "color_ramp", "mapping"):
        if hasattr(node, part):
            scramble(getattr(node, part), rng)
    if hasattr(node, "color_ramp"):
        for position in (0.25, 0.25, 0.75):
            node.color_ramp.elements.new(position).color = rng.random(4)
    if hasattr(node, "mapping"):
        node.mapping.use_clip = False
        for curve in node.mapping.curves:
            curve.points.new(*rng.random(2)).handle_type = "VECTOR"
        node.mapping.update()
    node.location = rng.integers(-900, 900, 2)
    return node


def add_group(name, inputs, outputs):
    """A group, its input node and its output node. The sockets are given as {name: type}."""
    group = bpy.data.node_groups.new(name, "ShaderNodeTree")
    for side, sockets in (("INPUT", inputs), ("OUTPUT", outputs)):
        for socket, kind in sockets.items():
            group.interface.new_socket(socket, in_out=side, socket_type=f"NodeSocket{kind}")
    return group, group.nodes.new("NodeGroupInput"), group.nodes.new("NodeGroupOutput")


def feed(target, kind, output=0, **settings):
    """A new node, whose output is linked to the socket `target`."""
    tree = target.id_data
    node = tree.nodes.new("NodeReroute" if kind == "Reroute" else f"ShaderNode{kind}")
    for key, value in settings.items():
        setattr(node, key, value)
    tree.links.new(node.outputs[output], target)
    return node


def add_sheet(name="Sheet"):
    """A plane that fills the render, and the wrapper of its material."""
    return add_material(add("plane", size=10), name)


def add_nested_groups(shader, image):
    """A textured Principled BSDF two groups deep, behind reroutes and muted nodes and links."""
    inner, start, end = add_group("Inner", {"Tint": "Color", "Rough": "Float"}, {"Out": "Shader"})
    surface = feed(end.inputs[0], "BsdfPrincipled")
    product = feed(feed(surface.inputs["Base Color"], "Reroute").inputs[0], "MixRGB")
    product.blend_type, product.inputs[0].default_value = "MULTIPLY", 1
    feed(feed(product.inputs[1], "Invert", mute=True).inputs[1], "TexImage", image=image)
    inner.links.new(start.outputs["Tint"], product.inputs[2])
    inner.links.new(start.outputs["Rough"], surface.inputs["Roughness"])
    inner.links.new(start.outputs["Rough"], surface.inputs["Metallic"]).is_muted = True

    outer, start, end = add_group("Outer", {"Gone": "Float", "Tint": "Color"}, {"Out": "Shader"})
    # After this, the identifiers of its sockets are not those that a new group would get.
    outer.interface.remove(outer.interface.items_tree["Gone"])
    panel = outer.interface.new_panel("More", default_closed=True)
    for kind, value in (("Int", 3), ("Bool", True), ("Vector", (1, 2, 3)), ("Float", 0.25)):
        socket = outer.interface.new_socket("Twin", socket_type=f"NodeSocket{kind}", parent=panel)
        socket.default_value, socket.description, socket.hide_value = value, kind, kind == "Float"
    socket.min_value, socket.max_value, socket.subtype = 0, 1, "FACTOR"
    used = feed(end.inputs[0], "Group", node_tree=inner)
    outer.links.new(start.outputs["Tint"], used.inputs["Tint"])
    outer.links.new(start.outputs[-2], used.inputs["Rough"])
    outer["maker"] = "Nobody"

    node = add_node(shader, "Group", 0, shader.node_out.inputs["Surface"], node_tree=outer)
    node.inputs["Tint"].default_value, node.inputs[-1].default_value = (1, 0.5, 0.25, 1), 0.75
    frame = shader.material.node_tree.nodes.new("NodeFrame")
    frame.label, frame.use_custom_color, frame.color, frame.location = (
        "Look",
        True,
        (1, 0, 0),
        (8, 9),
    )
    node.parent, node.name, node.width, node.hide = frame, "Mine", 200, True
