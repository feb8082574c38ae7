"""Instances through the command line: written out up to a limit, and kept as they are in .blend."""

from pathlib import Path

import bpy
import numpy as np
import pytest
from commands import contents, run_fixture  # noqa: F401
from schnyder_woods.core import footprint
from schnyder_woods.core.records import Nest, expansion_of
from storing import add, export, warnings_of


def add_nested(obj, levels):
    """Ten instances on each level."""
    inner = bpy.data.collections.new("Level")
    inner.objects.link(obj)
    bpy.context.scene.collection.objects.unlink(obj)
    for level in range(levels):
        is_top = level == levels - 1
        outer = bpy.context.scene.collection if is_top else bpy.data.collections.new("Level")
        for _ in range(10):
            outer.objects.link(empty := bpy.data.objects.new("Instance", None))
            empty.instance_type, empty.instance_collection = "COLLECTION", inner
        inner = outer


def test_what_is_reached_twice_counts_twice():
    nests = [Nest([1], [2, 2], 2), Nest([], [2], 4, 30), Nest([], [], 1, 7)]
    assert expansion_of(nests, [0, 2]) == (2 + 4 + 3 + 1, 30 + 3 * 7 + 7)


@pytest.mark.parametrize("suffix", ["obj", "ply", "stl", "glb", "gltf", "fbx"])
def test_a_million_cubes_are_refused(suffix, run):
    add_nested(add("cube"), 6)
    export("a.gsw")
    status, _, messages = run("decode", "a.gsw", "--format", suffix)
    assert status == 1 and "2,111,100 objects" in messages and "Write .blend" in messages
    assert list(contents()) == ["a.gsw"]


def test_they_still_become_a_blend_file_where_the_limit_holds_too(run):
    add_nested(add("cube"), 6)
    export("a.gsw")
    assert run("decode", "a.gsw")[::2] == (0, "")
    assert run("repair", "a.blend", "-o", "b.gsw")[0] == 0 and len(bpy.data.objects) == 61
    assert "2,111,100 objects" in run("repair", "a.blend", "--format", "obj")[2]


@pytest.mark.parametrize("copies", ["instances", "linked duplicates", "on vertices"])
def test_copies_of_a_large_mesh_are_refused_only_where_meshes_are_not_shared(copies, run):
    grid = add("grid", x_subdivisions=150, y_subdivisions=150)
    if copies == "instances":
        add_nested(grid, 3)
    elif copies == "on vertices":
        grid.parent = add("grid", x_subdivisions=31, y_subdivisions=31)
        grid.parent.instance_type = "VERTS"
    else:
        for _ in range(1000):
            bpy.context.scene.collection.objects.link(grid.copy())
    bpy.ops.wm.save_as_mainfile(filepath=str(Path("a.blend").absolute()))
    status, _, messages = run("repair", "a.blend", "--fix", "none", "--format", "stl")
    assert status == 1 and "vertices and face corners" in messages
    if copies == "linked duplicates":
        assert run("repair", "a.blend", "--fix", "none", "--format", "glb")[0] == 0


def test_stl_has_hidden_and_mirrored_instances_with_their_outsides_out(run):
    add_nested(cube := add("cube"), 1)
    cube.hide_viewport = True
    bpy.context.scene.objects[0].scale.x = -2
    export("a.gsw")
    assert run("decode", "a.gsw", "--format", "stl")[0] == 0
    data = Path("a.stl").read_bytes()
    facets = np.frombuffer(data, [("rows", "<f4", (4, 3)), ("", "<u2")], offset=84)["rows"]
    normals, a, b, c = facets.transpose(1, 0, 2)
    assert int.from_bytes(data[80:84], "little") == len(facets) == 120
    assert (np.cross(b - a, c - a) * a).sum() / 6 == pytest.approx(9 * 8 + 16)
    assert ((normals * a).sum(axis=1) >= 1).all() and (np.abs(normals).sum(axis=1) == 1).all()


@pytest.mark.parametrize("command", ["decode", "repair"])
def test_any_size_lifts_the_limit_on_a_small_file(command, run, monkeypatch):
    monkeypatch.setattr(footprint, "_ALWAYS_ALLOWED", 1 << 22)
    add_nested(add("cube"), 5)
    assert "An import will say" in warnings_of("a.gsw")
    status, _, messages = run(command, "a.gsw", "-o", "b.blend")
    assert status == 1 and "pass --any-size" in messages and list(contents()) == ["a.gsw"]
    assert run(command, "a.gsw", "-o", "b.blend", "--any-size")[0] == 0
