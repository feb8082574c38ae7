"""What a mesh holds twice is not paid for twice."""

import numpy as np
import pytest
import shapes
from content import assert_same_content
from schnyder_woods.core import Attribute, decode_mesh, describe, encode_mesh
from schnyder_woods.core.codec.encoder.entropy import sample_of


def stored(mesh, kind="positions", **options):
    data = encode_mesh(mesh, **options).data
    if not options:
        assert_same_content(mesh, decode_mesh(data))
    return sum(section.size for section in describe(data).sections if section.kind == kind)


@pytest.fixture(scope="module")
def rock():
    positions, quads = shapes.torus(40, 20)
    noise = np.random.default_rng(0).normal(0, 0.02, positions.shape)
    return (positions + noise + [2, 0, 0]).round(5), quads


def test_a_mirrored_half_is_nearly_free(rock):
    positions, quads = rock
    faces = np.concatenate([quads, quads[:, ::-1] + len(positions)])
    both = shapes.mesh_of(np.concatenate([positions, positions * [-1, 1, 1]]), faces)
    assert stored(both) < 1.05 * stored(shapes.mesh_of(*rock))


def test_turned_copies_cost_a_fraction_each(rock):
    positions, quads = rock
    rng = np.random.default_rng(1)
    turns = [np.linalg.qr(rng.normal(size=(3, 3)))[0] for _ in range(5)]
    points = np.concatenate([(positions @ turn).round(5) for turn in turns])
    five = shapes.mesh_of(points, np.concatenate([quads + i * len(positions) for i in range(5)]))
    one = shapes.mesh_of(*rock)
    assert stored(five) < 1.6 * stored(one)
    assert stored(five, "connectivity") < stored(one, "connectivity") + 16


def test_a_soup_pays_for_each_place_once(rock):
    positions, quads = rock
    soup = shapes.mesh_of(positions[quads.ravel()], np.arange(quads.size).reshape(-1, 4))
    assert stored(soup) == stored(shapes.mesh_of(*rock))
    assert stored(soup, "mending") < 40


def test_edges_of_no_length_do_not_cut_the_surface(rock):
    positions, quads = rock
    pinched = shapes.mesh_of(positions[np.arange(len(positions)) // 2 * 2], quads)
    for kind in ("connectivity", "mending"):
        assert stored(pinched, kind) == stored(shapes.mesh_of(*rock), kind)


def test_corner_values_are_stored_once_for_each_run(rock):
    positions, quads = rock
    values = np.random.default_rng(2).random((len(positions), 2), np.float32)
    on_points = shapes.mesh_of(*rock, attributes=[Attribute("a", "POINT", values)])
    on_corners = shapes.mesh_of(*rock, attributes=[Attribute("a", "CORNER", values[quads.ravel()])])
    assert stored(on_corners, "attribute") <= stored(on_points, "attribute") + 1


def test_floats_with_no_round_digits_are_predicted_too():
    positions, quads = shapes.torus(60, 40)
    turn = np.linalg.qr(np.random.default_rng(3).normal(size=(3, 3)))[0]
    mesh = shapes.mesh_of(positions @ turn, quads)
    assert stored(mesh) < 0.4 * mesh.positions.nbytes


def test_a_regular_order_is_cheap_to_keep():
    mesh = shapes.mesh_of(*shapes.torus(60, 40))
    assert 8 * stored(mesh, "order", keep_order=True) < 4 * len(mesh.positions)


def test_a_shape_key_pays_only_for_what_it_moves(rock):
    mesh = shapes.mesh_of(*rock)
    key = mesh.positions.copy()
    key[:20, 2] += 0.25
    mesh.attributes.append(Attribute("key", "POINT", key, "SHAPE_KEY"))
    assert stored(mesh, "attribute") < stored(mesh) / 10


def test_the_description_accounts_for_every_byte(rock):
    mesh = shapes.mesh_of(
        *rock, name="rock", attributes=[Attribute("a", "FACE", np.ones(800, bool))]
    )
    file = encode_mesh(mesh, position_bits=11, keep_order=True)
    info = describe(file.data)
    kinds = ["contents", "connectivity", "mending", "order", "positions", "attribute"]
    assert [section.kind for section in info.sections] == kinds and info.sections[-1].name == "a"
    assert info.size == len(file.data) == 10 + sum(section.size for section in info.sections)
    (described,) = info.meshes
    assert (described.name, described.faces, described.position_bits) == ("rock", 800, 11)
    # The closure has a centre in each quad: 1,600 vertices, of genus 1.
    assert described.bound_bits == file.bound_bits == 4 * 1600 - 8 + 4 + 2 * (2 * 12 + 2)
    assert described.connectivity_bits == file.connectivity_bits < file.bound_bits / 4


@pytest.mark.parametrize("most", [255, 8_000, 12_000])
def test_a_sample_has_the_size_asked_for_and_covers_all_rows(most):
    picks = sample_of(100 * most, most)
    assert np.array_equal(picks // 100, np.arange(most))
