"""What a fix or Close Handles keeps of a mesh's data, and that it names what it cannot keep."""

from functools import cache

import bmesh
import bpy
import numpy as np
import pytest
import shapes
from closing_shapes import pinned_torus
from fixing import add_rigged, damaged, defects_of, fingerprints_of, mend
from inspecting import add_shape, content_of, geometry_of, in_both_modes, values_of
from mesh_layers import LAYERS, places_of, values_by_place
from scenes import add_object
from schnyder_woods.operators.repairs import FIXABLE, repair, rounds

for_every_fix = pytest.mark.parametrize("kind", [*FIXABLE, "handles"])
MATRICES = {name for name in LAYERS if name.startswith("FLOAT4X4") and bpy.app.version < (5, 3)}
# Edit Mode itself shortens a long name.
NOT_IN_EDIT_MODE = {*MATRICES, "long_name"}
ONLY_REMOVE_OR_TURN = {"duplicate_faces", "flipped_faces", "loose_edges", "loose_vertices"}


def shape_for(kind):
    return pinned_torus() if kind == "handles" else damaged(kind)


@cache
def mended_with_layers(kind, mode, twins):
    """The warnings, and by layer its values before and after. One mesh carries all the layers.

    `twins` says whether elements in the same place "agree" or "differ" in their values.
    """
    bpy.ops.wm.read_homefile(use_empty=True)
    obj, rng = add_object(shape_for(kind)), np.random.default_rng(0)
    layers = {n: LAYERS[n] for n in LAYERS if mode == "OBJECT" or n not in NOT_IN_EDIT_MODE}
    places = places_of(obj)
    for name, layer in layers.items():
        by_place = {place: rng.random() for place in places[layer.domain]}
        numbers = np.array([by_place[place] for place in places[layer.domain]])
        # A shape key that parts two vertices prevents their weld.
        differs = twins == "differ" and name != "shape_key"
        layer.add(obj, rng.random(len(numbers)) if differs else numbers)
    before = {name: values_by_place(obj, layer, places) for name, layer in layers.items()}
    names = {name for name in obj.data.attributes.keys() if name[0] != "."}  # noqa: SIM118
    warnings = mend(obj, kind, mode)
    assert {name for name in obj.data.attributes.keys() if name[0] != "."} == names  # noqa: SIM118
    places = places_of(obj)
    after = {name: values_by_place(obj, layer, places) for name, layer in layers.items()}
    return warnings, before, after


class TestEveryLayer:
    @pytest.fixture(autouse=True)
    def empty_scene(self):
        """Not needed: the cases share a few runs, each of which starts afresh."""

    @pytest.mark.parametrize("name", LAYERS)
    @for_every_fix
    def test_a_value_is_kept_or_named(self, kind, name):
        layer = LAYERS[name]
        for mode in ("OBJECT",) if name in NOT_IN_EDIT_MODE else ("OBJECT", "EDIT"):
            for twins in ("agree", "differ"):
                warnings, before, after = mended_with_layers(kind, mode, twins)
                before, after, is_lost = before[name], after[name], False
                assert len(before.keys() & after.keys()) > 0.7 * len(before)
                for place in before.keys() & after.keys():
                    lost = before[place] - after[place]
                    # Weld marks the edges sharp at which the shading had a crease.
                    if (kind, name) != ("unwelded_vertices", "sharp_edges"):
                        assert after[place] <= before[place]
                        assert len(before[place]) > 1 or not lost
                    is_lost |= any(any(value) or not layer.is_mark for value in lost)
                assert (layer.words in warnings) == is_lost
                assert twins == "differ" or not warnings


@in_both_modes
@pytest.mark.parametrize("padding", [[], ["FLOAT"], ["INT8"]])
@pytest.mark.parametrize("domain", ["POINT", "EDGE", "FACE", "CORNER"])
def test_matrices_are_kept_or_the_fix_is_refused(domain, padding, mode):
    """Whether Blender crashes depends on where the other layers put the matrix in memory."""
    layer = LAYERS[f"FLOAT4X4_{domain}"]
    for kind in (*FIXABLE, "handles"):
        obj = add_object(shape_for(kind))
        for data_type in padding:
            obj.data.attributes.new("padding", data_type, domain)
        places = places_of(obj)
        layer.add(obj, np.array([hash(place) % 97 / 97 for place in places[domain]]))
        before = values_by_place(obj, layer, places)
        if MATRICES and mode == "EDIT" and kind not in ONLY_REMOVE_OR_TURN:
            content = content_of(obj, ignoring=[".select_vert", ".select_edge", ".select_poly"])
            with pytest.raises(ValueError, match=f'"FLOAT4X4_{domain}".*Object Mode'):
                mend(obj, kind, mode)
            assert content.items() <= content_of(obj).items()
        else:
            assert not mend(obj, kind, mode)
            after = values_by_place(obj, layer, places_of(obj))
            assert all(after.get(place, values) == values for place, values in before.items())


