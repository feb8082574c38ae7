"""What Unwrap says of a poor map is true of the mesh at hand, and following its advice helps."""

import bpy
import numpy as np
import pytest
import shapes
import uv_checks
from inspecting import add_shape, seams_of
from scenes import add_object
from schnyder_woods import core
from schnyder_woods.core.unwrap import Options, Unwrapped, input_of, quality_of, sentences
from schnyder_woods.operators.state.uv_reports import reports
from shapes import mesh_of
from uv_scenes import add, pin, triangles_of, uvs_of
from uv_shapes import patch


@pytest.fixture
def unwrap(capfd):
    """Returns what the operator said, in its report or in its refusal."""

    def run(**arguments):
        capfd.readouterr()
        try:
            bpy.ops.mesh.schnyder_unwrap(**arguments)
        except RuntimeError as refusal:
            return str(refusal)
        return capfd.readouterr().out

    return run


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("x", [1e3, 1e7, 1e9, 3e38])
@pytest.mark.parametrize(("primitive", "vertex"), [("cylinder", 0), ("cylinder", 35), ("cube", 0)])
def test_a_vertex_far_out_is_named(primitive, vertex, x, unwrap):
    obj = add(primitive)
    obj.data.vertices[vertex].co.x = x
    before = uvs_of(obj)
    said = unwrap()
    assert f"Vertex {vertex} lies far out, at ({x:.3g}, " in said
    assert not any(word in said for word in ("nan", "Traceback", "flipped", "remesh"))
    if "Error" in said:
        assert np.array_equal(uvs_of(obj), before) and not seams_of(obj).any()
    assert np.isfinite(uvs_of(obj)).all()


def test_among_several_objects_the_vertex_comes_with_its_object(unwrap):
    add("cube")
    add("cone").data.vertices[4].co.y = -5e3
    bpy.ops.object.select_all(action="SELECT")
    assert 'Vertex 4 of "Cone" lies far out' in unwrap(use_selection=True)


def test_mark_seams_names_a_vertex_far_out(capfd):
    add("cylinder").data.vertices[9].co.z = 1e5
    bpy.ops.mesh.schnyder_mark_seams(unwrap=True)
    assert "Vertex 9 lies far out" in capfd.readouterr().out


def test_the_library_refuses_what_it_cannot_flatten():
    positions, quads = shapes.voxel_surface(np.ones((1, 1, 1), bool))
    refusals = 0
    for vertex in range(8):
        moved = positions.astype(float)
        moved[vertex, 0] = 1e20
        try:
            core.unwrap_mesh(mesh_of(moved, quads), fill_texture=False)
        except ValueError as error:
            assert f"Vertex {vertex} lies far out" in str(error)
            refusals += 1
    assert refusals


SQUARE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]


@pytest.mark.parametrize(
    ("positions", "faces", "advice"),
    [
        (SQUARE, [[0, 1, 2], [0, 2, 3]], "Mark more seams, and unwrap again."),
        (SQUARE, [[0, 1, 2, 3], [0, 1, 2, 3]], "Mark more seams, and unwrap again."),
        (SQUARE, [[0, 1, 2], [0, 1, 3, 2]], "1 twisted polygon; triangulate it."),
        ([*SQUARE, (2, 0, 0)], [[0, 1, 2], [0, 2, 3], [0, 4, 1]], "1 face with no area"),
    ],
)
def test_an_overlap_is_blamed_on_what_the_mesh_has(positions, faces, advice):
    mesh = mesh_of(np.array(positions, float), faces)
    given = input_of(mesh)
    stacked = np.float32([corner[:2] for face in faces for corner in SQUARE[: len(face)]])
    quality = quality_of(given, stacked)
    result = Unwrapped(np.zeros(len(mesh.edges), bool), stacked, quality, 0.002)
    _, verdict = sentences([given], result, Options(), 0)[-1]
    assert "faces overlap" in verdict and advice in verdict


@pytest.mark.parametrize(
    ("length", "count", "margin", "remedy"),
    [(50, 1, 0.002, "subdivide the long faces."), (1, 300, 0.1, "lower the Margin.")],
)
def test_an_empty_texture_is_blamed_on_its_cause(length, count, margin, remedy, unwrap):
    corners = np.array([[0, 0, 0], [length, 0, 0], [0, 0.3, 0]]) + np.arange(count)[:, None, None]
    add_object(mesh_of(corners.reshape(-1, 3), np.arange(3 * count).reshape(-1, 3)))
    assert remedy in unwrap(margin=margin)


def test_a_long_strip_of_small_faces_needs_no_subdivision(unwrap):
    add_object(patch(2, 60, lambda u, v: (u, 60 * v, 0 * u)))
    assert unwrap(fill_texture=False).endswith("long and thin; use Fill Texture.\n")
    assert "Poor" not in unwrap()


def test_a_mirrored_texture_is_blamed_on_a_defect_that_the_mesh_has(unwrap):
    add_shape(SQUARE, [[0, 1, 2], [0, 3, 2]])
    assert "mirrored on 1 face. Use Compute to find flipped faces" in unwrap()
    bpy.ops.mesh.schnyder_fix(kind="flipped_faces")
    assert "mirrored" not in unwrap()
    add_shape(SQUARE, [[0, 1, 2], [1, 2, 3], [3, 0, 1], [1, 0, 2]])
    assert "mirrored on 1 face. Use Compute to find duplicate faces" in unwrap(fill_texture=False)


def test_faces_with_no_area_are_blamed_on_the_scale_only_if_it_is_zero(unwrap):
    add_shape([(0, 0, 0), (1, 0, 0), (2, 0, 0)], [[0, 1, 2]])
    assert "no area; move their vertices apart" in unwrap()
    add("cube").scale = 1, 0, 0
    bpy.context.view_layer.update()
    assert "no area; check the object's scale" in unwrap()


def pinned_sheet(size):
    """A sheet with a poor map in a corner of the texture: stretched, mirrored and stacked."""
    obj = add("grid", x_subdivisions=6, y_subdivisions=6)
    uvs = np.abs(uvs_of(obj) - (0.5, 0)) * (2 * size, size)
    obj.data.attributes["UVMap"].data.foreach_set("vector", uvs.ravel())
    return obj


def test_with_pins_the_verdict_is_on_the_other_faces(unwrap):
    obj = pinned_sheet(0.2)
    pin(obj, range(6, 36))
    said = unwrap()
    assert "Unwrapped 6 faces: 0.0% stretch, no overlap" in said
    assert "Warning" not in said
    points, uvs = triangles_of(obj)
    assert uv_checks.stretch(points[:12], uvs[:12]) < 1e-3 < 0.1 < uv_checks.stretch(points, uvs)
    report = reports[obj.data.session_uid]
    assert report.has_pins and report.quality.stretch < 1e-3


def test_new_islands_that_had_to_shrink_are_owned_up_to(unwrap):
    obj = pinned_sheet(0.9)
    pin(obj, range(30, 36))
    said = unwrap()
    area = np.abs(uv_checks.signed_areas(triangles_of(obj)[1]))
    density = np.sqrt(area[:60].mean() / area[60:].mean())
    assert density < 0.9 and f"have {density:.0%} of the pinned faces' texel density" in said


def test_a_mesh_that_is_all_pinned_is_not_called_unwrapped(unwrap):
    pin(add("cube"), range(6))
    assert unwrap() == "Warning: Nothing was unwrapped, since every face is pinned; unpin some.\n"
