"""A fix keeps the shading of the faces that stay, and gives the others normals that face out."""

import bmesh
import bpy
import numpy as np
import pytest
import shapes
from commands import run_fixture  # noqa: F401
from fixing import corner_normals, damaged, mend
from inspecting import add_shape, geometry_of, in_both_modes, values_of
from mesh_layers import places_of
from scenes import add_object
from schnyder_woods.operators.repairs import repair
from schnyder_woods.operators.scene.attributes import HAS_FREE_NORMALS

STORAGES = ["packed", *(["CORNER", "FACE", "POINT"] if HAS_FREE_NORMALS else [])]
for_every_storage = pytest.mark.parametrize("storage", STORAGES)


def cube():
    """Its first face is the one that faces +X."""
    return shapes.voxel_surface(np.ones((1, 1, 1), bool))


def face_normals(obj):
    """By corner."""
    return np.float32([face.normal for face in obj.data.polygons for _ in face.vertices])


def set_normals(obj, storage, normals):
    """From normals by corner. A point or a face gets that of one of its corners."""
    if storage == "packed":
        obj.data.normals_split_custom_set(normals)
        return
    mesh = geometry_of(obj)
    faces = np.repeat(np.arange(len(mesh.face_sizes)), mesh.face_sizes)
    values = np.zeros((mesh.count(storage), 3), np.float32)
    values[{"POINT": mesh.corner_verts, "FACE": faces, "CORNER": slice(None)}[storage]] = normals
    stored = obj.data.attributes.new("custom_normal", "FLOAT_VECTOR", storage)
    stored.data.foreach_set("vector", values.ravel())
    obj.data.update()


def normals_by_place(obj):
    return dict(zip(places_of(obj)["CORNER"], corner_normals(obj), strict=True))


def assert_same(before, after, places):
    assert np.allclose([after[p] for p in places], [before[p] for p in places], atol=1e-3)


@in_both_modes
def test_a_smooth_cylinder_that_is_split_at_its_rims_keeps_its_shading(mode):
    bpy.ops.mesh.primitive_cylinder_add(vertices=12)
    obj = bpy.context.object
    obj.data.shade_smooth()
    bm = bmesh.new()
    bm.from_mesh(obj.data)
    bmesh.ops.split_edges(bm, edges=[e for e in bm.edges if e.calc_face_angle() > 1])
    bm.to_mesh(obj.data)
    before = normals_by_place(obj)
    assert not mend(obj, "unwelded_vertices", mode)
    assert_same(before, normals_by_place(obj), before)
    assert values_of(obj, "edges", "use_edge_sharp").sum() == 24
    assert not obj.data.has_custom_normals


@pytest.mark.parametrize("is_smooth", [False, True])
def test_weld_marks_no_edge_sharp_where_the_shading_needs_none(is_smooth):
    positions, quads = shapes.plate(1)
    quads = quads[(positions[quads, 2] == 1).all(axis=1)] if is_smooth else quads
    obj = add_shape(positions[quads.ravel()], np.arange(quads.size).reshape(-1, 4))
    obj.data.shade_smooth() if is_smooth else obj.data.shade_flat()
    mend(obj, "unwelded_vertices")
    assert not values_of(obj, "edges", "use_edge_sharp").any()


@in_both_modes
@for_every_storage
def test_weld_keeps_custom_normals_or_names_them(storage, mode):
    positions, quads = cube()
    obj = add_shape(positions[quads.ravel()], np.arange(24).reshape(-1, 4))
    set_normals(obj, storage, face_normals(obj))
    before = normals_by_place(obj)
    warning = mend(obj, "unwelded_vertices", mode)
    if storage == "POINT":
        assert "custom normals" in warning
    else:
        assert not warning
        assert_same(before, normals_by_place(obj), before)


@in_both_modes
def test_weld_keeps_custom_normals_at_the_tips_of_a_crack(mode):
    positions, quads = shapes.torus(8, 6)
    for face in (0, 1):
        quads[face, quads[face] == 1] = len(positions)
    obj = add_shape([*positions, positions[1]], quads)
    obj.data.normals_split_custom_set(corner_normals(obj) + np.float32([0.2, 0.3, 0.4]))
    before = normals_by_place(obj)
    assert not mend(obj, "unwelded_vertices", mode)
    assert_same(before, normals_by_place(obj), before)


