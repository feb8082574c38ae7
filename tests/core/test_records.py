"""Decoded records can be changed, used and stored again, and nothing is lost or stale."""

import numpy as np
import pytest
import shapes
from content import assert_identical, assert_same_content
from samples import SAMPLES, sample
from schnyder_woods.core import (
    Mesh,
    decode_mesh,
    decode_scene,
    encode_mesh,
    encode_scene,
    find_handles,
)
from schnyder_woods.core.records import has_degenerate_faces
from schnyder_woods.core.surface.surface import surface_of
from schnyder_woods.core.wood.on_mesh import wood_of


def trip(mesh, **options):
    return decode_mesh(encode_mesh(mesh, **options).data)


@pytest.mark.parametrize("name", SAMPLES)
def test_decoding_and_encoding_again_loses_nothing(name):
    scene, options = sample(name)
    once = decode_scene(encode_scene(scene, **options).data)
    twice = decode_scene(encode_scene(once).data)
    for one, other in zip(once.meshes, twice.meshes, strict=True):
        assert one.keep_order == other.keep_order == options.get("keep_order", False)
        (assert_identical if one.keep_order else assert_same_content)(one, other)
        assert (one.name, one.properties) == (other.name, other.properties)
        if len(one.face_sizes):
            roots = (m.positions[shapes.faces_of(m)[m.root_face]] for m in (one, other))
            assert np.array_equal(*roots, equal_nan=True)
    fields = [[(o.name, o.mesh, o.parent, o.properties) for o in s.objects] for s in (once, twice)]
    assert fields[0] == fields[1]


def test_a_decoded_scene_stays_on_its_shared_grid():
    scene, options = sample("placed")
    once = decode_scene(encode_scene(scene, **options).data)
    assert np.allclose(once.objects[1].matrix_world, scene.objects[1].matrix_world)
    assert encode_scene(once, **options).position_error < 1e-6


def reverse_edges(mesh):
    mesh.edges = mesh.edges[::-1].copy()


def reverse_edges_in_place(mesh):
    mesh.edges[:] = mesh.edges[::-1].copy()


def rotate_faces_in_place(mesh):
    mesh.corner_verts[:] = np.roll(mesh.corner_verts.reshape(-1, 4), 1, axis=1).ravel()


def overwrite_corner_edges(mesh):
    mesh.corner_edges()[:] = 0


@pytest.mark.parametrize(
    "change", [reverse_edges, reverse_edges_in_place, rotate_faces_in_place, overwrite_corner_edges]
)
def test_changing_a_decoded_mesh_leaves_no_stale_cache(change):
    mesh = trip(shapes.mesh_of(*shapes.torus(9, 6)))
    change(mesh)
    afresh = Mesh(mesh.positions, mesh.face_sizes, mesh.corner_verts, mesh.edges)
    assert np.array_equal(mesh.corner_edges(), afresh.corner_edges())
    (handle,) = find_handles(mesh)
    assert set(np.unique(mesh.edges[handle.edges], return_counts=True)[1]) == {2}


@pytest.mark.parametrize("root", [0, 7])
@pytest.mark.parametrize("triangles", [False, True])
def test_the_wood_of_a_flipped_root_face_comes_back(triangles, root):
    def arrows(mesh):
        wood = wood_of(surface_of(mesh), mesh.root_face).on_edges()
        edges = np.where(wood.direction[:, None] < 0, mesh.edges[:, ::-1], mesh.edges)
        rows = np.column_stack([mesh.positions[edges].reshape(-1, 6), wood.color])
        return sorted(rows[(wood.color >= 0) & (wood.special == 0)].tolist())

    positions, quads = shapes.torus(9, 6)
    faces = shapes.split_quads(quads) if triangles else quads
    faces[root] = faces[root, ::-1]
    pair = np.concatenate([positions, positions + 5]), np.concatenate([faces, faces + 54])
    mesh = shapes.mesh_of(*pair, root_face=root)
    assert arrows(trip(mesh)) == arrows(mesh)


@pytest.mark.parametrize("sizes", [(3, 3), (4, 4), (3, 5), (4, 6)])
def test_a_face_that_uses_a_vertex_twice_is_found_among_faces_of_any_size(sizes):
    count = sum(sizes)
    for corner, other in np.ndindex(count, count):
        corners = np.arange(count)
        corners[corner] = other
        mesh = Mesh(np.zeros((count, 3)), sizes, corners)
        in_one_face = corner != other and (corner < sizes[0]) == (other < sizes[0])
        assert has_degenerate_faces(mesh, mesh.corner_edges()) == in_one_face
