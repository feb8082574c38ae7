"""Rows as a prediction plus a residual, optionally as ranks in a palette of each column."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array
from ..damage import require
from ..entropy.integers import read_integers
from ..entropy.stream import Reader
from .context import PredictionContext
from .elements import Elements, sums_to_root
from .guidance import guided
from .linear import LinearPredictor, linear_predictor
from .residuals import read_residuals
from .weights import Weights, read_weights

CONSTANT, PARENT, LINEAR = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Predictor:
    """Predicts by the row `constant`, by an earlier neighbour's row, or by weights on a stencil."""

    context: PredictionContext
    kind: int
    constant: Array | None = None
    weights: Weights | None = None
    heights: Weights | None = None
    is_guided: bool = False

    @property
    def hints(self) -> Array | None:
        return self.context.stencil.known_slots if self.kind == LINEAR else None

    @cached_property
    def linear(self) -> LinearPredictor:
        assert self.weights is not None
        guides = self.context.guides
        linear = linear_predictor(self.context.stencil, self.weights, self.heights)
        return guided(linear, guides) if self.is_guided and guides is not None else linear

    def restore(self, residuals: Array) -> Array:
        if self.kind == LINEAR:
            return self.linear.restore(residuals)
        if self.kind == PARENT:
            return sums_to_root(residuals, self.context.elements.parents)
        return residuals + self.constant


def read_predicted(reader: Reader, width: int, context: PredictionContext) -> Array:
    count = context.elements.count
    palettes = [np.cumsum(read_integers(reader, reader.number(count))) for _ in range(width)]
    predictor = _read_predictor(reader, context, width)
    rows = predictor.restore(read_residuals(reader, width, context.elements, predictor.hints))
    for column, palette in zip(rows.T, palettes, strict=True):
        if len(palette):
            require(column.min() >= 0 and column.max() < len(palette), "a rank is too high")
            column[:] = palette[column]
    return rows


def read_flags(reader: Reader, elements: Elements) -> Array:
    """One small number for each element. Often all are 0; otherwise they come in patches."""
    if not reader.flag() or not elements.count:
        return np.zeros(elements.count, np.int32)
    return read_predicted(reader, 1, PredictionContext(elements))[:, 0]


def _read_predictor(reader: Reader, context: PredictionContext, width: int) -> Predictor:
    kind = reader.number(LINEAR)
    if kind == CONSTANT:
        return Predictor(context, kind, read_constant_row(reader, width))
    if kind == PARENT:
        return Predictor(context, kind)
    weights, is_guided = read_weights(reader), reader.flag()
    heights = read_weights(reader) if reader.flag() else None
    require(heights is None or (width == 3 and not is_guided), "a predictor has the wrong shape")
    return Predictor(context, kind, None, weights, heights, is_guided)


def read_constant_row(reader: Reader, width: int) -> Array:
    return np.array([reader.signed(2**31) for _ in range(width)]).astype(np.int32)
