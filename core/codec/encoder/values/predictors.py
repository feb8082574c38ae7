"""Choose the palettes and the predictor that take the fewest bits, and write rows with them."""

import numpy as np

from ....arrays import Array, bit_lengths, differences, gather
from ...values.context import PredictionContext
from ...values.elements import Elements
from ...values.linear import LinearPredictor
from ...values.planes import TangentPlanes, memory_for
from ...values.predictors import CONSTANT, LINEAR, PARENT, Predictor
from ...values.stencil import FEATURE_COUNT
from ...values.weights import CHUNK, Weights, predict, slot_numbers, widened
from ..entropy import Writer, estimated_bits, sample_of, write_integers
from ..entropy.tree import write_tree
from .costs import less_parents
from .fitting import TrainingSet
from .palettes import best_palettes
from .residuals import write_residuals

# Weights are fitted to an eighth of the rows, within these limits.
_LEAST_TRAINING, _MOST_TRAINING = 1_600, 4_000
# A large mesh can afford more: one row in 25, up to this many.
_MOST_ON_LARGE = 12_000
_ESTIMATE_SAMPLE = 400
_FEWEST_TO_FIT = 16
# About what a node of a tree takes.
_NODE_BITS = 6
# Heights take three times as long to decode, so they must save this much, and on this many rows.
_HEIGHTS_PENALTY = 1.02
_FEWEST_FOR_HEIGHTS = 4_000


def write_predicted(writer: Writer, rows: Array, context: PredictionContext, smooth: bool) -> None:
    """Linear weights are fitted only to values that may be `smooth`."""
    palettes, ranks = best_palettes(rows, context.elements)
    predictor = min(_candidates(ranks, context, smooth), key=lambda p: _estimated_bits(p, ranks))
    for palette in palettes:
        writer.number(len(palette))
        if len(palette):
            write_integers(writer, differences(palette))
    _write_predictor(writer, predictor)
    write_residuals(writer, _residuals(predictor, ranks), context.elements, predictor.hints)


def write_flags(writer: Writer, flags: Array, elements: Elements) -> None:
    writer.flag(flags.any())
    if flags.any():
        write_predicted(writer, flags[:, None].astype(np.int32), PredictionContext(elements), False)


def _candidates(rows: Array, context: PredictionContext, smooth: bool) -> list[Predictor]:
    ordered = np.sort(rows[sample_of(len(rows), 255)], axis=0)
    found = [Predictor(context, CONSTANT, ordered[len(ordered) // 2]), Predictor(context, PARENT)]
    if smooth and len(members := np.flatnonzero(context.stencil.level)) >= _FEWEST_TO_FIT:
        most = min(max(len(members) // 8, _LEAST_TRAINING), _MOST_TRAINING)
        most = max(most, min(len(members) // 25, _MOST_ON_LARGE))
        picks = members[sample_of(len(members), most)]
        training = TrainingSet(rows, context.stencil, picks, len(members))
        found.append(Predictor(context, LINEAR, None, weights := training.fit_weights()))
        if context.guides is not None:
            found.append(Predictor(context, LINEAR, None, weights, is_guided=True))
        if (
            rows.shape[1] == 3
            and len(rows) >= _FEWEST_FOR_HEIGHTS
            and (heights := training.fit_heights(weights))
        ):
            found.append(Predictor(context, LINEAR, None, weights, heights))
    return found


def _estimated_bits(predictor: Predictor, rows: Array) -> float:
    """From a sample of the rows, with the predictor's own description."""
    members = sample_of(len(rows), _ESTIMATE_SAMPLE)
    if predictor.kind == LINEAR:
        residuals = _linear_residuals(predictor.linear, rows, members)
    elif predictor.kind == PARENT:
        elements = predictor.context.elements
        parents = elements.parents_of(members, elements.neighbours.take(members, axis=1))
        residuals = gather(rows, members) - gather(rows, parents)
    else:
        residuals = gather(rows, members) - predictor.constant
    bits = estimated_bits(residuals) * len(rows) / len(members)
    if predictor.constant is not None:
        bits += 2 * bit_lengths(np.abs(predictor.constant.astype(np.int64))).sum()
    for weights in filter(None, (predictor.weights, predictor.heights)):
        bits += estimated_bits(weights.table.ravel()) + _NODE_BITS * len(weights.tree.nodes)
    return bits * _HEIGHTS_PENALTY if predictor.heights else bits


def _residuals(predictor: Predictor, rows: Array) -> Array:
    if predictor.kind == LINEAR:
        return _linear_residuals(predictor.linear, rows, np.arange(len(rows)))
    if predictor.kind == PARENT:
        return less_parents(rows, predictor.context.elements.parents)
    return rows - predictor.constant


@np.errstate(divide="ignore")
def _linear_residuals(linear: LinearPredictor, rows: Array, members: Array) -> Array:
    """What `LinearPredictor.restore` needs for these elements."""
    residuals, wide_rows = gather(rows, members), widened(rows)
    memory = memory_for(min(len(members), CHUNK) if linear.has_heights else 0)
    for start in range(0, len(members), CHUNK):
        chunk, residual = members[start : start + CHUNK], residuals[start : start + CHUNK]
        weights = gather(linear.table, gather(linear.row, chunk))
        slots = gather(linear.stencil.slots, chunk)
        if linear.has_heights:
            planes = TangentPlanes(len(chunk), memory)
            planes.fit(wide_rows, slots.T, weights)
            errors = gather(gather(wide_rows, chunk).ravel(), planes.axes) - planes.prediction
            first_two = errors.astype(np.int32)
            first_two[:, 2] = 0
            errors[:, 2] += planes.rise(first_two)
            residual[:] = errors[:, :3]
        else:
            points = gather(wide_rows, slots)[..., : rows.shape[1]]
            residual -= predict(weights, points).astype(np.int32)
    seeds = np.flatnonzero(linear.stencil.level == 0)
    chosen = np.flatnonzero(gather(linear.stencil.level, members) == 0)
    steps = less_parents(gather(rows, seeds), np.arange(-1, len(seeds) - 1))
    residuals[chosen] = steps[np.searchsorted(seeds, members[chosen])]
    return residuals


def _write_predictor(writer: Writer, predictor: Predictor) -> None:
    writer.number(predictor.kind)
    for number in () if predictor.constant is None else predictor.constant.tolist():
        writer.signed(number)
    if predictor.weights:
        _write_weights(writer, predictor.weights)
        writer.flag(predictor.is_guided)
        writer.flag(predictor.heights)
        if predictor.heights:
            _write_weights(writer, predictor.heights)


def _write_weights(writer: Writer, weights: Weights) -> None:
    write_tree(writer, weights.tree, FEATURE_COUNT)
    writer.bits(weights.precision, 4)
    write_integers(writer, weights.table.ravel(), [slot_numbers(weights.tree)])
