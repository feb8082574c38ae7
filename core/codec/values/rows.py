"""Rows of int32, one for each element: the one coder behind positions, attributes and orders.

Rows that repeat are stored once, columns with few values become ranks in a palette, and what is
left is predicted.
"""

import numpy as np

from ...arrays import Array, bit_lengths, first_equal_row, indices, run_heads
from ..damage import require
from ..entropy.integers import estimated_bits, read_integers, write_integers
from ..entropy.stream import Reader, Writer
from .elements import Elements, less_parents
from .predictors import Predictor, Setting, predictors_for, read_predictor
from .references import References, read_references
from .residuals import read_residuals, write_residuals

MAX_COLUMNS = 4
Palettes = list[Array | None]


def write_rows(
    writer: Writer,
    rows: Array,
    elements: Elements,
    smooth: bool = False,
    positions: Array | None = None,
) -> None:
    """`rows` is (elements, width). `positions` may guide, and the reader must then have them too."""
    for start in range(0, rows.shape[1] if len(rows) else 0, MAX_COLUMNS):
        block = np.ascontiguousarray(rows[:, start : start + MAX_COLUMNS], np.int32)
        _write_block(writer, block, Setting(elements, positions), smooth)


def read_rows(
    reader: Reader, width: int, elements: Elements, positions: Array | None = None
) -> Array:
    rows = np.empty((elements.count, width), np.int32)
    for start in range(0, width if len(rows) else 0, MAX_COLUMNS):
        block = rows[:, start : start + MAX_COLUMNS]
        block[:] = _read_block(reader, block.shape[1], Setting(elements, positions))
    return rows


def _write_block(writer: Writer, rows: Array, setting: Setting, smooth: bool) -> None:
    writer.flag(is_constant := (rows == rows[0]).all())
    if is_constant:
        for number in rows[0].tolist():
            writer.signed(number)
        return
    references = _worthwhile_references(rows, setting.elements) if smooth else None
    writer.flag(references)
    if references:
        references.write(writer)
        rows, setting = (
            rows[references.firsts],
            _merged(setting, references.group, references.firsts),
        )

    _, palettes, rows, predictor = min(
        (_best_with(palettes, rows, setting, smooth) for palettes in _palette_choices(rows)),
        key=lambda choice: choice[0],
    )
    for palette in palettes:
        writer.number(0 if palette is None else len(palette))
        if palette is not None:
            write_integers(writer, _gaps(palette))
    predictor.write(writer)
    write_residuals(writer, predictor.residuals(rows), setting.elements, predictor.hints)


def _read_block(reader: Reader, width: int, setting: Setting) -> Array:
    if reader.flag():
        return np.array([reader.signed(2**31) for _ in range(width)]).astype(np.int32)
    group = None
    if reader.flag():
        group, firsts = read_references(reader, setting.elements)
        setting = _merged(setting, group, firsts)
    palettes = [
        np.cumsum(read_integers(reader, reader.number(setting.elements.count)))
        for _ in range(width)
    ]
    predictor = read_predictor(reader, setting, width)
    rows = predictor.restore(read_residuals(reader, width, setting.elements, predictor.hints))
    for column, palette in zip(rows.T, palettes, strict=True):
        if len(palette):
            require(column.min() >= 0 and column.max() < len(palette), "a value is off its palette")
            column[:] = palette[column]
    return rows if group is None else rows.take(group, axis=0)


def _worthwhile_references(rows: Array, elements: Elements) -> References | None:
    first = first_equal_row(rows)
    repeats = np.flatnonzero(first != indices(len(first)))
    if 64 * len(repeats) < len(rows):
        return None
    references = References(first, elements)
    steps = np.abs(less_parents(rows, elements.parents)[repeats].astype(np.int64))
    # Prediction would have taken about three quarters of the step from a neighbour.
    return references if references.bits() < 0.75 * bit_lengths(steps).sum() else None


def _merged(setting: Setting, group: Array, firsts: Array) -> Setting:
    positions = None if setting.positions is None else setting.positions[firsts]
    return Setting(setting.elements.merged(group, len(firsts)), positions)


def _palette_choices(rows: Array) -> list[Palettes]:
    """No palette; and one for each column whose values are few and far between, if there is one."""
    palettes: Palettes = []
    for column in rows.T:
        ordered = np.sort(column)
        palette = ordered[run_heads(ordered)].astype(np.int64)
        is_sparse = 3 * len(palette) <= len(rows) and 2 * len(palette) < palette[-1] - palette[0]
        palettes.append(palette if is_sparse else None)
    plain: Palettes = [None] * len(palettes)
    return [plain, palettes] if any(palette is not None for palette in palettes) else [plain]


def _best_with(
    palettes: Palettes, rows: Array, setting: Setting, smooth: bool
) -> tuple[float, Palettes, Array, Predictor]:
    rows, price = rows.copy(), 0.0
    for column, palette in zip(rows.T, palettes, strict=True):
        if palette is not None:
            column[:] = np.searchsorted(palette, column)
            price += estimated_bits(_gaps(palette))
    costs = (
        (predictor.bits(rows), predictor) for predictor in predictors_for(rows, setting, smooth)
    )
    bits, predictor = min(costs, key=lambda cost: cost[0])
    return price + bits, palettes, rows, predictor


def _gaps(palette: Array) -> Array:
    return np.diff(palette, prepend=0)