@in_both_modes
@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("name", [name for name, layer in LAYERS.items() if layer.is_mark])
def test_a_mark_on_one_side_of_a_split_is_welded_onto_both(name, side, mode):
    positions, quads = shapes.voxel_surface(np.ones((1, 1, 1), bool))
    positions, quads[0] = np.concatenate([positions, positions[quads[0]]]), range(8, 12)
    obj, layer = add_shape(positions, quads), LAYERS[name]
    ends = geometry_of(obj).edges if layer.domain == "EDGE" else np.arange(12)[:, None]
    is_marked = (positions[ends, 0] == 1).all(axis=1) & ((ends[:, 0] >= 8) == side)
    layer.add(obj, 0.75 * is_marked)
    marks = [value for value in np.ravel(layer.read(obj)) if value]
    assert not mend(obj, "unwelded_vertices", mode)
    assert [value for value in np.ravel(layer.read(obj)) if value] == marks and len(marks) == 4


@in_both_modes
@for_every_fix
def test_hidden_and_selected_elements_stay_so(kind, mode):
    obj = add_object(shape_for(kind))
    mesh = geometry_of(obj)
    height = mesh.positions[:, 1] + mesh.positions[:, 2]

    def flags():
        places, collections = places_of(obj), {"POINT": "vertices", "EDGE": "edges"}
        return {
            (name, place): value
            for name in ("hide", "select")
            for domain, collection in (collections | {"FACE": "polygons"}).items()
            for place, value in zip(places[domain], values_of(obj, collection, name), strict=True)
        }

    for name, chosen in (("hide", height > 0.1), ("select", height < -0.7)):
        join = np.any if name == "hide" else np.all
        obj.data.vertices.foreach_set(name, chosen)
        obj.data.edges.foreach_set(name, join(chosen[mesh.edges], axis=1))
        by_face = np.array([join(chosen[face]) for face in shapes.faces_of(mesh)])
        obj.data.polygons.foreach_set(name, by_face)
    before = flags()
    mend(obj, kind, mode)
    after = flags()
    assert all(after.get(key, value) == value for key, value in before.items())


@in_both_modes
@pytest.mark.parametrize("kind", sorted({*FIXABLE, "handles"} - {"degenerate_faces"}))
def test_multires_detail_stays_away_from_the_fix(kind, mode):
    def seen():
        mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
        return np.array([vertex.co for vertex in mesh.vertices])

    obj = add_object(shapes.mesh_of(*shapes.torus(12, 8)) if kind == "handles" else damaged(kind))
    obj.modifiers.new("Multires", "MULTIRES")
    # A linear subdivision is stored as a displacement from the smooth one.
    bpy.ops.object.multires_subdivide(modifier="Multires", mode="LINEAR")
    before = seen()
    mend(obj, kind, mode)
    distances = np.linalg.norm(before[:, None] - seen(), axis=2).min(axis=1)
    assert np.mean(distances < 1e-5) > 0.5


@pytest.mark.parametrize("keys", ["basis active", "other active", "absolute"])
@for_every_fix
def test_vertices_and_keys_stay_as_they_are_where_the_basis_differs(kind, keys):
    def rows():
        sources = [obj.data.vertices, *(key.data for key in obj.data.shape_keys.key_blocks)]
        table = np.float32([[point.co for point in source] for source in sources])
        return {row.tobytes() for row in table.transpose(1, 0, 2)}

    obj = add_object(shape_for(kind))
    points = geometry_of(obj).positions
    obj.shape_key_add(name="Basis").data.foreach_set("co", (points * (3, 1, 1)).ravel())
    obj.shape_key_add(name="Key").data.foreach_set("co", (-points).ravel())
    obj.active_shape_key_index = keys != "basis active"
    obj.data.shape_keys.use_relative = keys != "absolute"
    before = rows()
    assert not mend(obj, kind)
    assert rows() >= before if kind == "handles" else rows() <= before
    assert len(rows()) >= len(before) - 3
    assert not any("schnyder" in each.name for each in obj.data.attributes)
    assert obj.data.shape_keys.use_relative == (keys != "absolute")


@in_both_modes
@for_every_fix
def test_a_copy_and_the_active_layers_stay_as_they_are(kind, mode):
    def active():
        data = obj.data
        return data.attributes.active.name, data.uv_layers.active.name, data.polygons.active

    obj, untouched = add_rigged(shape_for(kind)), add_rigged(shape_for(kind))
    bpy.context.view_layer.objects.active = obj
    for each in (obj, untouched):
        each.data.uv_layers.active = each.data.uv_layers.new(name="Second")
        each.data.attributes.active = each.data.attributes["heat"]
    obj.data.polygons.active = len(obj.data.polygons) - 1
    place, copy = places_of(obj)["FACE"][-1], obj.data.copy()
    untouched.select_set(False)
    mend(obj, kind, mode)
    assert active() == ("heat", "Second", places_of(obj)["FACE"].index(place))
    expected, untouched.data = fingerprints_of(untouched), copy
    assert fingerprints_of(untouched) == expected


