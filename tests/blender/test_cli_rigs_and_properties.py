"""Poses, ways of skinning and custom properties are written, or named in a warning."""

import bpy
import pytest
from cli_scenes import add_ball, add_key, add_rig, animate, convert, save, shown_positions
from commands import run_fixture  # noqa: F401


def add_posed_ball():
    rig = add_rig(add_ball())
    rig.pose.bones[0].scale = 3, 3, 3
    return rig


@pytest.mark.parametrize("moves_itself", [False, True])
def test_gltf_keeps_a_pose_while_objects_move(moves_itself, run):
    rig = add_posed_ball()
    bpy.ops.object.empty_add()
    animate(rig if moves_itself else bpy.context.object, "location", (1, 0, 0))
    assert "pose" not in convert(run, save("a.blend"), "b.glb")[1]
    assert shown_positions().max() == pytest.approx(3, abs=0.01)


@pytest.mark.parametrize("is_posed", [False, True])
def test_a_pose_that_gltf_resets_is_named(is_posed, run):
    (add_posed_ball() if is_posed else add_rig(add_ball())).name = "Still"
    animate(add_posed_ball().pose.bones[0], "scale", (2, 2, 2))
    warnings = convert(run, save("a.blend"), "b.glb")[1]
    assert ('the pose of "Still".' in warnings) == ("pose" in warnings) == is_posed


@pytest.mark.parametrize("suffix", ["glb", "fbx"])
def test_other_ways_of_skinning_are_named(suffix, run):
    add_rig(ball := add_ball()).data.bones[0].bbone_segments = 4
    ball.modifiers[0].use_deform_preserve_volume = ball.modifiers[0].use_bone_envelopes = True
    warnings = convert(run, save("a.blend"), f"b.{suffix}")[1]
    assert 'Preserve Volume of "Ball"' in warnings and 'envelopes of "Ball"' in warnings
    assert 'bending of the bones "Bone"' in warnings


def test_custom_properties_with_the_names_of_built_in_ones_are_named(run):
    ball = add_ball()
    ball["type"], ball["color"], ball.data["tag"] = "door", "red", "x"
    assert 'properties "color", "type", "tag"' in convert(run, save("a.blend"), "b.obj")[1]


@pytest.mark.parametrize("has_key", [False, True])
def test_fbx_keeps_or_names_the_custom_properties_of_a_mesh_with_modifiers(has_key, run):
    ball = add_ball()
    ball.data["note"] = "hi"
    ball.modifiers.new("Subdivision", "SUBSURF")
    if has_key:
        add_key(ball)
    is_named = 'custom properties "note"' in convert(run, save("a.blend"), "b.fbx")[1]
    is_kept = bpy.data.objects["Ball"].data.get("note") == "hi"
    assert is_kept != is_named and (is_kept or not has_key)
