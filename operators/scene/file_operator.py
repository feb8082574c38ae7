"""What the export and the import operator have in common."""

from typing import Any

import bpy

from ...core.analysis import counted
from ..sliced import SlicedOperator

# From Blender 4.5 on, a path property warns of a leading "//" unless it has this option.
BLEND_RELATIVE: set[Any] = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()


class FileOperator(SlicedOperator):
    """From the file browser or a dropped file it runs in slices; from a script, at once."""

    def execute(self, context: bpy.types.Context) -> set[Any]:
        return self.run_in_slices(context) if self.options.is_invoke else self.run_whole(context)

    def cancel(self, context: bpy.types.Context) -> None:
        # Blender also calls this when the file browser is closed, before any work has begun.
        if hasattr(self, "_steps"):
            super().cancel(context)

    def describe_failure(self, error: Exception) -> str:
        """A sentence for a ValueError, a MemoryError or a ReferenceError."""
        if isinstance(error, MemoryError):
            return "Out of memory; close other programs, or store fewer objects in one file."
        if isinstance(error, ReferenceError):
            return f"The scene changed during {self.bl_label}; run it again."
        return str(error)

    def report_outcome(self, summary: str, warnings: list[str]) -> None:
        for warning in warnings:
            self.report({"WARNING"}, warning)
        # The status bar shows only the last report; a click on it lists them all.
        if warnings:
            summary += f" See the Info log for {counted(len(warnings), 'warning')}."
        self.report({"INFO"}, summary)
