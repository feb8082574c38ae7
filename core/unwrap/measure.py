"""How good a UV map is, from positions, triangles and UVs alone."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, first_equal_pair, indices
from ..graphs.components import least_connected
from ..measures import signed_areas
from .raster import samples_inside
from .triangles import planar_shapes

_SAMPLES_ACROSS = 1024
# A triangle with less than this share of the mean area has no shape to keep.
_NO_AREA = 1e-9
# A face that the map collapses counts as scaled by this much, and not infinitely.
_LEAST_SCALE = 1e-3
# Scales are divided by their mean, which is 0 if the map collapses every face. So the mean is
# kept above this share of the largest scale.
_LEAST_MEAN = 1e-30
# The factor within which a scale counts as even; see `UVQuality.even`.
_EVEN = 1.25
# A triangle this thin, as a share of the surface's size, is some dozens of float32 steps wide.
_SLIVER = 3e-6


@dataclass(frozen=True, eq=False)
class UVQuality:
    """What was measured on a UV map.

    stretch         about the root mean square of log(scale) over the surface: 0.1 reads as 10%
    even            the share of the surface within 1.25 of the mean scale, in every direction
    overlap         the share of the covered texture that is covered twice
    coverage        the share of the texture that is used; of the UVs' bounding square, if larger
    islands         how many there are
    seam_length     of the edges where the map is cut, over the root of the surface's area
    mirrored_faces  how many run clockwise in the map
    slivers         how many triangles are too thin for float32 UVs to keep their shape
    face_stretch    by face
    """

    stretch: float
    even: float
    overlap: float
    coverage: float
    islands: int
    seam_length: float
    mirrored_faces: int
    slivers: int
    face_stretch: Array


def measure_uvs(positions: Array, vertices: Array, face: Array, uvs: Array) -> UVQuality:
    """Measure a UV map on triangles.

    `vertices` is (triangles, 3), `face` is by triangle, and `uvs` is (triangles, 3, 2).
    """
    uv, shapes = as_complex(uvs), planar_shapes(positions[vertices.T])
    area, large, small = singular_values(shapes, uv)
    stretch, by_face = stretches(area, large, small, face)
    if not (total := area.sum()):
        return UVQuality(0.0, 1.0, 0.0, 0.0, len(by_face), 0.0, 0, 0, by_face)
    even = area[(large <= _EVEN) & (small >= 1 / _EVEN)].sum() / total
    islands, seams = _islands_and_seams(positions, vertices.T, uv)
    mirrored = np.count_nonzero(np.bincount(face, signed_areas(uv) * (area > 0)) < 0)
    longest = np.abs(shapes - np.roll(shapes, 1, axis=0)).max(axis=0)
    slivers = np.count_nonzero((area > 0) & (2 * area < _SLIVER * np.sqrt(total) * longest))
    overlap, coverage = overlap_and_coverage(uv)
    seams /= float(np.sqrt(total))
    counts = int(mirrored), int(slivers)
    return UVQuality(stretch, float(even), overlap, coverage, islands, seams, *counts, by_face)


def as_complex(uvs: Array) -> Array:
    """UVs, (triangles, 3, 2), as complex numbers, (3, triangles). What is not finite becomes 0."""
    return np.nan_to_num(uvs.astype(float), posinf=0, neginf=0).view(complex)[..., 0].T


def stretches(area: Array, large: Array, small: Array, face: Array) -> tuple[float, Array]:
    """The stretch of the whole map and of each face, once the map is scaled to minimise it."""
    squares, inverses = area * (large**2 + small**2), area * (large**-2 + small**-2)
    balance = np.sqrt(inverses.sum() / squares.sum()) if area.any() else 1.0
    energy = np.bincount(face, squares * balance + inverses / balance)
    face_area = np.bincount(face, area)
    whole = stretch_of(energy.sum() / (area.sum() + 1e-300))
    return float(whole), stretch_of(energy / (face_area + 1e-300))


def stretch_of(energy: Array) -> Array:
    """The stretch for a mean symmetric Dirichlet energy, which is 4 for an isometry."""
    return np.sqrt(np.maximum(energy - 4, 0) / 8)


def singular_values(shapes: Array, uv: Array) -> tuple[Array, Array, Array]:
    """By triangle: its area, and the map's two singular values, scaled to keep the total area."""
    area = signed_areas(shapes)
    has_area = area > _NO_AREA * area.sum() / max(len(area), 1)
    area = area * has_area
    _, base, apex = np.where(has_area, shapes, np.array([[0], [1], [1j]]))
    along = (uv[1] - uv[0]) / base.real
    across = (uv[2] - uv[0] - along * apex.real) / apex.imag
    a, b = np.abs(along - 1j * across) / 2, np.abs(along + 1j * across) / 2
    mean = np.sqrt(area @ np.abs(a**2 - b**2) / (area.sum() + 1e-300))
    mean = max(mean, _LEAST_MEAN * (a + b).max(initial=0), 1e-150)
    large, small = (np.maximum(scale / mean, _LEAST_SCALE) for scale in (a + b, np.abs(a - b)))
    return area, large, small


def overlap_and_coverage(uv: Array, is_judged: Array | None = None) -> tuple[float, float]:
    """As in `UVQuality`. `is_judged` marks the triangles whose overlap counts, by default all."""
    low = complex(uv.real.min(), uv.imag.min())
    size = max(np.ptp(uv.real), np.ptp(uv.imag)) + 1e-300
    counts = np.zeros((_SAMPLES_ACROSS + 1) ** 2, np.intp)
    is_seen = np.zeros(len(counts), bool)
    for triangle, column, row in samples_inside((uv - low) / size * _SAMPLES_ACROSS):
        samples = row * (_SAMPLES_ACROSS + 1) + column
        counts += np.bincount(samples, minlength=len(counts))
        is_seen[samples if is_judged is None else samples[is_judged[triangle]]] = True
    coverage = np.count_nonzero(counts) / _SAMPLES_ACROSS**2 * min(size, 1) ** 2
    overlap = np.count_nonzero(counts[is_seen] > 1) / max(np.count_nonzero(is_seen), 1)
    return float(overlap), float(coverage)


def _islands_and_seams(positions: Array, vertices: Array, uv: Array) -> tuple[int, float]:
    """The number of islands, and the total length of the edges where the map is cut."""
    count = vertices.shape[1]
    tails, heads = vertices.ravel(), np.roll(vertices, -1, axis=0).ravel()
    at_tail, at_head = uv.ravel(), np.roll(uv, -1, axis=0).ravel()
    low, high = (np.where(tails < heads, a, b) for a, b in ((at_tail, at_head), (at_head, at_tail)))
    edge = first_equal_pair(tails, heads, len(positions))
    order = np.lexsort((low.imag, low.real, edge))
    one, other = order[:-1], order[1:]
    one, other = one[edge[one] == edge[other]], other[edge[one] == edge[other]]
    is_joined = (low[one] == low[other]) & (high[one] == high[other])
    island = least_connected(count, one[is_joined] % count, other[is_joined] % count)
    cut = one[~is_joined]
    lengths = np.linalg.norm(positions[tails[cut]] - positions[heads[cut]], axis=1)
    return int(np.count_nonzero(island == indices(count))), float(lengths.sum())
