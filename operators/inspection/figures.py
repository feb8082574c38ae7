"""What each view shows, as layers of strokes in the mesh's own space. Needs no Blender."""

from typing import NamedTuple

import numpy as np

from ...core import Mesh
from ...core.arrays import Array, indices, owners_of, starts_of
from ...core.cuts.loops import loops_of
from ...core.mesh import next_corners
from ...core.surface.closure import FACE_CENTRE
from ...core.surface.halfedges import next_side
from ...core.surface.surface import Surface
from ...core.wood.on_mesh import MeshWood
from . import pens
from .pens import Pen

NEVER = 2.0


class Layer(NamedTuple):
    """Things drawn with one pen. A figure is a list of layers, from the lowest to the top.

    points  float32 (n, 2, 3), from tail to head; (n, 3, 3) for a pen that fills
    times   float32 (n, 2): when each appears in the replay, from 0 to 1, and when it goes
    aside   (n, 3), for a pen that shifts: the same shift as a direction in space
    """

    pen: Pen
    points: Array
    times: Array
    aside: Array | None = None


def layer(
    pen: Pen,
    points: Array,
    appears: Array | float = 0,
    goes: Array | float = NEVER,
    aside: Array | None = None,
) -> Layer:
    """Leaves out whatever has a coordinate that is not finite."""
    times = np.empty((len(points), 2), np.float32)
    times[:, 0], times[:, 1] = appears, goes
    finite = np.isfinite(points).all(axis=(1, 2))
    points = points[finite].astype(np.float32, copy=False)
    return Layer(pen, points, times[finite], None if aside is None else aside[finite])


def wood_figure(
    wood: MeshWood, view: str, *, virtual: bool = True, replay: bool = False, root_face: int = 0
) -> list[Layer]:
    """One of the wood's views. With `replay`, also the conquered region, its front and handles."""
    drawing = _WoodDrawing(wood, virtual)
    if view in ("CUT_GRAPH", "LOOPS"):
        colors, body = (0, 1, 2), drawing.cut_graph(with_trees=view == "CUT_GRAPH")
    else:
        colors = (0, 1, 2) if view == "WOOD" else (int(view.removeprefix("COLOR_")),)
        body = drawing.arrows(colors)
    root = [] if view == "LOOPS" else drawing.root_faces(root_face)
    layers = [*root[:2], *body, *drawing.special_edges(colors), *root[2:]]
    if replay:
        layers = [drawing.conquered(), *layers, drawing.front(), *drawing.splits_and_merges()]
    return _not_empty(layers)


def seams_figure(mesh: Mesh, seams: Array) -> list[Layer]:
    return _not_empty([layer(pens.SEAM, mesh.positions[mesh.edges[seams]])])


def handles_figure(mesh: Mesh, loops: list[Array]) -> list[Layer]:
    """`loops` are edges. A ring stands in for each loop while it is too small to be seen."""
    if not loops:
        return []
    segments = [mesh.positions[mesh.edges[loop]] for loop in loops]
    boxes = np.array([[points.min(axis=(0, 1)), points.max(axis=(0, 1))] for points in segments])
    return _not_empty(
        [layer(pens.HANDLE, np.concatenate(segments)), layer(pens.HANDLE_MARK, boxes)]
    )


def finding_figure(mesh: Mesh, domain: str, elements: Array) -> list[Layer]:
    """Faces are outlined, since one with no area would not show."""
    if domain == "POINT":
        return _not_empty([layer(pens.PICKED_VERTEX, mesh.positions[elements[:, None][:, [0, 0]]])])
    if domain == "EDGE":
        return _not_empty([layer(pens.PICKED_EDGE, mesh.positions[mesh.edges[elements]])])
    corners = np.flatnonzero(np.isin(owners_of(mesh.face_sizes), elements))
    sides = mesh.corner_verts[np.stack([corners, next_corners(mesh.face_sizes)[corners]], axis=1)]
    outline = pens.PICKED_EDGE._replace(weight=1.0, thins=True)
    return _not_empty([layer(outline, mesh.positions[sides])])


def drawn_positions(surface: Surface) -> Array:
    """By vertex of the closure. A quad's centre moves onto the diagonal that Blender draws.

    The mean of a bent quad lies off its two triangles, and lines to it would dive under them.
    """
    mesh, positions = surface.mesh, surface.positions.copy()
    quads = mesh.face_sizes == 4
    centres = np.flatnonzero(surface.closure.role == FACE_CENTRE)[quads[mesh.face_sizes > 3]]
    a, b, c, d = mesh.positions[
        mesh.corner_verts[starts_of(mesh.face_sizes)[quads] + indices(4)[:, None]]
    ]
    with np.errstate(all="ignore"):
        folds = (np.cross(b - a, c - a) * np.cross(d - a, c - a)).sum(axis=1) > 0
        positions[centres] = np.where(folds[:, None], b + d, a + c) / 2
    return positions


def _not_empty(layers: list[Layer]) -> list[Layer]:
    return [each for each in layers if len(each.points)]


