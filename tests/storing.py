"""For the tests of export and import: scenes to store, and a second opinion on what they hold.

The readers here ask Blender's own type information, and share no table with the add-on.
"""

import bpy
import numpy as np
from content import assert_same_content
from schnyder_woods.core import Attribute, encode_scene
from schnyder_woods.operators.scene.geometry import read_geometry
from schnyder_woods.operators.scene.transfer import export_file, import_file

DOMAINS = ("POINT", "EDGE", "FACE", "CORNER")
TYPES = bpy.types.Attribute.bl_rna.properties["data_type"].enum_items.keys()
DTYPES = {"FLOAT": np.float32, "INT": np.int32, "BOOLEAN": np.bool_}
NOT_CONTENT = ("position", ".edge_verts", ".corner_", ".select_", ".uv_select", ".vs.", ".es.")

OBJECT_SETTINGS = """rotation_mode location rotation_euler rotation_quaternion rotation_axis_angle
    scale delta_location delta_rotation_euler delta_rotation_quaternion delta_scale matrix_world
    matrix_parent_inverse hide_viewport hide_render empty_display_type empty_display_size"""
KEY_SETTINGS = "name value slider_min slider_max mute lock_shape vertex_group interpolation"


def add(primitive, **arguments):
    getattr(bpy.ops.mesh, f"primitive_{primitive}_add")(**arguments)
    return bpy.context.object


def add_empty(name):
    obj = bpy.data.objects.new(name, None)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def export(path, **options):
    assert bpy.ops.export_mesh.schnyder(filepath=str(path), **options) == {"FINISHED"}
    return path


def warnings_of(path, **options):
    return "\n".join(export_file(path, bpy.context.scene.objects, **options).warnings)


def import_scene(folder, scene, **options):
    """The first object and the warnings, by way of a file."""
    (folder / "scene.gsw").write_bytes(encode_scene(scene, keep_order=True).data)
    imported = import_file(folder / "scene.gsw", bpy.context.scene.collection, **options)
    return imported.objects[0], "\n".join(imported.warnings)


def select_only(*objects):
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)


def load_afresh(path, **options):
    """Import into an empty file, and return the active object."""
    bpy.ops.wm.read_homefile(use_empty=True)
    assert bpy.ops.import_mesh.schnyder(filepath=str(path), **options) == {"FINISHED"}
    return bpy.context.view_layer.objects.active


def round_trip(folder, **options):
    return load_afresh(export(folder / "trip.gsw", **options))


def fetch(items, field, width=3, dtype=np.float32):
    values = np.empty((len(items), width), dtype)
    items.foreach_get(field, values.ravel())
    return values


def value_field(attribute):
    return attribute.bl_rna.properties["data"].fixed_type.properties[1]


def dtype_of(attribute):
    # With an array of any other type, Blender silently reads zeros from this one.
    return np.int16 if attribute.data_type == "INT16_2D" else DTYPES[value_field(attribute).type]


def values_of(attribute):
    field = value_field(attribute)
    if field.type == "STRING":
        strings = np.array([item.value for item in attribute.data], "S255")
        return strings.view(np.uint8).reshape(-1, 255)
    return fetch(attribute.data, field.identifier, field.array_length or 1, dtype_of(attribute))


def content_of(obj):
    """The object's mesh with its attributes, weights and shape keys, sorted by name."""
    data = obj.data
    mesh = read_geometry(data)
    for attribute in data.attributes:
        if not attribute.name.startswith(NOT_CONTENT):
            described = attribute.name, attribute.domain, values_of(attribute), attribute.data_type
            mesh.attributes.append(Attribute(*described))
    for group in obj.vertex_groups:
        members = [[g.weight for g in v.groups if g.group == group.index] for v in data.vertices]
        rows = np.array([[len(weights), sum(weights)] for weights in members], np.float32)
        mesh.attributes.append(Attribute(f"group {group.name}", "POINT", rows))
    for key in data.shape_keys.key_blocks if data.shape_keys else ():
        mesh.attributes.append(Attribute(f"key {key.name}", "POINT", fetch(key.data, "co")))
    mesh.attributes.sort(key=lambda attribute: attribute.name)
    return mesh


def settings_of(obj):
    def exact(owner, names):
        values = {name: getattr(owner, name) for name in names.split()}
        # As text, in which -0.0 differs from 0.0 and NaN equals NaN.
        return {name: str(np.array(value).tolist()) for name, value in values.items()}

    settings = exact(obj, OBJECT_SETTINGS) | {
        "parent": obj.parent and obj.parent.name,
        "slots": [(slot.link, slot.name) for slot in obj.material_slots],
        "groups": [(group.name, group.lock_weight) for group in obj.vertex_groups],
    }
    if mesh := obj.data:
        colors = mesh.color_attributes
        settings["mesh"] = mesh.name, [material and material.name for material in mesh.materials]
        settings["uv"] = [(uv.name, uv.active, uv.active_render) for uv in mesh.uv_layers]
        settings["colors"] = colors.active_color_name, colors.default_color_name
    if keys := mesh and mesh.shape_keys:
        settings["keys"] = [exact(k, KEY_SETTINGS) for k in keys.key_blocks]
        settings["relative"] = [k.relative_key.name for k in keys.key_blocks]
        settings |= exact(keys, "use_relative eval_time")
    return settings


