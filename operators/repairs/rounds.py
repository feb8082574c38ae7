"""Apply remedies until they no longer help, and measure what they did."""

from collections import Counter
from collections.abc import Callable, Collection
from typing import NamedTuple

import bpy
import numpy as np

from ...core import Analysis, Mesh, analyze
from ...core.analysis import DEFECT_KINDS, counted, holes_of
from ...core.arrays import Array
from ...core.steps import Steps, finish, stage
from ..refusal import RefusalError, check_local
from ..scene.editing import MeshEdit
from ..state.snapshot import take_snapshot
from . import cleaning
from .filling import fill_holes
from .welding import merge_duplicate_edges, weld


class Repair(NamedTuple):
    """The outcome for one kind of defect.

    `fixed` and `left` count elements or holes. `is_clean` means that none is left, and that there
    was no warning.
    """

    kind: str
    fixed: int
    left: int
    message: str
    is_clean: bool


class _Remedy(NamedTuple):
    """A fix, and the words that report it. `apply` gets the elements at fault."""

    apply: Callable[[MeshEdit, Array], Steps[None]]
    verb: str
    noun: str
    plural: str = ""


# In the order of use, since a remedy can uncover defects of the later kinds.
_REMEDIES = {
    "degenerate_faces": _Remedy(cleaning.rebuild_collapsed_faces, "Rebuilt", "collapsed face"),
    "duplicate_edges": _Remedy(merge_duplicate_edges, "Deleted", "duplicate edge"),
    "duplicate_faces": _Remedy(cleaning.delete_faces, "Deleted", "duplicate face"),
    "unwelded_vertices": _Remedy(weld, "Welded", "vertex", "vertices"),
    "loose_edges": _Remedy(cleaning.delete_edges, "Deleted", "loose edge"),
    "loose_vertices": _Remedy(
        cleaning.delete_vertices, "Deleted", "loose vertex", "loose vertices"
    ),
    "flipped_faces": _Remedy(cleaning.flip_faces, "Flipped", "face"),
    "holes": _Remedy(fill_holes, "Filled", "hole"),
    "non_manifold_vertices": _Remedy(
        cleaning.split_vertices, "Split", "pinched vertex", "pinched vertices"
    ),
}
FIXABLE = tuple(sorted(_REMEDIES, key=lambda kind: kind == "holes"))
# These change which vertices or edges a face uses.
_REWIRING = set(_REMEDIES) - {"degenerate_faces", "duplicate_faces", "loose_vertices", "holes"}
_MOST_ROUNDS = 8
# Each application of a remedy gets this share of the progress that is left. One is usually enough.
_SHARE_OF_PROGRESS = 0.8


def repair(obj: bpy.types.Object, kinds: Collection[str], max_edges: int = 0) -> list[Repair]:
    """Fix these kinds of `FIXABLE`, with one entry for each that the mesh turns out to have.

    Only holes of up to `max_edges` edges are filled, or all if that is 0. If this raises an error,
    the mesh is as it was.
    """
    if unknown := sorted(set(kinds) - set(FIXABLE)):
        raise RefusalError(f"There is no fix for {unknown[0]!r}; use one of {', '.join(FIXABLE)}.")
    check_local(obj.data)
    geometry = take_snapshot(obj.data).geometry
    analysis = analyze(geometry)
    if not any(_faults(analysis, kind, max_edges)[0] for kind in kinds):
        return []
    work = MeshInRepair(MeshEdit(obj.data, geometry), analysis)
    repairs = finish(work.fix(kinds, max_edges))
    work.write(obj.data)
    return repairs


