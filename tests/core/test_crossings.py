"""Which new faces cut through others, and how the search for them grows."""

import numpy as np
import pytest
import shapes
from closing_shapes import crossings
from schnyder_woods.core.mending import crossing_faces
from schnyder_woods.core.steps import finish

TURN = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]


def found_in(mesh, first_new):
    triangles = np.arange(len(mesh.corner_verts)).reshape(-1, 3)
    return finish(crossing_faces(mesh, triangles, first_new)).tolist()


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_what_a_test_of_all_pairs_finds(seed):
    rng = np.random.default_rng(seed)
    sizes = 10 ** rng.uniform(-1.5, -0.3, (200, 1, 1))
    points = rng.random((200, 1, 3)) + sizes * rng.normal(size=(200, 3, 3)) / 2
    mesh = shapes.mesh_of(points.reshape(-1, 3), np.arange(600).reshape(-1, 3))
    expected = [face for face in range(120, 200) if crossings(mesh, [face])]
    assert found_in(mesh, 120) == expected and 10 < len(expected) < 70


@pytest.mark.parametrize("turn", [np.eye(3), TURN])
@pytest.mark.parametrize(("lowest", "found"), [(-1, [1]), (0, [1]), (0.01, []), (np.nan, [])])
def test_a_face_that_only_touches_counts_too(lowest, found, turn):
    points = [(0, 0, 0), (4, 0, 0), (0, 4, 0), (1, 1, lowest), (1, 2, 1), (2, 1, 1)]
    assert found_in(shapes.mesh_of(points @ turn, [[0, 1, 2], [3, 4, 5]]), 1) == found


def test_faces_in_one_tilted_plane_do_not_cross():
    points = np.random.default_rng(0).random((90, 3)) * (100, 100, 0) @ TURN
    assert found_in(shapes.mesh_of(points, np.arange(90).reshape(-1, 3)), 10) == []