@in_both_modes
@for_every_storage
def test_the_lid_of_a_box_faces_its_own_way(storage, mode):
    positions, quads = cube()
    obj = add_shape(positions, quads[1:])
    set_normals(obj, storage, face_normals(obj))
    before = normals_by_place(obj)
    assert not mend(obj, "holes", mode)
    assert_same(before, normals_by_place(obj), before)
    assert np.allclose(corner_normals(obj)[-4:], (1, 0, 0), atol=1e-3)


@for_every_storage
def test_a_small_hole_in_a_smooth_surface_is_filled_smoothly(storage):
    positions, quads = shapes.torus()
    obj = add_shape(positions, quads[1:])
    outward = positions - positions * (1, 1, 0) / np.hypot(*positions.T[:2])[:, None]
    set_normals(obj, storage, outward[quads[1:].ravel()] / 0.35)
    mend(obj, "holes")
    expected = outward[list(obj.data.polygons[-1].vertices)] / 0.35
    assert np.allclose(corner_normals(obj)[-4:], expected, atol=0.7 if storage == "FACE" else 2e-3)


@in_both_modes
@pytest.mark.parametrize("stored", ["outward", "inward"])
@pytest.mark.parametrize("storage", sorted(set(STORAGES) - {"POINT"}))
def test_a_flipped_face_gets_normals_on_its_new_front(storage, stored, mode):
    positions, quads = cube()
    quads[0] = quads[0, ::-1]
    obj = add_shape(positions, quads)
    wanted = face_normals(obj)
    wanted[:4] = (0.8, 0.6, 0)
    set_normals(obj, storage, wanted * np.where(np.arange(24)[:, None] < 4, -1, 1))
    if stored == "outward":
        obj = add_shape(positions, quads)
        set_normals(obj, storage, wanted)
    assert not mend(obj, "flipped_faces", mode)
    assert np.allclose(corner_normals(obj), wanted, atol=1e-3)


@in_both_modes
@for_every_storage
def test_the_caps_of_a_handle_face_their_own_way(storage, mode):
    obj = add_shape(*shapes.torus(12, 8))
    set_normals(obj, storage, corner_normals(obj))
    before = normals_by_place(obj)
    mend(obj, "handles", mode)
    after = normals_by_place(obj)
    assert_same(before, after, before.keys() & after.keys())
    is_cap = [place not in before for place in after]
    assert any(is_cap)
    assert np.allclose(corner_normals(obj)[is_cap], face_normals(obj)[is_cap], atol=1e-3)


@in_both_modes
def test_two_faces_on_duplicate_edges_keep_their_normals(mode):
    obj = add_object(damaged("duplicate_edges"))
    twin = places_of(obj)["EDGE"].index(places_of(obj)["EDGE"][0], 1)
    next(each for each in obj.data.attributes[".corner_edge"].data if each.value == 0).value = twin
    obj.data.update()
    obj.data.normals_split_custom_set(corner_normals(obj) + np.float32([0.2, 0.1, 0]))
    before = normals_by_place(obj)
    mend(obj, "duplicate_edges", mode)
    assert_same(before, normals_by_place(obj), before)


@in_both_modes
@pytest.mark.parametrize("kind", ["degenerate_faces", "flipped_faces", "holes", "handles"])
def test_a_collapsed_face_does_not_upset_the_custom_normals(kind, mode):
    """Blender crashes on packing the normals of a mesh that has such a face."""
    mesh = shapes.mesh_of(*shapes.torus(12, 8)) if kind == "handles" else damaged(kind)
    mesh = shapes.mesh_of(*shapes.torus(12, 8)) if kind == "degenerate_faces" else mesh
    count = len(mesh.positions)
    apart = [(5, 0, 0), (6, 0, 0), (6, 1, 0), (5.5, 2, 0), (5, 1, 0)]
    obj = add_shape([*mesh.positions, *apart], [*shapes.faces_of(mesh), range(count, count + 5)])
    obj.data.normals_split_custom_set(corner_normals(obj) + np.float32([0.2, 0.1, 0]))
    before = normals_by_place(obj)
    obj.data.attributes[".corner_vert"].data[len(obj.data.loops) - 1].value = count + 3
    obj.data.attributes[".edge_verts"].data[len(obj.data.edges) - 1].value = count + 3, count
    obj.data.update()
    bpy.ops.object.mode_set(mode=mode)
    mend(obj, kind, mode) if kind == "handles" else repair(obj, [kind])
    bpy.ops.object.mode_set(mode="OBJECT")
    after = normals_by_place(obj)
    flipped = set(places_of(obj)["FACE"][1:21:19]) if kind == "flipped_faces" else ()
    kept = [(face, point) for face, point in before.keys() & after.keys() if face not in flipped]
    assert_same(before, after, [(face, point) for face, point in kept if point[0] < 5])


