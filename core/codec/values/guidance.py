"""Position-guided UV prediction: a UV deviates from its prediction much as its vertex does."""

import numpy as np

from ...arrays import Array, bit_lengths, gather, indices
from .linear import LinearPredictor
from .weights import CHUNK, ONE, PRECISION, predict

# Vectors are cut to this many bits, so that their products stay within 64.
_VECTOR_BITS = 11


def guided(linear: LinearPredictor, positions: Array) -> LinearPredictor:
    """Adjust each element's weights so that they predict its known position as well as they can."""
    count, slots = len(positions), linear.stencil.slots
    table = np.empty((count, 1, slots.shape[1]), np.int32)
    positions = positions.astype(np.int64)
    for start in range(0, count, CHUNK):
        chunk = slice(start, start + CHUNK)
        weights, points = gather(linear.table, linear.row[chunk]), gather(positions, slots[chunk])
        table[chunk] = guided_weights(weights, points, positions[chunk])
    return LinearPredictor(linear.stencil, table, indices(count))


def guided_weights(weights: Array, points: Array, positions: Array) -> Array:
    """The arguments of `predict`, and the positions that it should give. Returns int32 weights."""
    predicted = predict(weights, points)
    basis = predicted - points[:, 0], points[:, 2] - points[:, 1]
    along, across = _coefficients(positions - predicted, *basis)
    weights = weights[:, 0] * (ONE + along[:, None]) + ONE // 2 >> PRECISION
    weights[:, 1] -= across
    weights[:, 2] += across
    weights[:, 0] = ONE - np.einsum("es->e", weights[:, 1:])
    return weights[:, None].astype(np.int32)


def _coefficients(error: Array, u: Array, v: Array) -> Array:
    """a and b, in units of 1 / ONE, for which a u + b v is nearest to `error`; 0 if ill-defined."""
    vectors = np.stack([error.T, u.T, v.T]).astype(np.int32, order="C").astype(np.int64)
    vectors >>= np.maximum(bit_lengths(np.abs(vectors).max(axis=(0, 1))) - _VECTOR_BITS, 0)
    (eu, uu, uv), (ev, _, vv) = np.einsum("ace,bce->abe", vectors[1:], vectors)
    determinant = uu * vv - uv * uv
    is_well_posed = 64 * determinant > uu * vv
    numerators = ONE * np.stack([eu * vv - ev * uv, ev * uu - eu * uv])
    return np.clip(numerators * is_well_posed // np.maximum(determinant, 1), -8 * ONE, 8 * ONE)