def snapshot():
    bpy.context.view_layer.update()
    return {obj.name: (settings_of(obj), obj.data and content_of(obj)) for obj in bpy.data.objects}


def assert_same_scene(before, after):
    assert before.keys() == after.keys()
    for name, (settings, mesh) in before.items():
        assert after[name][0] == settings
        if mesh:
            assert_same_content(mesh, after[name][1])


def inventory():
    """The names of everything that an export or an import might leave behind."""
    kinds = "objects meshes materials shape_keys collections images"
    return [getattr(bpy.data, kind).keys() for kind in kinds.split()]


def add_every_attribute(mesh, rng):
    """Each type on each domain. Floats are random bits, so some are not finite."""
    for kind in TYPES:
        for domain in DOMAINS:
            attribute = mesh.attributes.new(f"{kind} é {domain}", kind, domain)
            field = value_field(attribute)
            if field.type == "STRING":
                for index, item in enumerate(attribute.data):
                    item.value = "木".encode() * (index % 4)
                continue
            count = len(attribute.data) * (field.array_length or 1)
            if kind == "BYTE_COLOR":
                values = rng.random(count, np.float32)
            elif field.type == "INT":
                bits = {"INT8": 7, "INT16_2D": 15}.get(kind, 31)
                values = rng.integers(-(2**bits), 2**bits, count, dtype_of(attribute))
            else:
                values = rng.integers(2**32, size=count, dtype=np.uint32).view(np.float32)
            values = rng.random(count) < 0.5 if field.type == "BOOLEAN" else values
            attribute.data.foreach_set(field.identifier, values)


def add_character(rng):
    """Suzanne with all that an artist puts on a mesh, short of custom normals."""
    obj = add("monkey")
    obj.name, mesh = "Обезьяна 🐒", obj.data
    mesh.name = "猿"
    for edge in mesh.edges:
        edge.use_seam, edge.use_edge_sharp = (rng.random(2) < 0.1).tolist()
    creases = mesh.attributes.new("crease_edge", "FLOAT", "EDGE")
    creases.data.foreach_set("value", rng.random(len(mesh.edges), np.float32))
    for name in ("Light", "Detail"):
        uvs = rng.random(2 * len(mesh.loops), np.float32)
        mesh.uv_layers.new(name=name).uv.foreach_set("vector", uvs)
    mesh.uv_layers["Light"].active_render = mesh.uv_layers["Detail"].active = True
    mesh.attributes.new(".pn.Light", "BOOLEAN", "CORNER").data[7].value = True
    for name, kind in (("Dirt", "FLOAT_COLOR"), ("Paint", "FLOAT_COLOR"), ("Mask", "BYTE_COLOR")):
        mesh.color_attributes.new(name, kind, "POINT").data[3].color = rng.random(4)
    mesh.color_attributes.active_color_name = "Mask"
    mesh.color_attributes.default_color_name = "Paint"
    for name in ("Fur", None, "Œil"):
        mesh.materials.append(name and bpy.data.materials.new(name))
    for face in mesh.polygons:
        face.material_index, face.use_smooth = face.index % 3, face.index % 7 > 0
    for name in ("Jaw", "Unused", "Ear"):
        group = obj.vertex_groups.new(name=name)
        for vertex in rng.choice(len(mesh.vertices), 90).tolist() if name != "Unused" else ():
            group.add([vertex], rng.choice([0, 1, rng.random()]), "REPLACE")
    obj.vertex_groups["Unused"].lock_weight = True
    _, smile, grin, _ = (obj.shape_key_add(name=n) for n in ("Basis", "Smile", "Grin", "Rest"))
    for key in (smile, grin):
        key.data[int(rng.integers(400))].co.z += 0.3
    smile.slider_max, smile.slider_min, smile.value, smile.vertex_group = 3, 1.5, 2.1, "Jaw"
    grin.slider_min, grin.slider_max, grin.value, grin.relative_key = -2, -0.5, -0.7, smile
    grin.mute, grin.lock_shape, grin.interpolation = True, True, "KEY_BSPLINE"
    return obj


def add_family(rng):
    """Empties and meshes in every rotation mode, parented, and sharing one mesh."""
    root, cube = add_empty("Root"), add("cube")
    root.empty_display_type, root.empty_display_size = "CUBE", 0.3
    cube.data.materials.append(bpy.data.materials.new("Shared"))
    twin = cube.copy()
    bpy.context.scene.collection.objects.link(twin)
    twin.material_slots[0].link = "OBJECT"
    twin.material_slots[0].material = bpy.data.materials.new("Own")
    twin.hide_render = True
    cube.parent, twin.parent = root, cube
    for obj, mode in ((root, "QUATERNION"), (cube, "ZXY"), (twin, "AXIS_ANGLE")):
        obj.rotation_mode = mode
        for name in OBJECT_SETTINGS.split()[1:10]:
            setattr(obj, name, rng.normal(size=len(getattr(obj, name))))
    root.location = -0.0, 1e-40, 7.038531e-26
    bpy.context.view_layer.update()
    twin.matrix_parent_inverse = cube.matrix_world.inverted()
    return root, cube, twin
