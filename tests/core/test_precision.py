"""What rounding does to positions and UVs, and what the report says of it."""

import re

import numpy as np
import pytest
import shapes
from content import assert_same_content
from schnyder_woods.core import (
    Attribute,
    Mesh,
    Scene,
    SceneObject,
    decode_mesh,
    decode_scene,
    encode_mesh,
    encode_scene,
)

ODD = np.array([0.1, -0.0, 1e-40, 1e30, np.inf, -np.inf, np.nan, 3.4e38, -1e-45], np.float32)


def wobbly(seed, scale=1.0, shift=0.0):
    rng = np.random.default_rng(seed)
    positions, quads = shapes.torus(12, 8)
    points = (positions + rng.normal(0, 0.02, positions.shape)) * scale + shift
    uvs = rng.random((len(points), 2), np.float32)[quads.ravel()]
    return shapes.mesh_of(points, quads, attributes=[Attribute("UVMap", "CORNER", uvs, "FLOAT2")])


def ordered_trip(mesh, **options):
    file = encode_mesh(mesh, keep_order=True, **options)
    return file, decode_mesh(file.data)


def test_odd_floats_come_back_with_the_same_bits():
    nans = np.array([0x7F800001, 0xFFC12345, 0x7FFFFFFF], np.uint32).view(np.float32)
    mesh = shapes.mesh_of(np.concatenate([ODD, nans]).reshape(4, 3), shapes.TETRAHEDRON)
    assert_same_content(mesh, decode_mesh(encode_mesh(mesh).data))


@pytest.mark.parametrize("bits", [1, 2, 8, 14, 20, 30])
def test_the_error_is_at_most_half_a_step_and_is_reported(bits):
    mesh = wobbly(bits)
    file, back = ordered_trip(mesh, position_bits=bits, uv_bits=bits)
    for before, after, reported in (
        (mesh.positions, back.positions, file.position_error),
        (mesh.attributes[0].values, back.attributes[0].values, file.uv_error),
    ):
        step = np.ptp(before.astype(float), axis=0).max() / (2**bits - 1)
        errors = np.abs(after.astype(float) - before)
        assert (errors <= step / 2 + np.spacing(np.abs(after)) / 2).all()
        assert reported == errors.max()
        assert bits > 20 or errors.max() > step / 3


def test_values_that_are_not_finite_stay_exact_on_a_grid():
    mesh = wobbly(0)
    mesh.positions[3, 1], mesh.positions[9], mesh.attributes[0].values[5, 0] = (
        np.nan,
        -np.inf,
        np.inf,
    )
    file, back = ordered_trip(mesh, position_bits=12, uv_bits=12)
    for before, after in (
        (mesh.positions, back.positions),
        (mesh.attributes[0].values, back.attributes[0].values),
    ):
        odd = ~np.isfinite(before)
        assert before[odd].tobytes() == after[odd].tobytes()
        assert np.abs(before[~odd] - after[~odd]).max() < 1e-3
    assert 0 < file.position_error < 1e-3


@pytest.mark.parametrize("seed", range(16))
def test_exporting_an_import_does_not_drift(seed):
    rng = np.random.default_rng(seed)
    mesh = wobbly(seed, 10 ** rng.uniform(-3, 3), rng.normal(size=3) * 10 ** rng.uniform(-3, 3))
    if seed % 2:
        # Equal sides, so that rounding decides which is the longest.
        low, sides = mesh.positions.min(axis=0), np.ptp(mesh.positions, axis=0)
        mesh.positions = low + (mesh.positions - low) * (sides.max() / sides)
    options = {"position_bits": int(rng.integers(4, 22)), "uv_bits": int(rng.integers(4, 22))}
    _, first = ordered_trip(mesh, **options)
    second_file, second = ordered_trip(first, **options)
    assert_same_content(first, second)
    assert_same_content(first, decode_mesh(encode_mesh(first, **options).data))
    assert ordered_trip(second, **options)[0].data == second_file.data


def test_shape_keys_share_the_grid_and_may_leave_its_box():
    mesh = wobbly(1)
    key = mesh.positions.copy()
    key[:5] += 40
    key[5, 0] = 1e30
    mesh.attributes = [Attribute("far", "POINT", key, "SHAPE_KEY")]
    file, back = ordered_trip(mesh, position_bits=12)
    assert np.array_equal(back.attributes[0].values[6:], back.positions[6:])
    assert np.abs(back.attributes[0].values - key).max() <= file.position_error < 4e-4


def strip(left, right, border_first):
    y = np.linspace(0, 1, 40)
    border = np.stack([0.1 * np.sin(9 * y), y, 0.05 * np.cos(7 * y)], axis=1)
    far = np.stack([np.full(40, right if border_first else left), y, 0 * y], axis=1)
    quads = [[i, i + 1, i + 41, i + 40] for i in range(39)]
    return shapes.mesh_of(np.concatenate([border, far]), quads)


@pytest.mark.parametrize("moved", [False, True])
def test_one_grid_keeps_a_shared_border_closed(moved):
    turn = np.array([[0, -2, 0, 5], [2, 0, 0, -1], [0, 0, 0.5, 3], [0, 0, 0, 1]])
    matrix = turn if moved else np.eye(4)
    narrow, wide = strip(-1, 0, False), strip(0, 7.3, True)
    wide.positions = np.float32((wide.positions - matrix[:3, 3]) @ np.linalg.inv(matrix[:3, :3]).T)
    scene = Scene([narrow, wide], [SceneObject("a", 0), SceneObject("b", 1, matrix_world=matrix)])

    def crack(shared):
        data = encode_scene(scene, position_bits=10, keep_order=True, shared_grid=shared).data
        one, other = (mesh.positions[:40] for mesh in decode_scene(data).meshes)
        return np.abs(one - (other @ matrix[:3, :3].T + matrix[:3, 3])).max()

    assert crack(False) > 1e-3
    assert crack(True) <= (2e-6 if moved else 0)


def test_a_far_uv_is_warned_of():
    mesh = wobbly(2)
    assert not encode_mesh(mesh, uv_bits=12).warnings
    mesh.attributes[0].values[0] = -1e5
    (warning,) = encode_mesh(mesh, uv_bits=12).warnings
    assert "'UVMap'" in warning and "far from the rest" in warning
    assert not encode_mesh(mesh).warnings


def test_collapsing_edges_are_warned_of_with_the_bits_that_keep_them():
    cube, faces = shapes.voxel_surface(np.ones((1, 1, 1), bool))
    wire, quads = shapes.torus(16, 6, minor=1e-4)
    mesh = shapes.mesh_of(np.concatenate([10 * cube, wire + 5]), np.concatenate([faces, quads + 8]))
    (warning,) = encode_mesh(mesh, position_bits=14).warnings
    enough = int(re.search(r"edges collapse.*; (\d+) bits", warning)[1])
    assert encode_mesh(mesh, position_bits=enough - 1).warnings
    file, back = ordered_trip(mesh, position_bits=enough)
    tails, heads = back.positions[back.edges.T]
    assert not file.warnings and (tails != heads).any(axis=1).all()


@pytest.mark.parametrize("points", [[], [[1, 2, 3]], [[1, 2, 3]] * 3, [[np.nan] * 3]])
def test_a_box_with_no_size_is_stored_exactly(points):
    mesh = Mesh(np.reshape(points, (-1, 3)))
    assert_same_content(mesh, decode_mesh(encode_mesh(mesh, position_bits=8).data))
