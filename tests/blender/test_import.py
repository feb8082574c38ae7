"""Several files, Edit Mode and undo; and bad files, which must leave the scene as it was."""

import copy

import bpy
import numpy as np
import pytest
import shapes
from schnyder_woods import core
from schnyder_woods.core.records import Warnings
from schnyder_woods.operators.scene.read_scene import read_scene
from schnyder_woods.operators.scene.write_scene import write_scene
from storing import (
    DOMAINS,
    TYPES,
    add,
    add_character,
    add_family,
    export,
    import_scene,
    inventory,
    values_of,
    warnings_of,
)


@pytest.fixture
def cube_file(tmp_path):
    add("cube").data.materials.append(bpy.data.materials.new("Steel"))
    return export(tmp_path / "立方体.gsw")


def load(**arguments):
    return bpy.ops.import_mesh.schnyder(**arguments)


def triangle(*attributes, **rest):
    return shapes.mesh_of(np.eye(3), [[0, 1, 2]], attributes=list(attributes), **rest)


def test_new_objects_are_selected_and_reuse_materials(cube_file):
    collection = bpy.data.collections.new("Here")
    bpy.context.scene.collection.children.link(collection)
    layer = bpy.context.view_layer
    layer.active_layer_collection = layer.layer_collection.children["Here"]
    load(filepath=str(cube_file))
    assert bpy.context.selected_objects == [bpy.context.object] == list(collection.objects)
    assert bpy.context.object.active_material == bpy.data.objects["Cube"].active_material
    assert bpy.data.materials.keys() == ["Steel"]


def test_several_files_load_past_a_bad_one(cube_file):
    cube_file.with_name("bad.gsw").write_text("solid")
    files = [{"name": name} for name in (cube_file.name, "bad.gsw", cube_file.name)]
    with pytest.raises(RuntimeError, match=r"Cannot read .*bad\.gsw"):
        load(directory=str(cube_file.parent), files=files)
    assert [obj.name for obj in bpy.context.selected_objects] == ["Cube.001", "Cube.002"]


def test_a_linked_scene_is_refused_and_can_be_exported(cube_file):
    library = str(cube_file.with_name("library.blend"))
    bpy.context.object.constraints.new("LIMIT_SCALE")
    bpy.context.object.hide_viewport = True
    bpy.ops.wm.save_as_mainfile(filepath=library, copy=True)
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(library, link=True) as (_, linked):
        linked.scenes = ["Scene"]
    before, (scene,) = inventory(), linked.scenes
    with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
        with pytest.raises(RuntimeError, match="The scene is linked from a library; switch"):
            load(filepath=str(cube_file))
        assert "Not evaluated" in warnings_of(cube_file)
    assert inventory() == before


def test_files_can_be_dropped():
    handler = bpy.types.FileHandler.bl_rna_get_subclass_py("SCHNYDER_FH_gsw")
    assert (handler.bl_import_operator, handler.bl_file_extensions) == (
        "import_mesh.schnyder",
        ".gsw",
    )


def test_importing_from_edit_mode_keeps_the_edit(cube_file):
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.subdivide()
    load(filepath=str(cube_file))
    assert bpy.context.mode == "OBJECT" and bpy.context.object.name == "Cube.001"
    assert [len(mesh.polygons) for mesh in bpy.data.meshes] == [24, 6]


def test_undo_takes_an_import_back(cube_file):
    bpy.ops.ed.undo_push()
    before = inventory()
    bpy.ops.import_mesh.schnyder("EXEC_DEFAULT", True, filepath=str(cube_file))
    assert inventory() != before
    bpy.ops.ed.undo()
    assert inventory() == before


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: data[:-9],
        lambda data: data[:-9] + bytes([data[-9] ^ 4]) + data[-8:],
        lambda data: b"v 0 0 0\n" * 9,
    ],
    ids=["empty", "truncated", "altered", "foreign"],
)
def test_a_bad_file_gets_the_codecs_sentence_and_changes_nothing(spoil, cube_file):
    cube_file.write_bytes(spoil(cube_file.read_bytes()))
    with pytest.raises(core.FormatError) as cause:
        core.decode_scene(cube_file.read_bytes())
    bpy.ops.object.mode_set(mode="EDIT")
    before = inventory()
    with pytest.raises(RuntimeError) as error:
        load(filepath=str(cube_file))
    assert str(error.value) == f"Error: Cannot read {cube_file}. {cause.value}\n"
    assert inventory() == before and bpy.context.mode == "EDIT_MESH"


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(RuntimeError, match=r"Cannot read .*gone\.gsw: No such file"):
        load(filepath=str(tmp_path / "gone.gsw"))
    with pytest.raises(RuntimeError, match="No file was named"):
        load()


