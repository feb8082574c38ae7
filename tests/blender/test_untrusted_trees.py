"""Whatever a file says of node trees, it loads whole or not at all, within the limits."""

import copy
import os
from pathlib import Path

import bpy
import numpy as np
import pytest
import shapes
from schnyder_woods import core
from schnyder_woods.core.records import Warnings
from schnyder_woods.operators.scene.write_scene import write_scene
from staging import png
from storing import import_scene, inventory

FROZEN = Path(__file__).parent.parent / "frozen" / "v1.2" / "trees" / "trees.gsw"
JUNK = [
    *(None, True, -1, 0, 1, 2, 3, 1001, 2**31, 0.5, 1e30, "nan", "-inf", "", "\0", "é" * 300),
    *("Group", "GroupInput", "Frame", "Reroute", "Panel", "Color", "OUTPUT", "0", "1"),
    *([], [0], [{}], ["nan", "inf"], {}, {"node": 0, "output": "0"}),
]
KEYS = "group frame panel image links values type mute active tree nodes tiles in_out"


def scene_with(tree, groups=(), **more):
    mesh = shapes.mesh_of(np.eye(3), [[0, 1, 2]], properties={"materials": ["M"]})
    properties = {"materials": {"M": {"tree": tree}}, "node_groups": list(groups)}
    return core.Scene([mesh], [], properties | more)


def uses(index, count=1):
    return [{"type": "Group", "group": index}] * count


@pytest.mark.parametrize("kind", ["Script", "TexIES", "CustomGroup", "OfALaterRelease"])
def test_a_node_that_could_run_or_open_something_is_left_out(kind, tmp_path):
    linked = {"type": "Invert", "links": {"Color": {"node": 0, "output": "Color"}}}
    obj, warnings = import_scene(tmp_path, scene_with([{"type": kind, "filepath": "a"}, linked]))
    assert obj.active_material.node_tree.nodes.keys() == ["Invert Color"] and kind in warnings


def test_a_metallic_bsdf_is_metal_in_every_version(tmp_path):
    output = {"type": "OutputMaterial", "links": {"Surface": {"node": 0, "output": "BSDF"}}}
    metal = {"type": "BsdfMetallic", "values": {"Base Color": [1, 0.5, 0, 1]}}
    # A Principled BSDF has an input "IOR" too, of another type.
    metal["values"] |= {"IOR": [1, 2, 3]} if bpy.app.version < (4, 3) else {}
    obj, warnings = import_scene(tmp_path, scene_with([metal, output]))
    (link,) = obj.active_material.node_tree.links
    inputs = link.from_node.inputs
    assert inputs["Base Color"].default_value[:] == (1, 0.5, 0, 1)
    if bpy.app.version < (4, 3):
        assert inputs["Metallic"].default_value == 1 and "stand in" in warnings
    else:
        assert link.from_node.type == "BSDF_METALLIC" and not warnings


@pytest.mark.parametrize(
    ("tree", "groups", "cause"),
    [
        (uses(0), [{"tree": uses(0)}], 'invalid "group"'),
        (uses(32), [{}] + [{"tree": uses(n)} for n in range(32)], "32 levels"),
        (uses(9), [{}] + [{"tree": uses(n, 10)} for n in range(9)], "groups expanded"),
        ([{"type": "Math"}] * 1025, [], 'invalid "tree"'),
        ([], [{"tree": [{"type": "Math"}] * 1000}] * 101, "over 100,000 nodes"),
        (uses(0), [{"interface": [{"type": "Float"}] * 513}], 'invalid "interface"'),
        ([{"type": "Math"}, {"type": "Math", "frame": 0}], [], 'invalid "frame"'),
    ],
)
def test_trees_beyond_the_limits_are_refused(tree, groups, cause, tmp_path):
    with pytest.raises(core.FormatError, match=cause):
        import_scene(tmp_path, scene_with(tree, groups), any_size=True)
    assert not any(inventory()) and not bpy.data.node_groups


def test_a_tile_that_is_no_image_is_left_out(tmp_path):
    image = {"blob": 0, "tiles": [{"number": 1001, "blob": 0}, {"number": 1002, "blob": 1}]}
    scene = scene_with([{"type": "TexImage", "image": 0}], images=[image])
    scene.blobs = [png(0), b"#EXTM3U\n"]
    assert "not still images" in import_scene(tmp_path, scene)[1] and not bpy.data.images


def test_tiles_count_as_images(tmp_path):
    image = {"blob": 0, "tiles": [{"number": n, "blob": 0} for n in range(1001, 2001)]}
    scene = scene_with([], images=[image] * 66)
    scene.blobs = [png(0)]
    with pytest.raises(core.FormatError, match="65,536 images and tiles"):
        import_scene(tmp_path, scene)


def places_in(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places_in(value[key])


def test_fuzzed_trees_load_whole_or_not_at_all():
    original, rng = core.decode_scene(FROZEN.read_bytes()), np.random.default_rng(0)
    # It has most of the nodes, and none of the structure.
    del original.properties["materials"]["Every Type"]
    trials, refused = int(os.environ.get("SCHNYDER_FUZZ_TRIALS", 150)), 0
    for _ in range(trials):
        scene = copy.deepcopy(original)
        places = list(places_in([scene.properties, scene.meshes[0].properties]))[1:]
        container, key = places[rng.integers(len(places))]
        if isinstance(container, dict) and rng.random() < 0.3:
            key = str(rng.choice(KEYS.split()))
        container[key] = copy.deepcopy(JUNK[rng.integers(len(JUNK))])
        try:
            write_scene(scene, bpy.context.scene.collection, Warnings())
        except core.FormatError:
            refused += 1
            assert not any(inventory()) and not bpy.data.node_groups
        bpy.context.view_layer.update()
        kinds = ("objects", "meshes", "materials", "images", "node_groups")
        bpy.data.batch_remove([block for kind in kinds for block in getattr(bpy.data, kind)])
    assert trials / 3 < refused < trials
