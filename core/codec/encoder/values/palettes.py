"""Machined parts use few different coordinates. Their ranks in a palette are easier to predict."""

import numpy as np

from ....arrays import Array, gather, inverse, run_heads, scatter
from ...values.elements import Elements
from ..entropy import estimated_bits, sample_of
from .costs import rough_residuals

_SAMPLE = 1_000
_FLAG_VALUES = 5
# Up to this many possible values for each row, a table of them all is quicker than a sort.
_DENSE = 16


def best_palettes(rows: Array, elements: Elements) -> tuple[list[Array], Array]:
    """Each column's palette of ascending values, empty for none, and the rows as ranks in those.

    A column gets one if its values are few and far apart, and if all palettes together save bits.
    """
    none = [np.zeros(0, np.int64)] * rows.shape[1]
    if rows.min(initial=0) >= 0 and rows.max(initial=0) < _FLAG_VALUES:
        return none, rows
    palettes = none.copy()
    for index, column in enumerate(columns := np.ascontiguousarray(rows.T)):
        values = _distinct(column)
        if 2 * len(values) <= len(rows) and 2 * len(values) < values[-1] - values[0]:
            palettes[index] = values
    if not any(map(len, palettes)):
        return none, rows
    ranks = np.stack(list(map(_ranks, columns, palettes)), axis=1)
    members = sample_of(len(rows), _SAMPLE)
    before, after = (estimated_bits(rough_residuals(r, elements, members)) for r in (rows, ranks))
    palette_bits = sum(estimated_bits(np.diff(palette)) for palette in palettes)
    pays = (before - after) * len(rows) / len(members) > palette_bits
    return (palettes, ranks) if pays else (none, rows)


def _distinct(column: Array) -> Array:
    low = int(column.min())
    if (span := int(column.max()) - low) < _DENSE * len(column):
        occurs = np.zeros(span + 1, bool)
        scatter(occurs, column - low, True)
        return occurs.nonzero()[0] + np.int64(low)
    ordered = np.sort(column).astype(np.int64)
    return ordered[run_heads(ordered)]


def _ranks(column: Array, palette: Array) -> Array:
    if not len(palette):
        return column
    if (span := int(palette[-1] - palette[0])) < _DENSE * len(column):
        return gather(inverse(palette - palette[0], span + 1), column - palette[0])
    return np.searchsorted(palette, column).astype(column.dtype)