@pytest.mark.parametrize(
    "properties",
    [
        {"location": [1, 2]},
        {"location": [1, 2, "3"]},
        {"scale": [1, 1, 1e39]},
        {"mode": "SPIN"},
        {"hide_render": 1},
        {"materials": ["One", "More than the mesh has"]},
        {"materials": ["a\0b"]},
    ],
    ids=str,
)
def test_bad_properties_take_back_all_that_was_built(properties, tmp_path):
    key = core.Attribute("Basis", "POINT", np.eye(3, dtype=np.float32), "SHAPE_KEY")
    mesh = triangle(key, properties={"materials": ["New"]})
    objects = [core.SceneObject("Good", 0), core.SceneObject("Bad", 0, None, properties)]
    with pytest.raises(core.FormatError, match=f"'Bad' has an invalid \"{next(iter(properties))}"):
        import_scene(tmp_path, core.Scene([mesh], objects))
    assert not any(inventory())


@pytest.mark.parametrize(
    ("kind", "domain", "values"),
    [
        ("FLOAT_COLOR", "POINT", np.zeros((3, 3), np.float32)),
        ("INT", "EDGE", np.zeros(3, np.float32)),
        ("VERTEX_GROUP", "FACE", np.zeros(1, np.float32)),
        ("PACKED_NORMAL", "POINT", np.zeros((3, 2), np.int16)),
    ],
)
def test_values_that_contradict_their_kind_are_refused(kind, domain, values, tmp_path):
    with pytest.raises(core.FormatError, match=f"'odd' does not hold {kind} values"):
        import_scene(tmp_path, core.Scene([triangle(core.Attribute("odd", domain, values, kind))]))
    assert not any(inventory())


def test_a_mesh_from_the_array_api_loads(tmp_path):
    heights = core.Attribute("height", "POINT", np.float32([1, 2, 3]))
    odd = core.Attribute("odd", "POINT", np.zeros((3, 5), np.int8))
    mesh = triangle(heights, odd, name="Scan", properties={"scanner": "X"})
    obj, warnings = import_scene(tmp_path, core.Scene([mesh]))
    assert obj.name == "Scan"
    assert values_of(obj.data.attributes["height"]).ravel().tolist() == [1, 2, 3]
    assert 'no type for their values: attributes "odd"' in warnings
    assert 'unknown to this version: "scanner"' in warnings


@pytest.mark.parametrize("name", [".corner_vert", "position", "material_index", ".select_vert"])
def test_an_attribute_cannot_take_the_place_of_one_of_blenders(name, tmp_path):
    intruder = core.Attribute(name, "CORNER", np.int32([99, 99, 99]), "INT")
    obj, warnings = import_scene(tmp_path, core.Scene([triangle(intruder)]))
    assert f'Renamed, since Blender cannot use their names: attributes "{name}"' in warnings
    assert values_of(obj.data.attributes[f"_{name}"]).ravel().tolist() == [99, 99, 99]
    assert not obj.data.validate()


def test_names_and_types_of_newer_versions_keep_their_values(tmp_path):
    pairs = core.Attribute("é" * 100, "FACE", np.int16([[-5, 9]]), "INT16_2D")
    fours = core.Attribute("é", "FACE", np.float32([[1, 2, 3, 4]]), "FLOAT4")
    seams = core.Attribute("uv_seam", "EDGE", np.array([False, True, False]), "BOOLEAN")
    mesh = import_scene(tmp_path, core.Scene([triangle(pairs, fours, seams)]))[0].data
    values = [values_of(each).tolist() for each in mesh.attributes if each.name.startswith("é")]
    assert sorted(values) == [[[-5, 9]], [[1, 2, 3, 4]]]
    assert [edge.use_seam for edge in mesh.edges] == [False, True, False]