class MeshInRepair:
    """An edit, its latest analysis, and by kind the warnings of the remedies so far."""

    def __init__(self, edit: MeshEdit, analysis: Analysis) -> None:
        self._edit, self._analysis = edit, analysis
        self._warnings: dict[str, list[str]] = {kind: [] for kind in _REMEDIES}
        self._marked: Counter[str] = Counter()
        self._progress = 0.0

    def fix(self, kinds: Collection[str], max_edges: int) -> Steps[list[Repair]]:
        def faults(kind: str) -> tuple[int, Array]:
            return _faults(self._analysis, kind, max_edges)

        fixed: Counter[str] = Counter()
        # By kind: the mesh on which its remedy had no effect.
        stuck: dict[str, Mesh] = {}
        for kind in [kind for kind in _REMEDIES if kind in kinds] * _MOST_ROUNDS:
            mesh, before = self._edit.geometry, faults(kind)[0]
            if before and not (kind in stuck and _is_same(stuck[kind], mesh)):
                yield from self._rebuild_faces_in_the_way(kind)
                yield from self._apply(kind, kind, faults(kind)[1])
                fixed[kind] += max(before - faults(kind)[0], 0)
                stuck[kind] = mesh
        return [self._outcome(kind, amount, faults(kind)[0]) for kind, amount in fixed.items()]

    def fill_listed_hole(self, index: int, max_edges: int) -> Steps[list[Repair]]:
        """Fill the hole in this row of the list. The last row of a long list has several."""
        before, rows = self._analysis, holes_of(self._analysis)
        if not rows:
            raise RefusalError("The mesh has no holes.")
        if index >= len(rows):
            raise RefusalError(
                f"The list of holes has {counted(len(rows), 'row')}; choose one of them."
            )
        wanted, edges = _hole_edges(before, max_edges, rows[index].elements)
        if not wanted:
            return []
        yield from self._apply("holes", "holes", edges)
        filled = min(max(before.hole_count - self._analysis.hole_count, 0), wanted)
        return [self._outcome("holes", filled, wanted - filled)]

    def write(self, mesh: bpy.types.Mesh) -> None:
        if not _is_same(self._edit.original, self._edit.geometry):
            self._edit.write(mesh)

    def _rebuild_faces_in_the_way(self, kind: str) -> Steps[None]:
        """Rebuild the collapsed faces at this kind's elements. BMesh cannot rewire those."""
        elements, collapsed = (_faults(self._analysis, k)[1] for k in (kind, "degenerate_faces"))
        if kind in _REWIRING and len(collapsed):
            faces = cleaning.faces_at(self._edit, collapsed, DEFECT_KINDS[kind].domain, elements)
            if len(faces):
                rebuilt = counted(len(faces), "collapsed face")
                self._warnings[kind].append(f"First rebuilt {rebuilt} there.")
                yield from self._apply("degenerate_faces", kind, faces)

    def _apply(self, remedy: str, kind: str, elements: Array) -> Steps[None]:
        """Apply a remedy, and report its warnings under `kind`."""
        edit, start = self._edit, self._progress
        self._progress += _SHARE_OF_PROGRESS * (1 - start)
        edit.warnings, edit.marked = self._warnings[kind], 0
        yield from stage(_REMEDIES[remedy].apply(edit, elements), start, self._progress)
        yield self._progress
        edit.warnings += edit.lost_bindings()
        self._marked[kind] += edit.marked
        edit.settle()
        yield self._progress
        self._analysis = analyze(edit.geometry)

    def _outcome(self, kind: str, fixed: int, left: int) -> Repair:
        _, verb, noun, plural = _REMEDIES[kind]
        rest = f"; {left:,} {'is' if left == 1 else 'are'} left." if left else "."
        warnings = list(dict.fromkeys(self._warnings[kind]))
        welded = self._analysis.welded
        if kind == "holes" and left and welded and welded.holes < left:
            warnings.append("Some are only cracks between unwelded faces; weld those.")
        sentences = [f"{verb} {counted(fixed, noun, plural)}{rest}", *warnings]
        if marked := self._marked[kind]:
            sentences.append(
                f"Marked {counted(marked, 'edge')} sharp, so that the shading stays; "
                "Edge > Clear Sharp smooths it."
            )
        return Repair(kind, fixed, left, " ".join(sentences), not left and not warnings)


def _is_same(a: Mesh, b: Mesh) -> bool:
    """Whether they have the same elements. No remedy moves a vertex."""
    pairs = (a.edges, b.edges), (a.face_sizes, b.face_sizes), (a.corner_verts, b.corner_verts)
    return len(a.positions) == len(b.positions) and all(np.array_equal(*pair) for pair in pairs)


def _faults(analysis: Analysis, kind: str, max_edges: int = 0) -> tuple[int, Array]:
    """How many faults of this kind there are, and their elements."""
    if kind == "holes":
        return _hole_edges(analysis, max_edges, analysis.boundaries.edges)
    found = [defect.elements for defect in analysis.defects if defect.kind == kind]
    return (len(found[0]), found[0]) if found else (0, np.zeros(0, int))


def _hole_edges(analysis: Analysis, max_edges: int, among: Array) -> tuple[int, Array]:
    """How many holes along the edges `among` have at most `max_edges`, and their edges."""
    sizes, edges = analysis.boundaries.sizes, analysis.boundaries.edges
    hole = np.repeat(np.arange(len(sizes)), sizes)
    chosen = np.isin(edges, among) & (sizes[hole] <= (max_edges or len(edges)))
    return len(np.unique(hole[chosen])), edges[chosen]
