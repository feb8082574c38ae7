"""The panel for UV maps and seams."""

from typing import Any

import bpy

from ...core.unwrap import percent, stretch_text
from ...operators.mark_seams import MESH_OT_schnyder_mark_seams
from ...operators.select_stretched import MESH_OT_schnyder_select_stretched
from ...operators.state.seam_options import (
    MarkSeamsOptions,
    PlacementOptions,
    StretchOption,
    UnwrapOptions,
)
from ...operators.state.settings import settings_of
from ...operators.state.uv_reports import UVReport
from ...operators.unwrap import MESH_OT_schnyder_unwrap, draw_unwrap_options
from ..status import Status
from ..uv.watch import current_report
from .widgets import PADDING, SidebarPanel, job_button, note, panel_width, text_width


class SCHNYDER_PT_unwrap(SidebarPanel):
    bl_label = "UV Map"
    bl_order = 40

    def draw_for(self, layout: Any, context: bpy.types.Context, status: Status) -> None:
        settings = settings_of(context)
        options = _arguments(settings, StretchOption, UnwrapOptions, PlacementOptions)
        job_button(layout, MESH_OT_schnyder_unwrap, "UV", **options)
        layout.prop(settings, "max_stretch")
        if (report := current_report(status.obj)) is not None:
            _draw_report(layout, context, report)
        fits = 3 * (text_width(context, "Checker") + PADDING) <= panel_width(context)
        row = layout.row() if fits else layout.column()
        row.active = bool(status.mesh.uv_layers)
        row.prop(settings, "uv_preview", expand=True)


def _draw_report(layout: Any, context: bpy.types.Context, report: UVReport) -> None:
    quality, column = report.quality, layout.box().column(align=True)
    if report.meshes > 1:
        note(column, context, f"{report.meshes} objects share the texture:")
    if report.has_pins:
        note(column, context, "Without the pinned faces:")
    is_over = quality.stretch > report.max_stretch
    _draw_row(column, "Stretch", stretch_text(quality.stretch), is_over)
    overlap = percent(quality.overlap) if quality.overlap else "None"
    _draw_row(column, "Overlap", overlap, quality.overlap > 0)
    _draw_row(column, "Islands", f"{quality.islands:,}")
    if report.has_pins:
        note(column, context, "With them:")
    _draw_row(column, "Texture Used", percent(quality.coverage, 0))
    if report.faces_over:
        button = column.operator(
            MESH_OT_schnyder_select_stretched.bl_idname,
            text=f"Faces over {report.max_stretch:.0%}: {report.faces_over:,}",
            icon="RESTRICT_SELECT_OFF",
        )
        button.max_stretch = report.max_stretch


def _draw_row(layout: Any, label: str, value: str, is_poor: bool = False) -> None:
    row = layout.split(factor=0.6)
    row.alert = is_poor
    row.label(text=label)
    row.label(text=value)


class SCHNYDER_PT_unwrap_options(SidebarPanel):
    bl_label = "Options"
    bl_parent_id = "SCHNYDER_PT_unwrap"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_for(self, layout: Any, context: bpy.types.Context, status: Status) -> None:
        draw_unwrap_options(layout, settings_of(context), status.obj)


class SCHNYDER_PT_seams(SidebarPanel):
    bl_label = "Seams Only"
    bl_parent_id = "SCHNYDER_PT_unwrap"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_for(self, layout: Any, context: bpy.types.Context, status: Status) -> None:
        settings = settings_of(context)
        options = _arguments(settings, MarkSeamsOptions, PlacementOptions)
        job_button(layout, MESH_OT_schnyder_mark_seams, "EDGESEL", tall=False, **options)
        for name in MarkSeamsOptions.__annotations__:
            layout.prop(settings, name)


def _arguments(settings: Any, *groups: type) -> dict[str, Any]:
    names = [name for group in groups for name in group.__annotations__]
    return {"use_selection": True} | {name: getattr(settings, name) for name in names}


PANELS = (SCHNYDER_PT_unwrap, SCHNYDER_PT_unwrap_options, SCHNYDER_PT_seams)