def test_edges_are_made_fit_for_edit_mode(tmp_path):
    marks = core.Attribute("mark", "EDGE", np.int32([7, 8]))
    mesh = triangle(marks, edges=[[1, 1], [1, 0]])
    obj, warnings = import_scene(tmp_path, core.Scene([mesh]))
    assert [edge.key for edge in obj.data.edges] == [(0, 1), (1, 2), (0, 2)]
    assert values_of(obj.data.attributes["mark"]).ravel().tolist() == [8, 0, 0]
    assert "from a vertex to itself" in warnings and "Added the edges" in warnings
    assert not obj.data.validate()


@pytest.mark.parametrize("face", [[0, 0, 1], [0, 1, 2, 1]])
def test_a_face_that_repeats_a_vertex_is_kept_and_named(face, tmp_path):
    obj, warnings = import_scene(
        tmp_path, core.Scene([shapes.mesh_of(np.eye(3), [face], name="M")])
    )
    assert list(obj.data.polygons[0].vertices) == face
    assert 'Some faces of "M" use a vertex twice' in warnings


JUNK = [None, True, -1, 3, 0.5, 10**400, float("nan"), "", "nan", "\0", "\ud800", "é" * 300, {}]
KEYS = """mode location quaternion parent_inverse empty_size empty_type materials groups keys lock
    keys_time keys_relative uv_active color_render value min max relative group interpolation
    wood"""
KINDS = [
    *TYPES,
    "",
    "FLOAT4",
    "SHAPE_KEY",
    "VERTEX_GROUP",
    "NORMAL",
    "PACKED_NORMAL",
    "FREE_NORMAL",
]
NAMES = ["", "\0", "id", "custom_normal", "sharp_face", "uv_seam", ".hide_vert", ".pn.UVMap", "Jaw"]


def spoil(scene, rng):
    """Change one thing that the codec passes on unchecked."""

    def pick(choices):
        return choices[rng.integers(len(choices))]

    def junk(depth=0):
        if depth < 2 and rng.random() < 0.3:
            return [junk(depth + 1)] * pick([1, 2, 3, 4, 16])
        return {pick(KEYS.split()): pick(JUNK)} if rng.random() < 0.2 else pick(JUNK)

    mesh, owner = pick(scene.meshes), pick(scene.meshes + scene.objects)
    choice = rng.random()
    if choice < 0.4:
        owner.properties[pick(KEYS.split())] = junk()
    elif choice < 0.45:
        owner.name = pick(NAMES)
    else:
        domain, model = pick(DOMAINS), pick(mesh.attributes)
        dtype, width = pick([("f4", 1), ("f4", 3), ("f4", 4), ("i2", 2), ("i2", 3), ("u1", 4)])
        noise = np.frombuffer(rng.bytes(mesh.count(domain) * width * int(dtype[1])), dtype)
        made = core.Attribute(pick(NAMES), domain, noise.reshape(-1, width).copy(), pick(KINDS))
        renamed = core.Attribute(pick(NAMES), model.domain, model.values, model.kind)
        mesh.attributes.append(pick([made, made, renamed]))


def test_fuzzed_scenes_load_whole_or_not_at_all():
    rng = np.random.default_rng(11)
    add_character(rng), add_family(rng)
    original = read_scene(bpy.data.objects, Warnings())
    bpy.ops.wm.read_homefile(use_empty=True)
    refused = 0
    for _ in range(400):
        scene = copy.deepcopy(original)
        spoil(scene, rng)
        try:
            objects = write_scene(scene, bpy.context.scene.collection, Warnings())
        except core.FormatError:
            refused += 1
            assert not any(inventory())
            continue
        for obj in objects:
            obj.select_set(True)
        bpy.context.view_layer.objects.active = objects[1]
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.object.mode_set(mode="OBJECT")
        assert all(len(mesh.corner_normals) == len(mesh.loops) for mesh in bpy.data.meshes)
        bpy.data.batch_remove([*objects, *bpy.data.meshes, *bpy.data.materials])
    assert 100 < refused < 300