def test_edit_mode_keeps_its_count_of_selected_elements_and_the_active_one():
    obj = add_object(damaged("loose_vertices"))
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    bm = bmesh.from_edit_mesh(obj.data)
    for vertex in list(bm.verts)[9:5:-2]:
        vertex.select = True
        bm.select_history.add(vertex)
    places = [vertex.co[:] for vertex in bm.select_history]
    repair(obj, ["loose_vertices"])
    assert [vertex.co[:] for vertex in bm.select_history] == places
    assert obj.data.total_vert_sel == 2


@in_both_modes
def test_a_fix_that_fails_midway_leaves_the_mesh_as_it_was(mode, monkeypatch):
    def fail(*arguments):
        raise MemoryError

    mesh = damaged("holes")
    obj = add_rigged(shapes.mesh_of([*mesh.positions, (9, 9, 9)], shapes.faces_of(mesh)), mode)
    before = content_of(obj)
    monkeypatch.setitem(rounds._REMEDIES, "holes", rounds._REMEDIES["holes"]._replace(apply=fail))
    with pytest.raises(MemoryError):
        repair(obj, FIXABLE)
    assert content_of(obj) == before and "loose_vertices" in defects_of(obj)
    assert len(bpy.data.meshes) == 1


@pytest.mark.parametrize(
    ("kind", "is_target", "unbinds"),
    [
        ("unwelded_vertices", True, True),
        ("unwelded_vertices", False, True),
        ("handles", True, True),
        ("holes", True, True),
        ("holes", False, False),
        ("flipped_faces", True, False),
    ],
)
def test_a_modifier_that_comes_unbound_is_named(kind, is_target, unbinds):
    obj, other = add_object(shape_for(kind)), add_shape(*shapes.torus(6, 4))
    deformed, target = (other, obj) if is_target else (obj, other)
    bpy.context.view_layer.objects.active = deformed
    deformed.modifiers.new("Unbound", "SURFACE_DEFORM").target = target
    deformed.modifiers.new("Follow", "SURFACE_DEFORM").target = target
    target.modifiers.new("Triangulate", "TRIANGULATE")
    bpy.ops.object.surfacedeform_bind(modifier="Follow")
    assert deformed.modifiers["Follow"].is_bound
    bpy.context.view_layer.objects.active = obj
    warning = f'The modifier "Follow" of "{deformed.name}" must be bound again.'
    said = mend(obj, kind)
    assert (warning in said) == unbinds and "Unbound" not in said


def test_a_weight_of_zero_is_no_loss():
    obj = add_object(damaged("unwelded_vertices"))
    obj.vertex_groups.new(name="Arm").add([0, 1, 2], 0, "REPLACE")
    assert not mend(obj, "unwelded_vertices")


def test_parts_that_were_just_moved_together_in_the_basis_are_welded():
    square = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)])
    obj = add_shape([*square, *square + np.array((2, 0, 0))], [[0, 1, 2, 3], [4, 5, 6, 7]])
    obj.shape_key_add(name="Basis")
    obj.shape_key_add(name="Lift").data[0].co.z = 1
    bpy.ops.object.mode_set(mode="EDIT")
    for vertex in list(bmesh.from_edit_mesh(obj.data).verts)[4:]:
        vertex.co.x -= 1
    assert not mend(obj, "unwelded_vertices", "EDIT")
    lift = obj.data.shape_keys.key_blocks["Lift"]
    assert sorted(point.co.x for point in lift.data) == [0, 0, 1, 1, 2, 2]


@pytest.mark.parametrize("kind", ["loose_vertices", "holes"])
def test_the_uv_selection_stays_in_edit_mode(kind):
    def selection():
        editable = bmesh.from_edit_mesh(obj.data)
        corners = [corner for face in list(editable.faces)[:40] for corner in face.loops]
        if bpy.app.version >= (5,):
            return [(corner.uv_select_vert, corner.uv_select_edge) for corner in corners]
        uvs = [corner[editable.loops.layers.uv.active] for corner in corners]
        return [(uv.select, uv.select_edge) for uv in uvs]

    obj = add_object(damaged(kind))
    obj.data.uv_layers.new()
    bpy.context.scene.tool_settings.use_uv_select_sync = False
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.uv.select_all(action="SELECT")
    assert selection() == [(True, True)] * 160
    repair(obj, [kind])
    assert selection() == [(True, True)] * 160
