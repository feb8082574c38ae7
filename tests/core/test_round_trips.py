"""Whatever goes into a file comes back."""

from dataclasses import replace

import numpy as np
import pytest
import real_meshes
import shapes
from content import assert_identical, assert_same_content
from schnyder_woods.core import Attribute, Mesh, decode_mesh, describe, encode_mesh
from schnyder_woods.core.codec.encoder import contents
from schnyder_woods.core.codec.values.elements import Elements
from schnyder_woods.core.surface.surface import surface_of
from schnyder_woods.core.wood.on_mesh import wood_of

METHODS = ("auto", "valence", "paper")


@pytest.fixture(params=["adaptive", "static"])
def both_streams(request, monkeypatch):
    """The writer keeps static streams for larger meshes than most here."""
    monkeypatch.setattr(contents, "_FEWEST_FOR_STATIC", 0 if request.param == "static" else 10**9)


def trip(mesh, **options):
    return decode_mesh(encode_mesh(mesh, **options).data)


def scattered(faces, **rest):
    count = max((max(face) for face in faces), default=3) + 1
    return shapes.mesh_of(np.random.default_rng(1).normal(size=(count, 3)), faces, **rest)


def moebius():
    band = [[2 * i, 2 * i + 1, 2 * i + 3, 2 * i + 2] for i in range(5)]
    return scattered([*band, [10, 11, 0, 1]])


def soup():
    positions, quads = shapes.torus(8, 5)
    return shapes.mesh_of(positions[quads.ravel()], np.arange(quads.size).reshape(-1, 4))


