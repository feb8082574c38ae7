"""The analysis record: a mesh's parts, each of which may be several pieces of its closure."""

from dataclasses import dataclass, field
from functools import cache, cached_property, wraps
from typing import Any, TypeVar

import numpy as np

from ..arrays import INDEX, Array, first_of_each, indices, number_groups, starts_of
from ..graphs.components import least_connected
from ..mesh import Mesh
from ..surface.surface import Surface, surface_of
from .contacts import Contacts, contacts_of, edges_with_sides, vertices_with_several
from .defects import Defect, find_defects
from .holes import Boundaries, Hole, find_holes
from .welding import unwelded_vertices, weld_targets, welded
from .winding import winding_of

T = TypeVar("T")


@dataclass(frozen=True)
class Part:
    """Faces that are connected through shared vertices.

    vertices, faces, holes  counts
    genus                   the number of handles; holes do not add to it
    genus_defined           the part is an orientable manifold, apart from flipped faces.
                            If not, `genus` is the sum over the surfaces that it was cut into.
    orientable              it has no Möbius twist
    """

    vertices: int
    faces: int
    genus: int
    holes: int
    genus_defined: bool
    orientable: bool


@dataclass(frozen=True)
class Welded:
    """What a mesh has once its unwelded vertices are welded. `parts` and `holes` are counts."""

    parts: int
    genus: int
    holes: int
    genus_defined: bool


def _also_takes_rims(record: type[T]) -> type[T]:
    """Let the constructor take `boundaries` under the name that release 1.0 gave it."""
    initialize = record.__init__

    @wraps(initialize)
    def with_rims(self: T, *values: Any, **fields: Any) -> None:
        if "rims" in fields:
            fields["boundaries"] = fields.pop("rims")
        initialize(self, *values, **fields)

    record.__init__ = with_rims  # type: ignore[assignment, method-assign]
    return record


@_also_takes_rims
@dataclass(frozen=True, eq=False)
class Analysis:
    """All that `analyze` finds. Loose edges and loose vertices are defects, in no part.

    parts                    in the order of their first faces
    genus, genus_defined     over all parts
    defects                  only the kinds that were found
    cut_edges, cut_vertices  the mesh's elements that were split in order to get a genus
    face_part                by face: an index into `parts`
    welded                   None unless the mesh has unwelded vertices
    """

    parts: list[Part]
    genus: int
    genus_defined: bool
    boundaries: Boundaries = field(repr=False)
    defects: list[Defect]
    cut_edges: Array
    cut_vertices: Array
    face_part: Array
    welded: Welded | None = None

    @property
    def hole_count(self) -> int:
        return len(self.boundaries.sizes)

    @cached_property
    def holes(self) -> list[Hole]:
        return self.boundaries.holes()

    @property
    def rims(self) -> Boundaries:
        """Another name for `boundaries`, which scripts may use."""
        return self.boundaries


def analyze(mesh: Mesh) -> Analysis:
    """The parts, genus, holes and defects of any mesh. Never fails, and changes nothing."""
    return analyze_surface(surface_of(mesh))


def analyze_surface(surface: Surface) -> Analysis:
    """`analyze`, for a caller that has glued the mesh already."""
    polygons = surface.gluing.polygons
    contacts = contacts_of(surface)
    piece_part = _parts_of_pieces(surface)
    face_part = piece_part[surface.closure.piece[polygons.vertex[starts_of(polygons.face_sizes)]]]
    boundaries = find_holes(surface, contacts, face_part)
    winding = winding_of(surface, contacts)
    parts = _describe_parts(surface, contacts, piece_part, face_part, boundaries, winding.twisted)
    open_sides = surface.gluing.source_side[contacts.face_count == 1]
    target = weld_targets(surface.mesh, open_sides) if len(open_sides) else indices(0)
    unwelded = unwelded_vertices(target)
    return Analysis(
        parts,
        sum(part.genus for part in parts),
        all(part.genus_defined for part in parts),
        boundaries,
        find_defects(surface, contacts, winding, unwelded),
        edges_with_sides(surface, contacts.cut),
        vertices_with_several(surface, indices(polygons.vertex_count)).astype(INDEX),
        face_part,
        _count_welded(surface.mesh, target) if len(unwelded) else None,
    )


def once_welded(surface: Surface) -> Welded | None:
    """`analyze_surface(surface).welded`, without the cost of the rest of the analysis."""
    if (surface.gluing.polygons.twin >= 0).all():
        return None
    target = weld_targets(surface.mesh)
    return _count_welded(surface.mesh, target) if len(unwelded_vertices(target)) else None


def _count_welded(mesh: Mesh, target: Array) -> Welded:
    """The counts after this weld, and after any further weld that it makes possible."""
    after = analyze(welded(mesh, target))
    counts = len(after.parts), after.genus, after.hole_count, after.genus_defined
    return after.welded or Welded(*counts)


def _first_fans(surface: Surface) -> Array:
    """By fan: the first fan of the same vertex of the mesh."""
    source = surface.gluing.source_vertex
    return first_of_each(source, len(surface.mesh.positions))[source]


def _parts_of_pieces(surface: Surface) -> Array:
    """By piece of the closure: its part. Pieces that have copies of one vertex are one part."""
    piece, first = surface.closure.piece, _first_fans(surface)
    copies = np.flatnonzero(first != indices(len(first)))
    count = len(surface.closure.first_triangles)
    return number_groups(least_connected(count, piece[copies], piece[first[copies]]))[0]


def _describe_parts(
    surface: Surface,
    contacts: Contacts,
    piece_part: Array,
    face_part: Array,
    boundaries: Boundaries,
    twisted: Array,
) -> list[Part]:
    closure, gluing = surface.closure, surface.gluing

    def tally(parts: Array) -> Array:
        return np.bincount(parts, minlength=int(piece_part.max(initial=-1)) + 1)

    first = _first_fans(surface)
    fan_part, is_copy = piece_part[closure.piece[: len(first)]], first != indices(len(first))
    cuts = tally(fan_part[is_copy]) + tally(face_part[gluing.polygons.face[contacts.cut]])
    columns = (
        tally(fan_part[~is_copy]),
        tally(face_part),
        tally(np.repeat(piece_part, closure.genus)),
        tally(boundaries.parts),
        cuts == 0,
        tally(face_part[gluing.polygons.face[twisted]]) == 0,
    )
    # Thousands of parts are mostly alike, and can share a record.
    return list(map(cache(Part), *(column.tolist() for column in columns)))
