"""What goes into a file comes back: content is compared, not counts."""

import bpy
import numpy as np
import pytest
import real_meshes
import shapes
from content import assert_same_content
from scenes import add_object
from schnyder_woods import core
from storing import (
    add,
    add_character,
    add_every_attribute,
    add_family,
    assert_same_scene,
    content_of,
    export,
    fetch,
    import_scene,
    load_afresh,
    round_trip,
    snapshot,
    values_of,
)

PRIMITIVES = [
    name.removeprefix("primitive_").removesuffix("_add")
    for name in dir(bpy.ops.mesh)
    if name.startswith("primitive_") and name.endswith("_add")
]


@pytest.fixture
def rng():
    return np.random.default_rng(3)


@pytest.mark.parametrize("path", real_meshes.PATHS, ids=real_meshes.name_of)
def test_real_meshes_come_back(path, tmp_path):
    before = content_of(add_object(real_meshes.load(path)))
    assert_same_content(before, content_of(round_trip(tmp_path)))


@pytest.mark.parametrize("primitive", PRIMITIVES)
def test_primitives_compute_and_come_back_without_the_wood(primitive, tmp_path):
    obj = add(primitive)
    before = snapshot()
    assert bpy.ops.mesh.schnyder_compute() == {"FINISHED"}
    assert "schnyder_color" in obj.data.attributes
    round_trip(tmp_path)
    assert_same_scene(before, snapshot())


def test_heaps_of_polygons_come_back_and_open_in_edit_mode(tmp_path, rng):
    for index in range(40):
        add_object(shapes.random_heap(rng), f"Heap {index}")
    add_object(shapes.mesh_of([], []), "Nothing")
    before = snapshot()
    round_trip(tmp_path)
    assert_same_scene(before, snapshot())
    assert bpy.ops.object.mode_set(mode="EDIT") == {"FINISHED"}


@pytest.mark.parametrize(
    ("primitive", "arguments", "faces", "edges"),
    [("cube", {}, 6, 12), ("cylinder", {"vertices": 20}, 22, 60)],
)
def test_polygons_stay_polygons(primitive, arguments, faces, edges, tmp_path):
    add(primitive, **arguments)
    mesh = round_trip(tmp_path).data
    assert (len(mesh.polygons), len(mesh.edges)) == (faces, edges)
    assert not mesh.validate()


@pytest.mark.parametrize(
    "faces",
    [
        [[0, 1, 2], [0, 3, 4]],
        [*shapes.TETRAHEDRON.tolist(), *(shapes.TETRAHEDRON + 3).tolist()],
        [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]],
    ],
    ids=["bow tie", "tetrahedra sharing a vertex", "flipped faces"],
)
def test_shared_vertices_and_windings_come_back(faces, tmp_path, rng):
    mesh = shapes.mesh_of(rng.normal(size=(np.max(faces) + 1, 3)), faces)
    add_object(mesh)
    assert_same_content(mesh, content_of(round_trip(tmp_path)))


def test_awkward_coordinates_keep_their_bits(tmp_path):
    positions = [[0.1, -0.0, 1e-40], [1e30, 0, 0], [np.nan, np.inf, -np.inf]]
    mesh = shapes.mesh_of(positions, [[0, 1, 2]])
    add_object(mesh)
    assert_same_content(mesh, content_of(round_trip(tmp_path)))


@pytest.mark.parametrize("keep_order", [False, True])
@pytest.mark.parametrize("method", ["AUTO", "VALENCE", "PAPER"])
def test_a_full_scene_comes_back(method, keep_order, tmp_path, rng):
    add_character(rng)
    add_family(rng)
    before = snapshot()
    round_trip(tmp_path, method=method, keep_order=keep_order)
    assert_same_scene(before, snapshot())
    assert bpy.data.objects["Cube"].data == bpy.data.objects["Cube.001"].data


@pytest.mark.parametrize("primitive", ["cone", "circle"])
def test_every_type_of_attribute_comes_back_on_every_domain(primitive, tmp_path, rng):
    obj = add(primitive)
    add_every_attribute(obj.data, rng)
    before = content_of(obj)
    assert_same_content(before, content_of(round_trip(tmp_path)))


def test_absolute_shape_keys_come_back(tmp_path, rng):
    keys = add_character(rng).data.shape_keys
    keys.use_relative, keys.eval_time = False, 12.5
    before = snapshot()
    round_trip(tmp_path)
    assert_same_scene(before, snapshot())


@pytest.mark.parametrize("keep_order", [False, True])
def test_an_index_attribute_follows_shuffled_vertices(keep_order, tmp_path, rng):
    positions, quads = shapes.torus()
    order = rng.permutation(len(positions))
    mesh = shapes.mesh_of(positions[order], rng.permutation(np.argsort(order)[quads]))
    attribute = add_object(mesh).data.attributes.new("index", "INT", "POINT")
    attribute.data.foreach_set("value", np.arange(len(order), dtype=np.int32))
    obj = round_trip(tmp_path, keep_order=keep_order)
    after, index = content_of(obj), values_of(obj.data.attributes["index"]).ravel()
    assert np.array_equal(after.positions, mesh.positions[index])
    if keep_order:
        assert np.array_equal(index, np.arange(len(order)))
        assert np.array_equal(after.corner_verts, mesh.corner_verts)
        assert np.array_equal(after.edges, mesh.edges)


def test_storing_an_import_again_gives_the_same_bytes(tmp_path, rng):
    add_every_attribute(add("cone").data, rng)
    add_character(rng)
    add_family(rng)
    first = export(tmp_path / "first.gsw", keep_order=True)
    load_afresh(first)
    assert export(tmp_path / "second.gsw", keep_order=True).read_bytes() == first.read_bytes()


