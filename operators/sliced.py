"""Operators that show progress and can be cancelled: they work in slices between events."""

import time
from dataclasses import dataclass
from typing import Any

import bpy

from ..core.steps import Steps, finish
from .refusal import RefusalError, check_no_tool_runs, tool_is_running
from .state.redo import update_sidebar

_SLICE_SECONDS = 0.15
_NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "NDOF", "MOUSEROTATE")


@dataclass
class Progress:
    operator: type[bpy.types.Operator]
    timer: bpy.types.Timer
    fraction: float = 0.0


_running: Progress | None = None


def running() -> Progress | None:
    return _running


def advance(steps: Steps[Any]) -> float:
    """Work for one slice of time, and return the fraction done. Raises StopIteration at the end."""
    deadline = time.perf_counter() + _SLICE_SECONDS
    while True:
        fraction = next(steps)
        if time.perf_counter() >= deadline:
            return fraction


def redraw_viewports(sidebar_only: bool = False) -> None:
    for window in bpy.data.window_managers[0].windows:
        for area in window.screen.areas:
            for region in area.regions if area.type == "VIEW_3D" else ():
                if region.type == "UI" or not sidebar_only:
                    region.tag_redraw()


def stop_progress() -> None:
    global _running
    if _running is not None:
        bpy.data.window_managers[0].event_timer_remove(_running.timer)
        _running = None
        if bpy.context.workspace:
            bpy.context.workspace.status_text_set(None)
        redraw_viewports()


class SlicedOperator(bpy.types.Operator):
    """Runs `steps`, either at once or in slices. Cancelling closes the generator."""

    def steps(self, context: bpy.types.Context) -> Steps[set[Any]]:
        """All the work. Returns the operator's outcome, or raises RefusalError."""
        raise NotImplementedError

    def run_whole(self, context: bpy.types.Context) -> set[Any]:
        try:
            check_no_tool_runs()
            return finish(self.steps(context))
        except RefusalError as refusal:
            return self._refuse(refusal)
        finally:
            update_sidebar(self)

    def run_in_slices(self, context: bpy.types.Context) -> set[Any]:
        global _running
        if bpy.app.background or tool_is_running():
            return self.run_whole(context)
        if _running is not None:
            return self._refuse(RefusalError("Another job is running; wait for it, or press Esc."))
        manager = bpy.data.window_managers[0]
        self._steps = self.steps(context)
        _running = Progress(type(self), manager.event_timer_add(0.01, window=context.window))
        outcome = self._run_slice(context)
        if "RUNNING_MODAL" in outcome:
            manager.modal_handler_add(self)
        return outcome

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        if event.type == "ESC":
            self.cancel(context)
            self.report({"INFO"}, f"{self.bl_label} was cancelled; nothing has changed.")
            return {"CANCELLED"}
        if event.type == "TIMER" and not tool_is_running():
            return self._run_slice(context)
        # Only events that navigate the view get through while the job runs.
        return {"PASS_THROUGH" if event.type.startswith(_NAVIGATION) else "RUNNING_MODAL"}

    def cancel(self, context: bpy.types.Context) -> None:
        stop_progress()
        self._steps.close()

    def _run_slice(self, context: bpy.types.Context) -> set[Any]:
        outcome = {"CANCELLED"}
        try:
            self._show_progress(context, advance(self._steps))
            outcome = {"RUNNING_MODAL"}
        except StopIteration as end:
            outcome = end.value
            update_sidebar(self)
        except RefusalError as refusal:
            self._refuse(refusal)
        finally:
            if "RUNNING_MODAL" not in outcome:
                self.cancel(context)
        return outcome

    def _show_progress(self, context: bpy.types.Context, fraction: float) -> None:
        if _running is not None and context.workspace:
            _running.fraction = fraction
            context.workspace.status_text_set(f"{self.bl_label}: {fraction:.0%}. Esc cancels.")
            redraw_viewports(sidebar_only=True)

    def _refuse(self, refusal: RefusalError) -> set[Any]:
        self.report({"ERROR"}, str(refusal))
        return {"CANCELLED"}
