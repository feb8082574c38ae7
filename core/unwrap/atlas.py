"""Unwrap one mesh, or several into one texture: the steps in order, and their result."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, first_equal_row, inverse, owners_of
from ..measures import signed_areas
from ..mesh import Mesh, next_corners
from ..packing import free_cells, pack
from ..steps import Steps, T, finish, stage
from ..surface.surface import surface_of
from .causes import stray_vertex
from .domain import domain_of
from .inputs import MeshInput, input_of, joined, joined_mirror, without_pinned
from .measure import (
    UVQuality,
    as_complex,
    measure_uvs,
    overlap_and_coverage,
    singular_values,
    stretches,
)
from .search import find_layout
from .symmetry import VertexMirror
from .triangles import planar_shapes

STRETCH_RANGE = (0.01, 0.5)
MARGIN_RANGE = (0.0, 0.1)


class UnwrapError(ValueError):
    """There is no map to be had. The message names the cause and the remedy."""


class Options(NamedTuple):
    max_stretch: float = 0.1
    fill_texture: bool = True
    symmetry: bool = True
    margin: float = 0.002


@dataclass(frozen=True, eq=False)
class Unwrapped:
    """The result of an unwrap.

    seams    bool by edge
    uvs      (corners, 2) float32, inside the unit square
    quality  what was measured on these UVs. Pinned faces count only in its coverage and its
             stretch by face, and where other faces overlap them.
    margin   the least gap between islands: as asked, unless that left too little room
    """

    seams: Array
    uvs: Array
    quality: UVQuality
    margin: float


def unwrap_mesh(
    mesh: Mesh,
    *,
    max_stretch: float = 0.1,
    fill_texture: bool = True,
    symmetry: bool = True,
    margin: float = 0.002,
    existing: Array | None = None,
    avoid: Array | None = None,
    prefer: Array | None = None,
) -> Unwrapped:
    """Choose short seams that keep the stretch within a limit, then flatten and pack.

    max_stretch   the limit, about the root mean square of log(scale)
    fill_texture  split islands further where that fills the texture better
    symmetry      mirror the seams if the mesh is symmetric
    margin        the gap between islands, as a share of the texture's width

    `existing`, `avoid` and `prefer` are as for `find_seams`. Takes any mesh with finite positions.
    Slivers can keep a map from meeting the limit, so read the result's `quality`. Raises ValueError
    if they are too thin to be flattened at all.
    """
    mesh_input = input_of(mesh._checked(), existing=existing, avoid=avoid, prefer=prefer)
    return finish(unwrap_steps([mesh_input], Options(max_stretch, fill_texture, symmetry, margin)))


def unwrap_steps(inputs: list[MeshInput], options: Options) -> Steps[Unwrapped]:
    """`unwrap_mesh` as a long job, for several meshes that share one texture.

    The result covers the edges, corners and faces of all the inputs, in order.
    """
    for name, (low, high) in (("max_stretch", STRETCH_RANGE), ("margin", MARGIN_RANGE)):
        # Blender's properties are float32, and so a little off at the ends of the range.
        if not low - 1e-6 <= (value := getattr(options, name)) <= high + 1e-6:
            raise ValueError(f"{name} is {value}; give it a number from {low} to {high}.")
    whole = joined(inputs)
    rest, is_free = without_pinned(whole)
    uvs, margin = whole.uvs.astype(np.float32), options.margin
    seams = whole.preferences.existing.copy()
    if is_free.any():
        mirror = joined_mirror(inputs, options.symmetry)
        yield 0.01
        pinned = whole.triangles[~is_free[whole.triangles[:, 0]]]
        room = free_cells(as_complex(uvs[pinned]), margin) if len(pinned) else None
        unwrapping = _unwrap(rest, mirror, options, room, texel_density(whole, uvs, pinned))
        try:
            uvs[is_free], margin = yield from stage(_monotonic(unwrapping), 0.01, 0.97)
        except np.linalg.LinAlgError:
            cause = stray_vertex(inputs) or "Remesh the mesh, or subdivide its longest edges."
            raise UnwrapError(f"Some faces are too long and thin to flatten. {cause}") from None
    seams |= parted_edges(whole.mesh, uvs)
    yield 0.98
    quality = quality_of(whole, uvs)
    if is_free.any() and not is_free.all():
        own = quality_of(rest, uvs[is_free])
        triangles = whole.triangles
        with_pinned = overlap_and_coverage(as_complex(uvs[triangles]), is_free[triangles[:, 0]])[0]
        quality = replace(
            own,
            overlap=max(own.overlap, with_pinned),
            coverage=quality.coverage,
            face_stretch=quality.face_stretch,
        )
    return Unwrapped(seams, uvs, quality, margin)


def quality_of(mesh_input: MeshInput, uvs: Array) -> UVQuality:
    """Measure these UVs, which are by corner, on the input's triangles."""
    mesh, triangles = mesh_input.mesh, mesh_input.triangles
    face = owners_of(mesh.face_sizes)[triangles[:, 0]]
    return measure_uvs(mesh_input.positions, mesh.corner_verts[triangles], face, uvs[triangles])


