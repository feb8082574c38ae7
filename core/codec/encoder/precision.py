"""Choose the grids for positions and UVs, measure the errors, and warn of visible ones."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import Array, gather
from ...mesh import Mesh, SceneObject, next_corners
from ..values.floats import Quantized
from ..values.quantization import MAX_BITS, Quantizer, transformed
from .contents import attribute_entries
from .quantization import RoundingGrid, bounds_of, grid_for, quantize

# UVs that span more than this may have a few outliers, which make the grid coarse.
FAR_UV_EXTENT = 4


@dataclass
class Precision:
    """Quantizers, or None for exact values; the largest errors on any axis; and the warnings."""

    positions: Quantizer | None
    attributes: list[Quantizer | None] = field(default_factory=list)
    position_error: float = 0.0
    uv_error: float = 0.0
    warnings: list[str] = field(default_factory=list)
    rounded_positions: Quantized | None = None
    """Left over from measuring the error, and kept until the mesh is written."""


def check_bits(bits: int, name: str) -> None:
    if not isinstance(bits, int | np.integer) or not 0 <= bits <= MAX_BITS:
        raise ValueError(f"{name} is {bits!r}; use 0 for exact values, or 1 to {MAX_BITS} bits.")


def shared_grids(
    meshes: list[Mesh], objects: list[SceneObject], bits: int
) -> dict[int, RoundingGrid]:
    """By mesh: one grid in world space, as seen from where the mesh's first object places it."""
    grids: dict[int, RoundingGrid] = {}
    if not (matrices := _placements(meshes, objects)):
        return grids
    with np.errstate(all="ignore"):
        boxes = [
            bounds_of(transformed(meshes[index].positions.astype(np.float64), matrix))
            for index, matrix in matrices.items()
        ]
    corners = np.concatenate(boxes)
    world = grid_for(corners, bits)
    if world.step and any(matrix is not None for matrix in matrices.values()):
        noise = 8 * float(np.finfo(np.float32).eps) * np.abs(corners).max()
        world = replace(world, bias=min(noise / world.step, 0.02))
    for index, matrix in matrices.items():
        to_local = None if matrix is None else np.linalg.inv(matrix)[:3]
        grids[index] = replace(world, to_world=matrix, to_local=to_local)
    return grids


def _placements(meshes: list[Mesh], objects: list[SceneObject]) -> dict[int, Array | None]:
    """By mesh: its matrix, or None at the origin. An empty or flattened mesh keeps its own grid."""
    given = {item.mesh: item.matrix_world for item in reversed(objects)}
    matrices: dict[int, Array | None] = {}
    for index, mesh in enumerate(meshes):
        matrix = np.array(np.eye(4) if given.get(index) is None else given[index], np.float64)
        is_invertible = np.isfinite(matrix).all() and np.linalg.cond(matrix[:3, :3]) < 1e9
        if len(mesh.positions) and is_invertible:
            matrices[index] = None if (matrix == np.eye(4)).all() else matrix
    return matrices


def precision_for(
    mesh: Mesh, position_bits: int, uv_bits: int, shared: RoundingGrid | None
) -> Precision:
    grid = shared or (grid_for(mesh.positions, position_bits) if position_bits else None)
    precision = Precision(grid)
    name = f"Mesh {mesh.name!r}" if mesh.name else "The mesh"
    if grid:
        precision.position_error, rounded = _rounding(mesh.positions, grid)
        precision.rounded_positions = rounded
        if collapse := _collapse_warning(mesh.positions, rounded.integers, mesh.edges, grid):
            precision.warnings.append(f"{name}: at {grid.bits} position bits, {collapse}.")
    for attribute, described in zip(mesh.attributes, attribute_entries(mesh), strict=True):
        uv_grid = grid_for(attribute.values, uv_bits) if uv_bits and described.is_uv_map else None
        precision.attributes.append(uv_grid)
        if grid and described.is_shape_key:
            precision.position_error = max(
                precision.position_error, _rounding(attribute.values, grid)[0]
            )
        if uv_grid:
            error, rounded = _rounding(attribute.values, uv_grid)
            precision.uv_error = max(precision.uv_error, error)
            if warning := _uv_warning(attribute.values, rounded.integers, mesh, uv_grid):
                precision.warnings.append(f"{name}, UV map {attribute.name!r}: {warning}.")
    return precision


def _rounding(values: Array, grid: RoundingGrid) -> tuple[float, Quantized]:
    """The largest error, and the quantized values."""
    with np.errstate(all="ignore"):
        quantized = quantize(values, grid)
        errors = np.abs(quantized.floats.astype(np.float64) - values)
    if not np.isfinite(largest := errors.max(initial=0)):
        largest = errors[np.isfinite(errors)].max(initial=0)
    return float(largest), quantized


def _uv_warning(uvs: Array, integers: Array, mesh: Mesh, grid: RoundingGrid) -> str:
    if grid.extent > FAR_UV_EXTENT and len(finite := uvs.compress(_are_finite(uvs), axis=0)):
        low, high = np.percentile(finite[:: len(finite) // 4096 + 1], [15, 85], axis=0)
        if grid.extent > 4 * (high - low).max():
            return (
                f"a few UVs lie far from the rest, so at {grid.bits} UV bits the others move by up "
                f"to {grid.step / 2:.2g}; move the far ones in, or store exact UVs"
            )
    sides = np.stack([np.arange(len(uvs)), next_corners(mesh.face_sizes)], axis=1)
    collapse = _collapse_warning(uvs, integers, sides, grid, "sides of faces")
    return collapse and f"at {grid.bits} UV bits, {collapse}"


def _are_finite(uvs: Array) -> Array:
    return np.isfinite(uvs[:, 0]) & np.isfinite(uvs[:, 1])


def _collapse_warning(
    values: Array, integers: Array, edges: Array, grid: RoundingGrid, what: str = "edges"
) -> str:
    """A warning of the edges whose ends round to one grid point, with the remedy; or ""."""
    for column in np.ascontiguousarray(integers.T):
        ends = gather(column, edges)
        edges = gather(edges, np.flatnonzero(np.abs(ends[:, 0] - ends[:, 1]) <= 1))
    if not len(edges):
        return ""
    tails, heads = values[edges.T]
    apart = (tails != heads).any(axis=1) & (np.isfinite(tails) & np.isfinite(heads)).all(axis=1)
    tails, heads = tails[apart], heads[apart]

    def collapsed(bits: int) -> int:
        finer = replace(grid, bits=bits)
        return int((finer.integers(tails) == finer.integers(heads)).all(axis=1).sum())

    if not (count := collapsed(grid.bits)):
        return ""
    enough = next((bits for bits in range(grid.bits + 1, MAX_BITS + 1) if not collapsed(bits)), 0)
    remedy = f"{enough} bits" if enough else "only exact values (0 bits)"
    return f"{count:,} of its {what} collapse to a point; {remedy} would keep them"
