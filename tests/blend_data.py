"""A textured material, and a record of all that a file holds, to compare bit for bit."""

import bpy
import numpy as np
from schnyder_woods.operators.scene.attributes import TYPES, read_values

_OTHER_BLOCKS = ("curves", "collections", "node_groups", "scenes", "shape_keys", "textures")


def add_textured_material(obj, name="Paint"):
    """A Principled material with a packed image of noise as its color. Returns the image's node."""
    image = bpy.data.images.new(name, 8, 8)
    image.pixels.foreach_set(np.random.default_rng(0).random(8 * 8 * 4, np.float32))
    image.pack()
    material = bpy.data.materials.new(name)
    if material.node_tree is None:
        material.use_nodes = True
    tree = material.node_tree
    node = tree.nodes.new("ShaderNodeTexImage")
    node.image = image
    tree.links.new(node.outputs["Color"], tree.nodes["Principled BSDF"].inputs["Base Color"])
    obj.data.materials.append(material)
    return node


def record_of_data():
    """By data-block and part of it: its content. Needs Object Mode.

    Reading a mesh ends the sharing of its arrays with copies and undo steps. So a test of that
    sharing must take its expected record from another build of the scene.
    """
    record = {(kind, "names"): sorted(getattr(bpy.data, kind).keys()) for kind in _OTHER_BLOCKS}
    for blocks, read in (
        (bpy.data.objects, _object),
        (bpy.data.meshes, mesh_record),
        (bpy.data.materials, _material),
        (bpy.data.images, _image),
    ):
        for block in blocks:
            owner = f"{type(block).__name__} {block.name}"
            record |= {(owner, part): content for part, content in read(block).items()}
    return record


def differences(one, other):
    return sorted(key for key in {*one, *other} if one.get(key) != other.get(key))


def mesh_record(mesh):
    record = {
        attribute.name: (attribute.domain, attribute.data_type, read_values(attribute).tobytes())
        for attribute in mesh.attributes
        if attribute.data_type in TYPES
    }
    for key in mesh.shape_keys.key_blocks if mesh.shape_keys else ():
        record[f"shape key {key.name}"] = key.value, _floats(key.data, "co", 3)
    return record | {
        "faces": [face.loop_start for face in mesh.polygons],
        "normals": mesh.has_custom_normals and _floats(mesh.corner_normals, "vector", 3),
        "weights": [[(each.group, each.weight) for each in v.groups] for v in mesh.vertices],
        "materials": [material and material.name for material in mesh.materials],
        "UV maps": [(each.name, each.active, each.active_render) for each in mesh.uv_layers],
    }


def _object(obj):
    return {
        "data": obj.data and obj.data.name,
        "place": (obj.parent and obj.parent.name, obj.parent_vertices[:], obj.location[:]),
        "modifiers": [
            (each.name, list(getattr(each, "vertex_indices", ()))) for each in obj.modifiers
        ],
    }


def _material(material):
    tree = material.node_tree
    nodes, links = (tree.nodes, tree.links) if tree else ((), ())
    return {
        "color": material.diffuse_color[:],
        "images": [node.image.name for node in nodes if getattr(node, "image", None)],
        "values": [
            np.array(getattr(socket, "default_value", None)).tolist()
            for node in nodes
            for socket in node.inputs
        ],
        "links": [(link.from_node.name, link.to_node.name, link.to_socket.name) for link in links],
    }


def _image(image):
    return {
        "pixels": image.pixels[:],
        "file": (image.filepath, image.packed_file and image.packed_file.data, image.is_dirty),
    }


def _floats(items, field, width):
    values = np.empty(len(items) * width, np.float32)
    items.foreach_get(field, values)
    return values.tobytes()
