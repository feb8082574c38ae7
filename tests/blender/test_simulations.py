"""A hidden simulation is stored as it is at the present frame, and keeps its cache."""

import bpy
import numpy as np
import pytest
from schnyder_woods import core
from schnyder_woods.operators.scene.transfer import export_file
from simulations import (
    add_cloth,
    add_particles,
    add_rigid_body,
    add_soft_body,
    add_zone,
    bake,
    cache_states,
    heights,
    play_to,
)
from staging import add_collection, layer_of
from storing import add, import_scene, inventory, load_afresh, round_trip, warnings_of

DOUBT = "may be stored at another frame"
SIMULATIONS = [add_cloth, add_soft_body, add_rigid_body, add_particles, add_zone]


def disable_with_closed_eye(obj, state):
    obj.hide_set(state)
    obj.hide_viewport = state


def disable_collection(_, state):
    bpy.data.collections["Set"].hide_viewport = state


SWITCHES = {
    "eye": lambda obj, state: obj.hide_set(state),
    "disabled": lambda obj, state: setattr(obj, "hide_viewport", state),
    "both": disable_with_closed_eye,
    "collection's eye": lambda _, state: setattr(layer_of("Set"), "hide_viewport", state),
    "excluded": lambda _, state: setattr(layer_of("Set"), "exclude", state),
    "disabled collection": disable_collection,
}


def state_of(obj):
    flags = obj.hide_get(), obj.hide_viewport, obj.visible_get(), obj.select_get()
    return flags, obj.users_collection, cache_states(obj), inventory()


def stored_heights(path):
    load_afresh(path)
    for collection in bpy.data.collections:
        layer = layer_of(collection.name)
        layer.exclude = layer.hide_viewport = collection.hide_viewport = False
    for obj in bpy.data.objects:
        disable_with_closed_eye(obj, False)
    return heights()


def assert_close(first, second):
    assert first.shape == second.shape and np.allclose(first, second, atol=1e-5)


@pytest.mark.parametrize("way", SWITCHES)
@pytest.mark.parametrize("baked", [True, False], ids=["baked", "played"])
@pytest.mark.parametrize("simulate", SIMULATIONS)
def test_a_hidden_simulation_has_the_shape_of_the_present_frame(simulate, baked, way, tmp_path):
    obj = simulate()
    add_collection("Set").objects.link(obj)
    bpy.context.scene.collection.objects.unlink(obj)
    if baked:
        bake(obj, tmp_path)
    play_to(9)
    earlier = heights()
    play_to(15)
    seen = heights()
    assert not np.allclose(seen, earlier, atol=0.01)
    bpy.context.scene.frame_set(1)
    SWITCHES[way](obj, True)
    bpy.context.scene.frame_set(15)
    before = state_of(obj)
    warnings = warnings_of(tmp_path / "frame.gsw", apply_modifiers=True)
    bpy.context.view_layer.update()
    assert state_of(obj) == before and not obj.visible_get()
    assert DOUBT not in warnings or (simulate is add_zone and "eye" not in way)
    SWITCHES[way](obj, False)
    bpy.context.scene.frame_set(9)
    assert_close(heights(), earlier)
    assert_close(stored_heights(tmp_path / "frame.gsw"), seen)


@pytest.mark.parametrize("way", ["disabled", "excluded"])
@pytest.mark.parametrize("played", [1, 5])
@pytest.mark.parametrize("simulate", SIMULATIONS)
def test_a_simulation_that_has_not_run_is_right_or_named(simulate, played, way, tmp_path):
    def scene_played_to(frame):
        bpy.ops.wm.read_homefile(use_empty=True)
        obj = simulate()
        add_collection("Set").objects.link(obj)
        bpy.context.scene.collection.objects.unlink(obj)
        play_to(frame)
        return obj, heights()

    _, right = scene_played_to(15)
    obj, _ = scene_played_to(played)
    SWITCHES[way](obj, True)
    play_to(15)
    before = state_of(obj)
    warnings = warnings_of(tmp_path / "frame.gsw", apply_modifiers=True)
    assert state_of(obj) == before
    SWITCHES[way](obj, False)
    play_to(15)
    assert_close(heights(), right)
    if f'simulations of "{obj.name}" {DOUBT}' not in warnings:
        assert_close(stored_heights(tmp_path / "frame.gsw"), right)