def face_stretch(mesh_input: MeshInput) -> Array:
    """By face: its stretch under the input's own UVs. Quicker than `quality_of`."""
    mesh, triangles = mesh_input.mesh, mesh_input.triangles
    face = owners_of(mesh.face_sizes)[triangles[:, 0]]
    shapes = planar_shapes(mesh_input.positions[mesh.corner_verts[triangles.T]])
    return stretches(*singular_values(shapes, as_complex(mesh_input.uvs[triangles])), face)[1]


def parted_edges(mesh: Mesh, uvs: Array) -> Array:
    """By edge: the UV map is cut there. It has several faces, and one shares its UVs with none."""
    edge, following = mesh.corner_edges(), next_corners(mesh.face_sizes)
    corners = np.flatnonzero(edge >= 0)
    ends = np.stack([corners, following[corners]], axis=1)
    is_backwards = mesh.corner_verts[corners] > mesh.corner_verts[following[corners]]
    ends[is_backwards] = ends[is_backwards, ::-1]
    # Adding 0 turns -0.0 into 0.0.
    uv_bits = (uvs[ends] + np.float32(0)).reshape(-1, 4).view(np.int32)
    rows = np.hstack([edge[corners, None], uv_bits])
    first = first_equal_row(rows.astype(np.int32))
    is_alone = np.bincount(first)[first] == 1
    count = len(mesh.edges)
    has_several = np.bincount(edge[corners], minlength=count) > 1
    return has_several & (np.bincount(edge[corners[is_alone]], minlength=count) > 0)


def texel_density(mesh_input: MeshInput, uvs: Array, triangles: Array) -> float:
    """Length in the map over length on the surface, for these triangles; 0 if they have no area."""
    points = mesh_input.positions[mesh_input.mesh.corner_verts[triangles.T]]
    area = signed_areas(planar_shapes(points)).sum()
    uv_area = np.abs(signed_areas(as_complex(uvs[triangles]))).sum()
    return float(np.sqrt(uv_area / area)) if area else 0.0


def _monotonic(steps: Steps[T]) -> Steps[T]:
    """The same job, with progress that never falls, although the searches repeat their stages."""
    done = 0.0
    while True:
        try:
            done = max(done, next(steps))
        except StopIteration as stop:
            return stop.value
        yield done


def _unwrap(
    mesh_input: MeshInput,
    mirror: VertexMirror,
    options: Options,
    room: Array | None,
    scale: float,
) -> Steps[tuple[Array, float]]:
    """The UVs, and the margin that was kept.

    `room` marks the texture's free cells, and `scale` is that of the pinned faces, or 0.
    """
    surface = surface_of(mesh_input.mesh)
    yield 0.01
    # Scaled into the unit cube, so that no tolerance depends on the units.
    points = mesh_input.positions - mesh_input.positions.min(axis=0)
    size = points.max() or 1
    points /= size
    building = domain_of(surface, points, mesh_input.triangles, mesh_input.preferences, mirror)
    domain = yield from stage(building, 0.01, 0.03)
    has_seams = bool(mesh_input.preferences.existing.any())
    search = find_layout(domain, options.max_stretch, options.fill_texture, has_seams)
    layout = yield from stage(search, 0.03, 0.9)
    island = domain.island_of_faces(layout.cut)
    # Orienting the surface turned some faces over. An island mostly of those is turned back.
    balance = np.bincount(island, np.where(surface.gluing.flipped, -1, 1) * domain.face_area)
    island = island[domain.polygons.face]
    uv = np.where(balance[island] < 0, layout.uv.conj(), layout.uv)
    outlines = domain.outlines(layout.cut, uv)
    packing = yield from stage(pack(outlines, options.margin, room, scale * size), 0.9, 1)
    if packing is None:
        raise UnwrapError("The pinned faces leave no room in the texture; unpin or shrink some.")
    uv = (uv * packing.turn[island] + packing.shift[island])[inverse(surface.gluing.source_corner)]
    return np.clip(np.stack([uv.real, uv.imag], axis=1), 0, 1), packing.margin
