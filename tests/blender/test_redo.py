"""A change in the redo panel keeps the sidebar's later settings, and the sidebar follows it."""

import bpy
import pytest
from inspecting import add_torus, in_both_modes


def settings():
    return bpy.context.scene.schnyder


def run(operator, mode="OBJECT", **arguments):
    add_torus(mode).data.uv_layers.new()
    bpy.ops.ed.undo_push()
    getattr(bpy.ops.mesh, f"schnyder_{operator}")("EXEC_DEFAULT", True, **arguments)


def click(**values):
    for name, value in values.items():
        setattr(settings(), name, value)
        bpy.ops.ed.undo_push()


def redo(**arguments):
    for name, value in arguments.items():
        setattr(bpy.context.window_manager.operators[-1].properties, name, value)
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    with bpy.context.temp_override(window=window, area=area, region=area.regions[-1]):
        assert bpy.ops.ed.undo_redo() == {"FINISHED"}
    # The panel adds this step, but a call from Python does not.
    bpy.ops.ed.undo_push(message=bpy.context.window_manager.operators[-1].name)


@in_both_modes
def test_the_checker_stays_on_and_the_limit_follows(mode):
    run("unwrap", mode, max_stretch=0.4, fill_texture=False)
    click(uv_preview="CHECKER", margin=0.01, view="WOOD")
    redo(max_stretch=0.3)
    assert (settings().uv_preview, settings().view) == ("CHECKER", "WOOD")
    assert (settings().max_stretch, settings().margin) == pytest.approx((0.3, 0.01))
    redo(symmetry=False)
    assert settings().max_stretch == pytest.approx(0.3) and not settings().symmetry


@pytest.mark.parametrize(
    ("operator", "name", "value"),
    [
        ("mark_seams", "leave_holes_open", True),
        ("compute", "use_modifiers", True),
        ("make_curves", "show_virtual", False),
    ],
)
def test_other_operators_do_the_same(operator, name, value):
    run(operator)
    click(show_xray=True)
    redo(**{name: value})
    assert settings().show_xray and getattr(settings(), name) == value


def test_the_limit_of_a_selection_is_not_that_of_the_next_unwrap():
    run("select_stretched")
    click(uv_preview="STRETCH")
    redo(max_stretch=0.4)
    assert settings().uv_preview == "STRETCH" and settings().max_stretch == pytest.approx(0.1)


def test_a_script_and_a_plain_undo_are_not_followed():
    run("mark_seams", leave_holes_open=True)
    assert not settings().leave_holes_open
    click(show_xray=True)
    bpy.ops.ed.undo()
    bpy.ops.mesh.schnyder_mark_seams()
    assert not settings().show_xray
