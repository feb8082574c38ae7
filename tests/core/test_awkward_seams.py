import numpy as np
import pytest
from cut_checks import assert_discs
from cut_shapes import (
    box,
    side_by_side,
    tube,
)
from schnyder_woods.core import Mesh, find_seams
from shapes import (
    TETRAHEDRON,
    faces_of,
    mesh_of,
    plate,
    random_heap,
    split_quads,
    torus,
)


@pytest.mark.parametrize("closed", [False, True], ids=["moebius", "klein"])
def test_a_one_sided_surface_becomes_a_disc(closed):
    positions, quads = torus(12, 6)
    last = quads[-6:]
    last[last < 6] = 5 - last[last < 6]
    mesh = mesh_of(positions, quads if closed else quads[np.arange(72) % 6 != 5])
    assert_discs(mesh, find_seams(mesh), 1)


def test_flipped_faces_change_nothing():
    positions, quads = torus()
    quads[::5] = quads[::5, ::-1]
    mesh = mesh_of(positions, quads)
    seams = find_seams(mesh)
    assert_discs(mesh, seams, 1)
    assert seams.sum() == 36


def test_a_fin_is_cut_off_and_a_pinch_is_let_be():
    cube = box(2, 2, 2)
    fin = [*cube.edges[0].tolist(), len(cube.positions)]
    mesh = mesh_of([*cube.positions, (-1, -1, -1)], [*faces_of(cube), fin])
    assert_discs(mesh, find_seams(mesh), 2)
    hourglass = mesh_of(np.eye(7, 3), np.concatenate([TETRAHEDRON, TETRAHEDRON + 3]))
    assert_discs(hourglass, find_seams(hourglass), 2)


def test_edges_of_doubled_faces_are_borders_already_and_get_no_seam():
    positions, quads = torus()
    assert not find_seams(mesh_of(positions, np.tile(quads, (2, 1)))).any()


def test_heaps_of_polygons_fall_into_discs():
    rng = np.random.default_rng(6)
    for _ in range(300):
        mesh = random_heap(rng)
        existing = rng.random(len(mesh.edges)) < 0.1
        seams = find_seams(mesh, existing=existing)
        used = np.isin(np.arange(len(mesh.edges)), mesh.corner_edges())
        assert seams[existing].all()
        assert not (seams & ~existing & ~used).any()
        assert_discs(mesh, seams)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [0, 1e-40, 3e38, np.inf, np.nan])
@pytest.mark.parametrize("share", [0.2, 1])
def test_positions_that_are_equal_huge_or_not_finite(value, share):
    positions, quads = plate(3, 18)
    mesh = side_by_side(mesh_of(positions, split_quads(quads)), box(2, 2, 2), tube(4, 4))
    mesh.positions[np.random.default_rng(7).random(len(mesh.positions)) < share] = value
    assert_discs(mesh, find_seams(mesh), 3)


def test_meshes_with_no_faces_keep_their_seams():
    assert find_seams(Mesh([])).shape == (0,)
    wire = Mesh(np.eye(3), edges=[[0, 1], [1, 2]])
    assert find_seams(wire, existing=np.array([True, False])).tolist() == [True, False]


def test_ten_thousand_parts_become_ten_thousand_discs():
    few = side_by_side(
        box(1, 1, 1), tube(3, 2), mesh_of(*torus(3, 3)), mesh_of(np.eye(3), [[0, 1, 2]])
    )
    copies = np.arange(2_500)[:, None]
    mesh = Mesh(
        np.tile(few.positions, (len(copies), 1)),
        np.tile(few.face_sizes, len(copies)),
        few.corner_verts + len(few.positions) * copies,
    )
    assert_discs(mesh, find_seams(mesh), 10_000)
