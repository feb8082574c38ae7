"""The sparse solver agrees with a dense one, and its work grows about as the mesh does."""

import numpy as np
import pytest
from cut_shapes import icosphere, side_by_side, tube
from schnyder_woods.core.sparse import analyze_pattern, factorize
from schnyder_woods.core.steps import finish
from shapes import bipyramid, mesh_of


def rims(sides, height, turns=1):
    """Positions and quads of a band round the z axis, which spirals outwards in so many turns."""
    angle = np.linspace(0, 2 * np.pi * turns, sides, endpoint=False)
    ring = np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=1) * (1 + angle[:, None] / 500)
    positions = np.stack([ring, ring + np.array([0, 0, height])], axis=1).reshape(-1, 3)
    return positions, 2 * np.arange(sides - 1)[:, None] + (0, 2, 3, 1)


MESHES = {
    "one surface": lambda: icosphere(3),
    "a hub": lambda: mesh_of(*bipyramid(300)),
    "many parts": lambda: side_by_side(tube(5, 40), *(icosphere(k % 2) for k in range(12))),
    "two long rims": lambda: mesh_of(*rims(150, 1)),
    "no edges": lambda: mesh_of(np.zeros((30, 3)), []),
}


@pytest.mark.parametrize("name", MESHES)
@pytest.mark.parametrize("coincident", [False, True])
def test_the_solution_is_the_dense_one(name, coincident):
    mesh, rng = MESHES[name](), np.random.default_rng(0)
    count, (a, b) = len(mesh.positions), mesh.edges.T.astype(np.intp)
    off_diagonal, dense = -rng.uniform(0.1, 10, len(a)), np.zeros((count, count))
    dense[a, b] = dense[b, a] = off_diagonal
    dense += np.diag(0.01 - dense.sum(axis=1))
    pattern = analyze_pattern(mesh.positions * (not coincident) * 1.0, a, b)
    factors = finish(factorize(pattern, dense.diagonal(), off_diagonal))
    for right_side in (rng.normal(size=count), rng.normal(size=(count, 2)) @ [1, 1j]):
        assert np.allclose(factors.solve(right_side), np.linalg.solve(dense, right_side))


@pytest.mark.parametrize(
    ("height", "sides_in_a_turn", "is_shuffled"), [(2, 0, True), (50, 0, True), (2, 4, False)]
)
def test_the_fronts_of_a_long_band_grow_in_proportion(height, sides_in_a_turn, is_shuffled):
    def entries(sides):
        positions, quads = rims(sides, height, sides // (sides_in_a_turn or sides))
        number = np.arange(len(positions))
        if is_shuffled:
            np.random.default_rng(0).shuffle(number)
        mesh = mesh_of(positions[np.argsort(number)], number[quads])
        pattern = analyze_pattern(mesh.positions.astype(float), *mesh.edges.T.astype(np.intp))
        return sum(level.size for level in pattern.levels)

    assert entries(2048) < 12 * entries(256)
