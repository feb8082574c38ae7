import numpy as np
import pytest
import real_meshes
import shapes
from schnyder_woods.core import Mesh
from schnyder_woods.core.graphs.components import least_connected
from schnyder_woods.core.mesh import corner_faces, next_corners, previous_corners
from schnyder_woods.core.surface.closure import FACE_CENTRE, HOLE_CENTRE, REAL, close
from schnyder_woods.core.surface.gluing import first_alike_faces, glue
from schnyder_woods.core.surface.halfedges import from_triangles
from schnyder_woods.core.surface.surface import surface_of
from schnyder_woods.core.wood.on_mesh import wood_of
from shapes import faces_of, mesh_of
from woods import assert_closed, real_wood


def assert_simple_and_closed(closure):
    half_edges = closure.half_edges
    assert_closed(half_edges)
    keys = half_edges.origin.astype(np.int64) << 32 | half_edges.target
    assert len(np.unique(keys)) == len(keys)
    assert (np.bincount(half_edges.origin) >= 3).all()


def assert_reversible(surface):
    """The mesh's corners and edges can be read back from the closure."""
    mesh, gluing, closure = surface.mesh, surface.gluing, surface.closure
    half_edges, sides, face = closure.half_edges, closure.half_edge, gluing.polygons.face
    tails = gluing.source_vertex[half_edges.origin[sides]]
    heads = gluing.source_vertex[half_edges.target[sides]]
    assert np.array_equal(tails, mesh.corner_verts[gluing.source_corner])
    assert np.array_equal(closure.face[sides // 3], face)
    ends = mesh.corner_verts[
        [gluing.source_side, next_corners(mesh.face_sizes)[gluing.source_side]]
    ]
    assert np.array_equal([tails, heads], np.where(gluing.flipped[face], ends[::-1], ends))
    assert np.array_equal(np.sort(gluing.source_side), np.arange(len(face)))
    real = tails != heads
    edges = mesh.edges[surface.edges[sides[real]]]
    assert np.array_equal(np.sort(edges), np.sort(np.stack([tails, heads], axis=1)[real]))
    virtual = closure.role[half_edges.origin] != REAL
    assert (surface.edges[virtual] == -1).all()
    assert np.array_equal(surface.edges, surface.edges[half_edges.twin])


def battered_torus(rng):
    """Large patches that glue well, with holes, flips, duplicates and welds between them."""
    positions, quads = shapes.torus(int(rng.integers(3, 7)), int(rng.integers(3, 6)))
    faces = shapes.split_quads(quads) if rng.random() < 0.5 else quads
    faces = np.concatenate([faces[rng.random(len(faces)) < 0.9], faces[: rng.integers(4)]])
    faces = np.where(rng.random((len(faces), 1)) < 0.2, faces[:, ::-1], faces)
    for a, b in rng.integers(len(positions), size=(rng.integers(4), 2)):
        faces[faces == a] = b
    return mesh_of(positions, rng.permutation(faces))


@pytest.mark.parametrize("make", [shapes.random_heap, battered_torus])
def test_any_mesh_closes_to_simple_triangulations_and_can_be_read_back(make):
    for seed in range(400):
        surface = surface_of(make(np.random.default_rng(seed)))
        assert_simple_and_closed(surface.closure)
        assert_reversible(surface)
        assert (surface.closure.genus >= 0).all()


@pytest.mark.parametrize("make", [shapes.random_heap, battered_torus])
def test_gluing_by_position_keeps_closures_simple(make):
    for seed in range(200):
        rng = np.random.default_rng(seed)
        mesh = make(rng)
        corners = np.arange(len(mesh.corner_verts), dtype=np.int32)
        gluing = glue(mesh.face_sizes, corners, position_label=mesh.corner_verts)
        assert_simple_and_closed(close(gluing.polygons))
        places = mesh.corner_verts[gluing.source_vertex[gluing.polygons.vertex]]
        assert np.array_equal(places, mesh.corner_verts[gluing.source_corner])


def test_a_soup_is_glued_back_into_its_surface_by_position():
    corners = shapes.SEVEN_VERTEX_TORUS.ravel()
    closure = close(glue(np.full(14, 3), np.arange(42), position_label=corners).polygons)
    assert (closure.half_edges.vertex_count, closure.genus.tolist()) == (7, [1])


@pytest.mark.parametrize("path", real_meshes.PATHS, ids=real_meshes.name_of)
def test_real_meshes_close_and_can_be_read_back(path):
    surface = real_wood(path).surface
    assert_simple_and_closed(surface.closure)
    assert_reversible(surface)


@pytest.mark.parametrize("edges", [None, [[0, 1]]])
@pytest.mark.parametrize("count", [0, 3])
def test_a_mesh_with_no_faces_has_an_empty_surface_and_wood(count, edges):
    mesh = Mesh(np.zeros((count, 3)), edges=edges if count else None)
    surface = surface_of(mesh)
    assert surface.closure.half_edges.triangles.shape == surface.positions.shape == (0, 3)
    assert len(surface.closure.genus) == len(surface.edges) == 0
    assert wood_of(surface).on_edges().color.tolist() == [-1] * len(mesh.edges)


def test_a_closed_triangulation_comes_through_unchanged():
    triangles = shapes.random_triangulation(3, np.random.default_rng(0))
    surface = surface_of(mesh_of(np.zeros((triangles.max() + 1, 3)), triangles))
    half_edges = surface.closure.half_edges
    assert np.array_equal(surface.gluing.source_vertex[half_edges.triangles], triangles)
    assert np.array_equal(half_edges.twin, from_triangles(triangles)[0].twin)
    assert surface.closure.genus.tolist() == [3]


def test_polygons_and_holes_get_a_vertex_at_their_centres():
    positions, quads = shapes.torus(6, 5)
    surface = surface_of(mesh_of(positions, quads[1:]))
    role = surface.closure.role
    assert role.tolist() == [REAL] * 30 + [FACE_CENTRE] * 29 + [HOLE_CENTRE]
    centres = np.roll(positions[quads].mean(axis=1), -1, axis=0)
    assert np.allclose(surface.positions[30:], centres, atol=1e-6)
    assert np.array_equal(surface.positions[:30], positions[surface.gluing.source_vertex])
    assert surface.closure.genus.tolist() == [1]


def test_the_fewer_faces_of_each_part_are_flipped():
    positions, quads = shapes.torus()
    rng = np.random.default_rng(0)
    few, most = rng.random(len(quads)) < 0.3, rng.random(len(quads)) < 0.7
    faces = np.concatenate([quads, quads + len(positions)])
    faces = np.where(np.concatenate([few, most])[:, None], faces[:, ::-1], faces)
    surface = surface_of(mesh_of(np.tile(positions, (2, 1)), faces))
    assert np.array_equal(surface.gluing.flipped, np.concatenate([few, ~most]))
    assert surface.closure.genus.tolist() == [1, 1] and not len(surface.gluing.twisted)


def test_alike_faces_have_the_same_vertices_in_any_order():
    for seed in range(100):
        mesh = shapes.random_heap(np.random.default_rng(seed))
        rows = list(map(sorted, faces_of(mesh)))
        first = first_alike_faces(mesh.face_sizes, mesh.corner_verts)
        assert first.tolist() == [rows.index(row) for row in rows]


@pytest.mark.parametrize("sizes", [[], [3], [3, 3, 3], [6], [3, 5, 4, 3]])
def test_corners_know_their_faces_and_neighbours(sizes):
    rings = [list(range(sum(sizes[:i]), sum(sizes[: i + 1]))) for i in range(len(sizes))]
    array = np.array(sizes, np.int32)
    assert corner_faces(array).tolist() == [i for i, ring in enumerate(rings) for _ in ring]
    assert next_corners(array).tolist() == [c for ring in rings for c in np.roll(ring, -1)]
    assert previous_corners(array).tolist() == [c for ring in rings for c in np.roll(ring, 1)]


@pytest.mark.parametrize("make", [shapes.random_heap, battered_torus])
def test_components_from_triangles_are_those_from_edges(make):
    for seed in range(100):
        half_edges = surface_of(make(np.random.default_rng(seed))).closure.half_edges
        by_edges = least_connected(half_edges.vertex_count, half_edges.origin, half_edges.target)
        assert np.array_equal(half_edges.least_connected_vertex(), by_edges)
