"""The data-blocks that an import makes, so that a failure or Esc can take them all back."""

from typing import Any

import bpy

from ...core.records import Warnings, fitted_name

LONGEST_BLOCK_NAME: int = bpy.types.ID.bl_rna.properties["name"].length_max - 1  # type: ignore[attr-defined]
_KINDS = ("objects", "meshes", "collections", "materials", "node_groups", "images")


class NewBlocks:
    """As a context manager, removes them if an exception or a closed generator ends it."""

    def __init__(self, outer: "NewBlocks | None" = None) -> None:
        """An `outer` one takes the blocks over at the end, and may still remove them."""
        # By `session_uid`, which stays the same when an undo replaces a data-block.
        self._blocks: dict[int, bpy.types.ID] = {}
        self._outer = outer

    def add(self, blocks: Any, name: str, warnings: Warnings, *arguments: Any) -> Any:
        """A data-block in `blocks`, which is one of the lists in `bpy.data`."""
        block = blocks.new(fitted_name(name, LONGEST_BLOCK_NAME, warnings), *arguments)
        self._blocks[block.session_uid] = block
        return block

    def remove(self, blocks: list[Any]) -> None:
        for block in blocks:
            del self._blocks[block.session_uid]
        if blocks:
            bpy.data.batch_remove(blocks)

    def check(self) -> None:
        """Raises ReferenceError if one was removed or replaced between two steps of the import."""
        for block in self._blocks.values():
            _ = block.name

    def __enter__(self) -> "NewBlocks":
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error:
            # Users first, and a kind at a time: in one batch, many materials take far longer.
            for kind in _KINDS:
                self.remove([b for b in getattr(bpy.data, kind) if b.session_uid in self._blocks])
        elif self._outer:
            self._outer._blocks |= self._blocks