@pytest.mark.parametrize("baked", [True, False], ids=["baked", "played"])
@pytest.mark.parametrize("simulate", SIMULATIONS)
def test_a_simulation_that_its_animation_disables_is_right_or_named(simulate, baked, tmp_path):
    obj = simulate()
    if baked:
        bake(obj, tmp_path)
    play_to(15)
    seen = heights()
    obj.hide_viewport = True
    obj.keyframe_insert("hide_viewport", frame=1)
    play_to(15)
    warnings = warnings_of(tmp_path / "frame.gsw", apply_modifiers=True)
    assert obj.hide_viewport and (not baked or simulate is add_zone or DOUBT not in warnings)
    if baked or DOUBT not in warnings:
        assert_close(stored_heights(tmp_path / "frame.gsw"), seen)


@pytest.mark.parametrize("baked", [True, False])
def test_what_follows_a_disabled_cloth_is_right_or_names_it(baked, tmp_path):
    cloth, follower = add_cloth(), add("plane")
    follower.modifiers.new("Follow", "SHRINKWRAP").target = cloth
    add_collection("Set", follower)
    if baked:
        bake(cloth, tmp_path)
        play_to(15)
    seen = heights()
    cloth.hide_viewport = follower.hide_viewport = True
    play_to(15)
    path, collection = tmp_path / "frame.gsw", bpy.data.collections["Set"]
    warnings = export_file(path, [follower], apply_modifiers=True, collection=collection).warnings
    assert (f'simulations of "Grid" {DOUBT}' in "".join(warnings)) != baked
    if baked:
        assert_close(stored_heights(path), seen[:4])


@pytest.mark.parametrize("mode", ["EDIT", "SCULPT", "WEIGHT_PAINT"])
def test_a_baked_cloth_in_another_mode_is_right_or_named(mode, tmp_path):
    bake(add_cloth(), tmp_path)
    play_to(15)
    seen = heights()
    bpy.ops.object.mode_set(mode=mode)
    warnings = warnings_of(tmp_path / "frame.gsw", apply_modifiers=True)
    assert (DOUBT in warnings) == (mode == "EDIT")
    if mode != "EDIT":
        assert_close(stored_heights(tmp_path / "frame.gsw"), seen)


@pytest.mark.parametrize("keyed", [False, True])
def test_a_disabled_rigid_body_has_fallen_without_apply_modifiers(keyed, tmp_path):
    obj = add_rigid_body()
    bake(obj, tmp_path)
    play_to(15)
    height = obj.matrix_world.translation.z
    bpy.context.scene.frame_set(1)
    obj.hide_viewport = True
    if keyed:
        obj.keyframe_insert("hide_viewport")
    play_to(15)
    assert height < -1 and round_trip(tmp_path).location.z == pytest.approx(height)


@pytest.mark.parametrize("simulate", SIMULATIONS)
def test_an_import_leaves_a_cache_alone(simulate, tmp_path):
    obj = simulate()
    play_to(15)
    before = cache_states(obj), heights().tolist()
    hidden = [core.SceneObject("Marker", None, None, {"hide": True}) for _ in range(20)]
    import_scene(tmp_path, core.Scene([], hidden))
    bpy.context.view_layer.update()
    assert (cache_states(obj), heights().tolist()) == before


@pytest.mark.parametrize("baked", [True, False], ids=["baked", "played"])
def test_a_rigid_body_that_is_being_painted_keeps_its_place_and_its_cache(baked, tmp_path):
    obj = add_rigid_body()
    if baked:
        bake(obj, tmp_path)
    bpy.ops.object.mode_set(mode="WEIGHT_PAINT")
    play_to(15)
    before, height = state_of(obj), obj.matrix_world.translation.z
    warnings_of(tmp_path / "frame.gsw", apply_modifiers=True)
    bpy.context.view_layer.update()
    assert state_of(obj) == before and height < -1
    assert load_afresh(tmp_path / "frame.gsw").location.z == pytest.approx(height)


@pytest.mark.parametrize("simulate", SIMULATIONS)
def test_hidden_colliders_and_fields_leave_a_shown_simulation_alone(simulate, tmp_path):
    obj, floor = simulate(), add("plane", size=9, location=(0, 0, -5))
    floor.modifiers.new("Floor", "COLLISION")
    bpy.ops.object.forcefield_toggle()
    floor.hide_set(True)
    play_to(9)
    earlier = heights()
    play_to(15)
    before = state_of(obj), heights().tolist()
    assert DOUBT not in warnings_of(tmp_path / "frame.gsw", apply_modifiers=True)
    bpy.context.view_layer.update()
    assert (state_of(obj), heights().tolist()) == before
    bpy.context.scene.frame_set(9)
    assert_close(heights(), earlier)
