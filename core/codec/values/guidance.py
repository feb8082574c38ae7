"""Let positions guide UVs: where a vertex strays from its prediction, its UV strays too."""

import numpy as np

from ...arrays import Array, bit_lengths, indices
from .linear import CHUNK, ONE, PRECISION, Linear

# Vectors are cut to this many bits, so that their products stay within 64.
_VECTOR_BITS = 11


def guided(linear: Linear, positions: Array) -> Linear:
    """Give each element weights of its own, which predict its position as well as they can."""
    count, slots = len(positions), linear.stencil.slots
    table = np.empty((count, 1, slots.shape[1]), np.int32)
    for start in range(0, count, CHUNK):
        chunk = slice(start, start + CHUNK)
        weights = linear.table.take(linear.row[chunk], axis=0)
        points = positions.take(slots[chunk], axis=0).astype(np.int64)
        guess = (weights @ points)[:, 0] + ONE // 2 >> PRECISION
        ahead, aside = _in_terms_of(
            positions[chunk] - guess, guess - points[:, 0], points[:, 2] - points[:, 1]
        )
        weights = weights[:, 0] * (ONE + ahead[:, None]) + ONE // 2 >> PRECISION
        weights[:, 1] -= aside
        weights[:, 2] += aside
        weights[:, 0] = ONE - weights[:, 1:].sum(axis=1)
        table[chunk, 0] = weights
    return Linear(linear.stencil, table, indices(count))


def _in_terms_of(miss: Array, u: Array, v: Array) -> tuple[Array, Array]:
    """a and b, in units of 1 / ONE, for which a u + b v is nearest to `miss`; 0 if ill-defined."""
    vectors = np.stack([miss, u, v], axis=1).astype(np.int32).astype(np.int64)
    surplus = np.maximum(bit_lengths(np.abs(vectors).max(axis=(1, 2))) - _VECTOR_BITS, 0)
    vectors >>= surplus[:, None, None]
    (mu, uu, uv), (mv, _, vv) = (vectors[:, 1:] @ vectors.transpose(0, 2, 1)).transpose(1, 2, 0)
    area = uu * vv - uv * uv
    sound = 64 * area > uu * vv
    a, b = (
        ONE * part * sound // np.maximum(area, 1) for part in (mu * vv - mv * uv, mv * uu - mu * uv)
    )
    return np.clip(a, -8 * ONE, 8 * ONE), np.clip(b, -8 * ONE, 8 * ONE)