@pytest.mark.parametrize("keep_order", [False, True])
def test_rounding_does_not_drift(keep_order, tmp_path, rng):
    add_character(rng)
    contents, files = [], []
    for _ in range(4):
        obj = round_trip(tmp_path, position_bits=11, uv_bits=10, keep_order=keep_order)
        contents.append(content_of(obj))
        files.append((tmp_path / "trip.gsw").read_bytes())
    for later in contents[1:]:
        assert_same_content(contents[0], later)
    if keep_order:
        assert files[1] == files[2] == files[3]


def test_rounding_is_within_half_a_step(tmp_path):
    before = fetch(add("monkey").data.vertices, "co")
    after = fetch(round_trip(tmp_path, position_bits=10, keep_order=True).data.vertices, "co")
    half_step = np.ptp(before, axis=0).max() / 1023 / 2
    assert 0.9 * half_step < abs(after - before).max() <= 1.001 * half_step


@pytest.mark.parametrize("shared_grid", [False, True])
def test_one_grid_keeps_a_shared_border_closed(shared_grid, tmp_path):
    y = np.linspace(0, 1, 30)
    border = np.stack([0.1 * np.sin(9 * y), y, 0.05 * np.cos(7 * y)], axis=1)
    strip = np.arange(29)[:, None] + [0, 1, 31, 30]
    for name, width in (("Narrow", -1), ("Wide", 7.3)):
        far = border + np.array([width, 0, 0])
        add_object(shapes.mesh_of(np.concatenate([border, far]), strip), name)
    round_trip(tmp_path, position_bits=10, keep_order=True, shared_grid=shared_grid)
    narrow, wide = (fetch(obj.data.vertices, "co")[:30] for obj in bpy.data.objects)
    assert np.array_equal(narrow, wide) == shared_grid


def test_the_wood_is_restored_from_its_root_face(tmp_path):
    obj = add("torus", major_segments=8, minor_segments=5)
    obj.data.polygons.active = 17
    bpy.ops.mesh.schnyder_compute(use_active_face=True)
    before = content_of(obj)
    path = export(tmp_path / "wood.gsw", keep_order=True)
    assert "schnyder_color" not in load_afresh(path).data.attributes
    assert_same_content(before, content_of(load_afresh(path, restore_wood=True)))


def test_the_active_key_and_group_come_back(tmp_path):
    obj = add_character(np.random.default_rng(0))
    obj.active_shape_key_index, obj.show_only_shape_key, obj.vertex_groups.active_index = 2, True, 1
    obj = round_trip(tmp_path)
    assert (obj.active_shape_key.name, obj.vertex_groups.active.name) == ("Grin", "Unused")
    assert obj.show_only_shape_key


@pytest.mark.parametrize("kind", ["CONQUEST", "MINIMAL", "MAXIMAL"])
def test_the_wood_of_a_flipped_face_is_restored(kind, tmp_path):
    def colors(obj):
        ends = [sorted(obj.data.vertices[end].co[:] for end in e.vertices) for e in obj.data.edges]
        values = [item.value for item in obj.data.attributes["schnyder_color"].data]
        return sorted(zip(ends, values, strict=True))

    obj = add("ico_sphere", subdivisions=3)
    obj.data.polygons[0].flip()
    obj.data.update()
    bpy.ops.mesh.schnyder_compute(kind=kind)
    assert colors(obj) == colors(load_afresh(export(tmp_path / "wood.gsw"), restore_wood=True))


@pytest.mark.parametrize("length", [64, 67, 80, 255])
def test_long_names_keep_what_refers_to_them(length, tmp_path):
    def long(end):
        return "é" * 20 + "x" * (length - 40 - len(end)) + end

    flags, uvs = np.array([True, False, True]), np.eye(3, 2, dtype=np.float32)
    attributes = [
        *(core.Attribute(long(end), "CORNER", uvs, "FLOAT2") for end in "ab"),
        # Blender cuts the name of the pins short, even where it keeps that of the UV map.
        core.Attribute(f".pn.{long('b')}".encode()[:67].decode(), "CORNER", flags, "BOOLEAN"),
        *(core.Attribute(long(end), "POINT", np.ones((3, 4), "f4"), "FLOAT_COLOR") for end in "cd"),
        *(core.Attribute(long(end), "POINT", np.ones(3, "f4"), "VERTEX_GROUP") for end in "ef"),
        *(core.Attribute(long(end), "POINT", np.eye(3, dtype="f4"), "SHAPE_KEY") for end in "gh"),
    ]
    properties = {
        "materials": [long("a"), long("b")],
        "uv_active": long("b"),
        "color_render": long("d"),
        "keys": [{}, {"group": long("f")}],
        "custom": {long("a"): 1, long("b"): 2},
    }
    mesh = shapes.mesh_of(np.eye(3), [[0, 1, 2]], attributes=attributes, properties=properties)
    for _ in range(2):
        obj, warnings = import_scene(tmp_path, core.Scene([mesh], [core.SceneObject(long("o"), 0)]))
    data = obj.data
    assert len(bpy.data.materials) == len(set(data.materials)) == 2
    assert data.uv_layers.active_index == data.color_attributes.render_color_index == 1
    assert [pin.value for pin in data.uv_layers[1].pin] == flags.tolist()
    assert data.shape_keys.key_blocks[1].vertex_group == obj.vertex_groups[1].name
    assert sorted(data.values()) == [1, 2]
    assert warnings.startswith("Shortened the names") and "\n" not in warnings
