"""Weld the vertices that the analysis found to coincide, and merge duplicate edges."""

import bmesh
import numpy as np
from bmesh.types import BMEdge, BMFace, BMVert

from ...core import Mesh
from ...core.analysis import counted, weld_targets
from ...core.arrays import Array, first_equal, first_equal_pair, indices, owners_of
from ...core.mesh import next_corners
from ...core.steps import Steps, stage
from ..scene.edited_normals import keep_shading_apart, restore_normals
from ..scene.editing import MeshEdit, for_each
from ..scene.merged_values import merge_values, read_mergeable

# A share of the largest coordinate: vertices that a shape key moves further apart are distinct.
_KEY_TOLERANCE = 1e-5


def weld(edit: MeshEdit, unwelded: Array) -> Steps[None]:
    target = yield from stage(_targets(edit, unwelded), 0, 0.3)
    ends = target[edit.geometry.edges]
    targets = {
        "POINT": target,
        # An edge of no length goes, and is merged with nothing.
        "EDGE": np.where(np.equal(*ends.T), indices(len(ends)), _first_edges(ends, len(target))),
        "CORNER": _corner_targets(edit.geometry, target),
    }
    fans = yield from stage(_prepare(edit, targets, "Welded vertices or their edges"), 0.3, 0.7)
    vertices, merged = edit.bm.verts, np.flatnonzero(target != indices(len(target)))
    pairs = zip(merged.tolist(), target[merged].tolist(), strict=True)
    merges = {vertices[vertex]: vertices[kept] for vertex, kept in pairs}
    edit.note_merges(merges)
    yield from stage(_merge(edit, merges, fans), 0.7, 1)


def merge_duplicate_edges(edit: MeshEdit, duplicates: Array) -> Steps[None]:
    """Keep one of each set of edges with the same ends.

    A face on one of the others is ripped off at one end, and welded back onto the edge that stays.
    """
    bm, first = edit.bm, _first_edges(edit.geometry.edges, edit.geometry.count("POINT"))
    fans = yield from stage(_prepare(edit, {"EDGE": first}, "They"), 0, 0.3)
    sets: dict[int, list[BMEdge]] = {}
    for index in np.union1d(duplicates, first[duplicates]).tolist():
        sets.setdefault(first[index], []).append(bm.edges[index])
    others = [e for each in sets.values() for e in sorted(each, key=lambda e: e.is_wire)[1:]]
    corners = dict.fromkeys((loop.face, loop.vert) for edge in others for loop in edge.link_loops)
    originals: dict[BMVert, BMVert] = {}

    def rip(corner: tuple[BMFace, BMVert]) -> None:
        if copy := bmesh.utils.face_vert_separate(*corner):
            originals[copy] = corner[1]

    yield from stage(for_each(list(corners), rip), 0.3, 0.7)
    for edge in others:
        if edge.is_valid and edge.is_wire:
            bm.edges.remove(edge)
    yield from stage(_merge(edit, originals, fans), 0.7, 1)


def _first_edges(ends: Array, count: int) -> Array:
    return first_equal_pair(ends[:, 0], ends[:, 1], count)


def _corner_targets(mesh: Mesh, target: Array) -> Array:
    """By corner: the next one if the weld takes its side away but not its face, or else itself."""
    sizes, vertex = mesh.face_sizes, target[mesh.corner_verts]
    following = next_corners(sizes)
    collapses = vertex == vertex[following]
    stays = sizes - np.bincount(owners_of(sizes), collapses) > 2
    return np.where(collapses & stays.repeat(sizes), following, indices(len(vertex)))


def _prepare(edit: MeshEdit, targets: dict[str, Array], subject: str) -> Steps[list[BMVert]]:
    """Before a merge, keep the marks and the shading. Returns the vertices whose fans change."""
    edit.check_can_add()
    fans = yield from stage(keep_shading_apart(edit, targets), 0, 0.4)
    yield from stage(merge_values(edit, read_mergeable(edit), targets, subject), 0.4, 1)
    return fans


def _merge(edit: MeshEdit, targets: dict[BMVert, BMVert], fans: list[BMVert]) -> Steps[None]:
    faces = len(edit.bm.faces)
    yield 0.0
    bmesh.ops.weld_verts(edit.bm, targetmap=targets)
    if len(edit.bm.faces) < faces:
        lost = counted(faces - len(edit.bm.faces), "face")
        edit.warnings.append(f"This removed {lost} that had no area or lay on another face.")
    if fans:
        yield from restore_normals(edit, changed_fans=[each for each in fans if each.is_valid])


def _targets(edit: MeshEdit, unwelded: Array) -> Steps[Array]:
    """By vertex: the vertex that it merges into. A vertex parent stays, or else a hooked one."""
    need = np.zeros(len(edit.geometry.positions), int)
    for holder, held in sorted(edit.held.items(), key=lambda each: not each[0].hook):
        need[[vertex.index for vertex in held]] = 1 if holder.hook else 2
    members = unwelded[np.argsort(-need[unwelded], kind="stable")]
    first = first_equal(weld_targets(edit.geometry)[members])
    if edit.bm.verts.layers.shape and len(members):
        first = yield from _split_by_shape_keys(edit, members, first)
    target = indices(len(need))
    target[members] = members[first]
    return target


def _split_by_shape_keys(edit: MeshEdit, members: Array, first: Array) -> Steps[Array]:
    """Vertices that a shape key moves apart, such as those of closed lips, form separate groups.

    `first` is by member, and names the first member of its group; so does the result.
    """
    keys = edit.shape_layers() if edit.is_editmode else edit.bm.verts.layers.shape.values()
    shapes, first = np.empty((len(members), len(keys), 3)), first.copy()

    def read(place: int) -> None:
        vertex = edit.bm.verts[members[place]]
        shapes[place] = [vertex[key][:] for key in keys]

    yield from for_each(range(len(members)), read)
    names = edit.bm.verts.layers.shape.keys()
    if edit.basis in names:
        moves = shapes - shapes[:, [names.index(edit.basis)]]
    else:
        moves = shapes - edit.geometry.positions[members, None]
    tolerance = _KEY_TOLERANCE * np.abs(shapes[np.isfinite(shapes)]).max(initial=0)
    while len(apart := np.flatnonzero((np.abs(moves - moves[first]) > tolerance).any(axis=(1, 2)))):
        first[apart] = apart[first_equal(first[apart])]
        edit.warnings.append("Vertices that a shape key moves apart were not welded.")
    return first