AWKWARD = {
    "nothing": lambda: Mesh(np.zeros((0, 3))),
    "one vertex": lambda: Mesh([[1, 2, 3]]),
    "point cloud": lambda: Mesh(np.random.default_rng(0).normal(size=(300, 3))),
    "one edge": lambda: scattered([], edges=[[2, 1]]),
    "ring of edges": lambda: scattered([], edges=[[0, 1], [1, 2], [2, 3], [3, 0]]),
    "double and looped edges": lambda: scattered(
        [[0, 1, 2]], edges=[[0, 1], [1, 0], [1, 2], [2, 0], [2, 2]]
    ),
    "sides with no edge": lambda: scattered([[0, 1, 2], [2, 1, 3]], edges=[[1, 2], [0, 3]]),
    "one triangle": lambda: scattered([[0, 1, 2]]),
    "bow tie": lambda: scattered([[0, 1, 2], [0, 3, 4]]),
    "two tetrahedra on a vertex": lambda: scattered(
        [*shapes.TETRAHEDRON.tolist(), *(shapes.TETRAHEDRON + 3).tolist()]
    ),
    "flipped faces": lambda: scattered([[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]),
    "pillow": lambda: scattered([[0, 1, 2], [2, 1, 0]]),
    "fin": lambda: scattered([[0, 1, 2], [1, 0, 3], [0, 1, 4]]),
    "one vertex thrice": lambda: scattered([[1, 1, 1]]),
    "large polygon": lambda: scattered([list(range(700))]),
    "high valence": lambda: shapes.mesh_of(*shapes.bipyramid(2000)),
    "moebius": moebius,
    "soup": soup,
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_shapes_come_back(name, method, both_streams):
    mesh = shapes.with_random_attributes(AWKWARD[name](), np.random.default_rng(len(name)))
    assert_same_content(mesh, trip(mesh, method=method))
    assert_identical(mesh, trip(mesh, method=method, keep_order=True))


@pytest.mark.parametrize("seed", range(6))
def test_random_heaps_come_back(seed, both_streams):
    rng = np.random.default_rng(seed)
    for turn in range(20):
        mesh = shapes.with_random_attributes(shapes.random_heap(rng), rng)
        assert_same_content(mesh, trip(mesh, method=METHODS[turn % 3]))
        assert_identical(mesh, trip(mesh, method=METHODS[turn % 3], keep_order=True))


@pytest.mark.parametrize("genus", range(6))
def test_random_surfaces_with_attributes_come_back(genus):
    rng = np.random.default_rng(genus)
    for method in METHODS:
        triangles = shapes.random_triangulation(genus, rng)
        kept = triangles[rng.random(len(triangles)) < 0.95]
        mesh = shapes.with_random_attributes(scattered(kept.tolist()), rng)
        assert_same_content(mesh, trip(mesh, method=method))


@pytest.mark.parametrize("path", real_meshes.PATHS, ids=real_meshes.name_of)
def test_real_meshes_come_back(path):
    mesh = real_meshes.load(path)
    assert_same_content(mesh, trip(mesh))
    assert_identical(mesh, trip(mesh, method="paper", keep_order=True))


def test_a_long_thin_tube_comes_back():
    """Its levels wrap around, and its symbols go through many lanes."""
    mesh = shapes.mesh_of(*shapes.torus(6000, 4, minor=0.01))
    assert_same_content(mesh, trip(mesh))


def test_the_comparison_notices_small_changes():
    mesh = soup()
    welded = shapes.mesh_of(*shapes.torus(8, 5))
    faces = shapes.faces_of(mesh)
    moved = mesh.positions.copy()
    moved[7, 1] = np.nextafter(moved[7, 1], np.float32(9))
    twin = next(v for v in range(4, len(moved)) if (moved[v] == moved[0]).all())
    swapped = [[{0: twin, twin: 0}.get(v, v) for v in face] for face in faces]
    assert_same_content(mesh, shapes.mesh_of(mesh.positions, swapped[::-1]))
    for other in (
        welded,
        shapes.mesh_of(moved, faces),
        shapes.mesh_of(mesh.positions, [faces[0][::-1], *faces[1:]]),
        shapes.mesh_of(mesh.positions, [faces[0][1:] + faces[0][:1], *faces[1:]]),
        shapes.mesh_of(mesh.positions, [[twin, *faces[0][1:]], *faces[1:]]),
    ):
        with pytest.raises(AssertionError):
            assert_same_content(mesh, other)


def test_an_index_attribute_follows_its_shuffled_vertices():
    positions, quads = shapes.torus()
    shuffle = np.random.default_rng(0).permutation(len(positions))
    index = Attribute("index", "POINT", np.arange(len(positions), dtype=np.int32))
    mesh = shapes.mesh_of(positions[shuffle], np.argsort(shuffle)[quads], attributes=[index])
    back = trip(mesh)
    assert np.array_equal(back.positions, mesh.positions[back.attributes[0].values])
    assert_identical(mesh, trip(mesh, keep_order=True))


def test_a_mesh_can_ask_for_its_own_order():
    mesh = shapes.mesh_of(*shapes.torus(), keep_order=True)
    assert_identical(mesh, trip(mesh))


@pytest.mark.parametrize("keep_order", [False, True])
def test_the_wood_grows_the_same_after_a_trip(keep_order):
    def arrows(mesh):
        wood = wood_of(surface_of(mesh), mesh.root_face).on_edges()
        ends = mesh.positions[
            np.where(wood.direction[:, None] < 0, mesh.edges[:, ::-1], mesh.edges)
        ]
        plain = (wood.color >= 0) & (wood.special == 0)
        return sorted(np.column_stack([ends.reshape(-1, 6), wood.color])[plain].tolist())

    mesh = shapes.mesh_of(*shapes.plate(3), root_face=17)
    assert arrows(trip(mesh, keep_order=keep_order)) == arrows(mesh)


@pytest.mark.parametrize("seed", range(4))
def test_decoded_corner_edges_are_the_true_ones(seed):
    rng = np.random.default_rng(seed)
    for turn in range(15):
        back = trip(shapes.random_heap(rng), keep_order=turn % 2)
        afresh = Mesh(back.positions, back.face_sizes, back.corner_verts, back.edges)
        assert np.array_equal(back.corner_edges(), afresh.corner_edges())


def test_a_decoded_mesh_can_be_changed_and_stored_again():
    mesh = trip(shapes.mesh_of(*shapes.torus(6, 4)))
    mesh.edges = mesh.edges[::-1].copy()
    mesh.attributes.append(Attribute("mark", "EDGE", np.arange(48, dtype=np.int32)))
    assert_same_content(mesh, trip(mesh))


def test_auto_is_never_longer_than_either_method():
    rng = np.random.default_rng(5)
    chosen = set()
    for mesh in [shapes.mesh_of(*shapes.torus()), *(shapes.random_heap(rng) for _ in range(10))]:
        auto, *others = (encode_mesh(mesh, method=method) for method in METHODS)
        assert auto.connectivity_bits == min(other.connectivity_bits for other in others)
        chosen.add(describe(auto.data).meshes[0].method)
    assert chosen >= {"paper", "valence"}


def test_what_elements_are_told_is_what_they_would_work_out(monkeypatch):
    """Writer and reader share these shortcuts, so a wrong one would change the format unseen."""
    knowing, told = Elements.knowing, set()

    def checked(elements, **properties):
        for name, values in properties.items():
            assert np.array_equal(values, getattr(replace(elements), name))
            told.add(name)
        return knowing(elements, **properties)

    monkeypatch.setattr(Elements, "knowing", checked)
    rng = np.random.default_rng(0)
    positions, quads = shapes.torus(30, 12)
    triangles = shapes.split_quads(quads)
    twice = np.concatenate([positions, positions + 4]), [*quads, *quads + len(positions)]
    meshes = [shapes.mesh_of(positions, faces) for faces in (triangles, triangles[40:], quads)]
    meshes += [shapes.mesh_of(*twice), soup(), *(shapes.random_heap(rng) for _ in range(20))]
    for mesh in meshes:
        trip(shapes.with_random_attributes(mesh, rng), position_bits=12)
    assert told == {"first_corners", "neighbours"}
