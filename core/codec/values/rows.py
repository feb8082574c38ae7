"""Rows of int32, one for each element: the one coder behind positions, attributes and orders.

Each stage may take something away before the next: mirror images are folded over, rows that
repeat are stored once, copied pieces are set aside, and what is left is predicted.
"""

import numpy as np

from ...arrays import Array, first_equal_row, indices
from ..entropy.stream import Reader, Writer
from .copies import find_copies, read_copies, row_bits
from .mirrors import find_fold, read_fold
from .palettes import palettes_to_try
from .pieces import write_originals
from .predicted import read_predicted, write_predicted
from .references import References, read_references
from .setting import Setting

MAX_COLUMNS = 4


def write_rows(writer: Writer, rows: Array, setting: Setting, smooth: bool = False) -> None:
    """`rows` is (elements, width). Only values that may be smooth get the dearer searches."""
    for start in range(0, rows.shape[1] if len(rows) else 0, MAX_COLUMNS):
        block = np.ascontiguousarray(rows[:, start : start + MAX_COLUMNS], np.int32)
        writer.flag(is_constant := all((column == column[0]).all() for column in block.T))
        if is_constant:
            for number in block[0].tolist():
                writer.signed(number)
            continue
        writer.flag(smooth)
        (_write_folded if smooth else write_predicted)(writer, block, setting, smooth)


def read_rows(reader: Reader, width: int, setting: Setting) -> Array:
    rows = np.empty((setting.elements.count, width), np.int32)
    for start in range(0, width if len(rows) else 0, MAX_COLUMNS):
        block = rows[:, start : start + MAX_COLUMNS]
        if reader.flag():
            block[:] = np.array([reader.signed(2**31) for _ in block.T])
        else:
            block[:] = (_read_folded if reader.flag() else read_predicted)(
                reader, len(block.T), setting
            )
    return rows


def _write_folded(writer: Writer, rows: Array, setting: Setting, smooth: bool) -> None:
    prices = _prices(rows, setting)
    unsaved = prices.copy()
    for axis in range(rows.shape[1] if rows.shape[1] > 1 else 0):
        if fold := find_fold(rows, axis, unsaved):
            writer.flag(True)
            fold.write(writer, setting.elements)
            rows = fold.mirror(rows)
    writer.flag(False)

    references = _worthwhile_references(rows, setting, prices)
    writer.flag(references)
    if references:
        references.write(writer)
        rows, prices = rows[references.firsts], prices[references.firsts]
        setting = setting.merged(references.group, references.firsts)

    copies = find_copies(rows, setting.elements, setting.pieces, prices)
    writer.flag(copies)
    if not copies:
        write_predicted(writer, rows, setting, smooth)
        return
    write_originals(writer, copies.original, setting.pieces)
    others = copies.others(len(rows))
    write_predicted(writer, rows[others], setting.only(others), smooth)
    copies.write_values(writer, rows, setting.elements)


def _read_folded(reader: Reader, width: int, setting: Setting) -> Array:
    folds = []
    while len(folds) <= width and reader.flag():
        folds.append(read_fold(reader, width, setting.elements))
    group = None
    if reader.flag():
        group, firsts = read_references(reader, setting.elements)
        setting = setting.merged(group, firsts)
    if reader.flag():
        copies = read_copies(reader, setting.elements, setting.pieces)
        rows = np.zeros((setting.elements.count, width), np.int32)
        others = copies.others(len(rows))
        rows[others] = read_predicted(reader, width, setting.only(others))
        copies.read_values(reader, rows, setting.elements)
    else:
        rows = read_predicted(reader, width, setting)
    rows = rows if group is None else rows.take(group, axis=0)
    for fold in reversed(folds):
        rows = fold.mirror(rows)
    return rows


def _prices(rows: Array, setting: Setting) -> Array:
    """By element: about what prediction would take, judged by the parallelogram rule."""
    elements, own = setting.elements, indices(len(rows))
    before, after, diagonal, across = elements.follow(elements.gates, ("p", "n", "pp", "ntp"))
    behind = np.where(diagonal == after, across, diagonal)
    is_ready = (np.maximum(np.maximum(before, after), behind) < own) & (behind >= 0)
    before, after, behind = (
        np.where(is_ready, slot, elements.parents) for slot in (before, after, behind)
    )

    def prices(values: Array) -> Array:
        guess = (
            values.take(before, axis=0) + values.take(after, axis=0) - values.take(behind, axis=0)
        )
        return 0.7 * row_bits(values - guess)

    return min((prices(palettes.ranks(rows)) for palettes in palettes_to_try(rows)), key=np.sum)


def _worthwhile_references(rows: Array, setting: Setting, prices: Array) -> References | None:
    first = first_equal_row(rows)
    saved = prices[first != indices(len(first))].sum()
    if 100 * saved < prices.sum():
        return None
    references = References(first, setting.elements)
    return references if references.bits() < saved else None