@pytest.mark.parametrize("top", ["missing", "reversed", "reversed with its normal"])
def test_repair_writes_an_obj_whose_normals_face_out(top, tmp_path, run):
    positions, quads = cube()
    normals = 2 * positions[quads].mean(axis=1) - 1
    faces = list(enumerate(quads.tolist()))
    faces[:1] = [] if top == "missing" else [(0, quads[0, ::-1])]
    normals[0] *= -1 if "normal" in top else 1
    lines = [f"v {x} {y} {z}" for x, y, z in positions] + [f"vn {x} {y} {z}" for x, y, z in normals]
    lines += ["f " + " ".join(f"{v + 1}//{n + 1}" for v in face) for n, face in faces]
    (tmp_path / "box.obj").write_text("\n".join(lines) + "\n")
    run("repair", "box.obj", "-o", "out.obj", "--fill-holes", "all")

    rows = [line.split() for line in (tmp_path / "out.obj").read_text().splitlines() if line]
    points, normals = (np.float32([r[1:] for r in rows if r[0] == key]) for key in ("v", "vn"))
    corners = np.int32([[c.split("//") for c in row[1:]] for row in rows if row[0] == "f"]) - 1
    assert len(corners) == 6
    outward = 2 * points[corners[..., 0]].mean(axis=1, keepdims=True) - 1
    assert np.allclose(normals[corners[..., 1]], outward, atol=1e-4)


def test_repair_keeps_the_vertices_of_a_ply_with_normals(tmp_path, run):
    positions, quads = cube()
    normals = (2 * positions - 1) * (0, 0.6, 0.8)
    header = ["ply", "format ascii 1.0", "element vertex 8"]
    header += [f"property float {name}" for name in ("x", "y", "z", "nx", "ny", "nz")]
    header += ["element face 5", "property list uchar int vertex_indices", "end_header"]
    rows = [*np.c_[positions, normals].tolist(), *np.c_[[4] * 5, quads[1:]].tolist()]
    lines = header + [" ".join(map(str, row)) for row in rows]
    (tmp_path / "box.ply").write_text("\n".join(lines) + "\n")
    status, _, warnings = run("repair", "box.ply", "-o", "out.ply", "--fill-holes", "all")
    assert (status, warnings) == (0, "")
    header, body = (tmp_path / "out.ply").read_bytes().split(b"end_header\n")
    assert b"element vertex 8" in header and b"element face 6" in header
    written = np.frombuffer(body, "<f4", 48).reshape(8, 6)
    assert np.array_equal(written, np.float32(np.c_[positions, normals]))


@pytest.mark.parametrize(("lift", "is_flipped", "marked"), [(0, 0, 0), (0, 1, 0), (1, 0, 1)])
def test_weld_counts_the_edges_that_it_marks_sharp(lift, is_flipped, marked):
    left = [(0, 0, 0), (0, 1, 0), (-1, 1, 0), (-1, 0, 0)]
    right = [(0, 0, 0), (1, 0, lift), (1, 1, lift), (0, 1, 0)][:: -1 if is_flipped else 1]
    obj = add_shape(left + right, [[0, 1, 2, 3], [4, 5, 6, 7]])
    obj.data.shade_smooth()
    (done,) = repair(obj, ["unwelded_vertices"])
    assert values_of(obj, "edges", "use_edge_sharp").sum() == marked and done.is_clean
    assert ("Marked 1 edge sharp, so that the shading stays" in done.message) == bool(marked)