class _WoodDrawing:
    """The layers that the wood's views are made of. Masks and indices are of half-edges."""

    def __init__(self, wood: MeshWood, virtual: bool) -> None:
        half_edges, conquest = wood.surface.closure.half_edges, wood.conquest
        self._wood, self._twin = wood, half_edges.twin
        self._positions = drawn_positions(wood.surface)
        self._ends = np.stack([half_edges.origin, half_edges.target], axis=1)
        self._real = wood.surface.edges >= 0
        self._shown = self._real | virtual
        self._once = indices(len(self._twin)) < self._twin
        self._last_step = max(len(conquest.fan_sizes) - 1, 1)
        self._taken = np.repeat(conquest.triangle_steps, 3) / self._last_step
        # An edge gets its colour when the second of its triangles is conquered.
        self._colored = np.maximum(self._taken, self._taken[self._twin])
        # A split and its merge come between two steps.
        self._crossed = (conquest.handle_steps - 0.5) / self._last_step

    def arrows(self, colors: tuple[int, ...]) -> list[Layer]:
        arrows = self._wood.arrows
        plain = arrows.forward & ~arrows.special
        return self._edges(
            [(pens.COLORS[color], plain & (arrows.color == color)) for color in colors]
        )

    def cut_graph(self, with_trees: bool) -> list[Layer]:
        loops, plain = loops_of(self._wood), self._once & ~self._wood.arrows.special
        trees = [(pens.CUT_GRAPH, plain & self._wood.cut_graph & ~loops)] if with_trees else []
        return self._edges([*trees, (pens.LOOP, plain & loops)])

    def special_edges(self, colors: tuple[int, ...]) -> list[Layer]:
        """Each copy lies on the side of its own triangle, on a band that holds the two."""
        arrows, special = self._wood.arrows, self._wood.conquest.special.ravel()
        halves = np.stack([special, self._twin[special]])
        wanted = np.isin(arrows.color[halves], colors) & self._shown[halves]
        banded = wanted.any(axis=0)
        band = layer(pens.SPECIAL, self._points(special[banded]), self._crossed.repeat(2)[banded])
        layers, copies = [band], halves[wanted]
        for color in colors:
            for forward, side in ((True, 1), (False, -1)):
                some = copies[(arrows.color[copies] == color) & (arrows.forward[copies] == forward)]
                pen = pens.COLORS[color]._replace(shift=side * pens.COPY_SHIFT, thins=False)
                points = self._points(some)[:, ::side]
                layers.append(layer(pen, points, self._taken[some], aside=self._inwards(some)))
        return layers

    def root_faces(self, root_face: int) -> list[Layer]:
        """The root face of each piece, its outer edges, and a ring that finds the chosen one."""
        face, roots = self._wood.surface.closure.face, self._wood.roots // 3
        triangles = np.flatnonzero(np.isin(face, face[roots]))
        appears = np.zeros(len(self._wood.surface.mesh.face_sizes))
        appears[face[roots]] = self._taken[3 * roots]
        outer = (3 * roots[:, None] + indices(3)).ravel()
        outer = outer[self._shown[outer]]
        chosen = self._triangles(np.flatnonzero(face == root_face)).reshape(1, -1, 3)
        box = (
            np.stack([chosen.min(axis=1), chosen.max(axis=1)], axis=1)
            if chosen.size
            else chosen[:0]
        )
        return [
            layer(pens.ROOT_FACE, self._triangles(triangles), appears[face[triangles]]),
            layer(pens.ROOT_EDGE, self._points(outer), self._taken[outer]),
            layer(pens.ROOT_MARK, box),
        ]

    def conquered(self) -> Layer:
        triangles = np.flatnonzero(self._wood.surface.closure.face >= 0)
        return layer(pens.CONQUERED, self._triangles(triangles), self._taken[3 * triangles])

    def front(self) -> Layer:
        """An edge is on the front while just one of its triangles is conquered."""
        first = np.flatnonzero(self._taken < self._colored)
        return layer(pens.FRONT, self._points(first), self._taken[first], self._colored[first])

    def splits_and_merges(self) -> list[Layer]:
        middles = self._points(self._wood.conquest.special.T.ravel()).mean(axis=1, keepdims=True)
        splits, merges = np.split(middles.repeat(2, axis=1), 2)
        return [layer(pens.SPLIT, splits, self._crossed), layer(pens.MERGE, merges, self._crossed)]

    def _edges(self, groups: list[tuple[Pen, Array]]) -> list[Layer]:
        """The virtual edges of all the groups, and the real ones over them."""
        virtual = [(pen.virtual(), mask & self._shown & ~self._real) for pen, mask in groups]
        real = [(pen, mask & self._real) for pen, mask in groups]
        return [layer(pen, self._points(mask), self._colored[mask]) for pen, mask in virtual + real]

    def _inwards(self, half_edges: Array) -> Array:
        """Unit vectors at right angles to the half-edges, into their triangles."""
        tails, heads = self._points(half_edges).transpose(1, 0, 2)
        apexes = self._points(next_side(half_edges))[:, 1]
        with np.errstate(all="ignore"):
            inwards = np.cross(np.cross(heads - tails, apexes - tails), heads - tails)
            inwards /= np.linalg.norm(inwards, axis=1, keepdims=True)
        return np.where(np.isfinite(inwards), inwards, 0)

    def _points(self, half_edges: Array) -> Array:
        points: Array = self._positions[self._ends[half_edges]]
        return points

    def _triangles(self, triangles: Array) -> Array:
        points: Array = self._positions[self._wood.surface.closure.half_edges.triangles[triangles]]
        return points
