"""Pieces with identical connectivity, such as a tree's leaves, share one prototype's conquest."""

from dataclasses import dataclass

import numpy as np

from ..arrays import (
    INDEX,
    Array,
    first_equal_run,
    gather,
    indices,
    inverse,
    number_groups,
    owners_of,
    places_in,
    ranges,
    scatter,
    sizes_of,
    stable_order,
    starts_of,
)
from ..steps import Steps
from ..surface.closure import Closure
from .conquest import Conquest, conquer


@dataclass(frozen=True, eq=False)
class Prototypes:
    """The pieces of a closure, grouped into instances of a prototype.

    prototype  by piece: its prototype, numbered in order of appearance
    pieces     by prototype: its first instance
    triangles  the closure's triangles, piece after piece
    sizes      by piece: its number of triangles
    """

    prototype: Array
    pieces: Array
    triangles: Array
    sizes: Array


def find_prototypes(closure: Closure, roots: Array) -> Prototypes:
    """Two pieces share a prototype if their half-edges have the same twins, roles and root."""
    half_edges = closure.half_edges
    if len(roots) < 2:
        own, sizes = indices(len(roots)), np.full(len(roots), len(half_edges.triangles), INDEX)
        return Prototypes(own, own, indices(int(sizes.sum())), sizes)
    piece = closure.piece[half_edges.origin[::3]]
    triangles, sizes = stable_order(piece), np.bincount(piece).astype(INDEX)
    # Only pieces of equal size can be alike.
    first = indices(len(sizes))
    may_repeat = gather(np.bincount(sizes), sizes) > 1
    if len(pieces := may_repeat.nonzero()[0]):
        members = triangles.compress(may_repeat.repeat(sizes))
        first[pieces] = pieces[_first_alike(closure, members, sizes[pieces], roots[pieces])]
    return Prototypes(*number_groups(first), triangles, sizes)


def _first_alike(closure: Closure, triangles: Array, sizes: Array, roots: Array) -> Array:
    """For each of some pieces, the first that is alike. `triangles` lists them piece by piece."""
    half_edges = closure.half_edges
    # By triangle: what turns its half-edges into their indices within its piece.
    shift = np.empty(len(closure.face), INDEX)
    scatter(shift, triangles, 3 * (places_in(sizes) - triangles))
    twin = gather(half_edges.twin.reshape(-1, 3), triangles)
    twin += gather(shift, twin // 3)
    role = gather(closure.role, gather(half_edges.triangles, triangles))
    # Each half-edge's twin and its origin's role, in the narrowest integer that holds both.
    signatures = twin.astype(np.min_scalar_type(12 * int(sizes.max()))) * 4 + role
    return first_equal_run(signatures, sizes, roots + gather(shift, roots // 3))


def repeat_conquest(conquest: Conquest, prototypes: Prototypes) -> Conquest:
    """The conquest of all pieces, from that of the prototypes alone."""
    prototype, sizes = prototypes.prototype, prototypes.sizes
    if len(prototypes.pieces) == len(prototype):
        return conquest
    starts, rank = starts_of(sizes), inverse(prototypes.triangles)
    shift = starts - starts[prototypes.pieces][prototype]

    def moved(half_edges: Array, pieces: Array) -> Array:
        """For half-edges of prototypes, the same half-edges in the given instances."""
        triangles = gather(
            prototypes.triangles, gather(rank, half_edges // 3) + gather(shift, pieces)
        )
        return (3 * triangles + half_edges % 3).astype(INDEX)

    spokes = conquest.spokes[ranges(starts_of(sizes[prototypes.pieces])[prototype], sizes)]
    steps = sizes_of(conquest.first_steps, len(conquest.fan_sizes))[prototype]
    first_steps = starts_of(steps)
    handle_prototype = np.searchsorted(conquest.first_steps, conquest.handle_steps, "right") - 1
    genus = np.bincount(handle_prototype, minlength=len(prototypes.pieces))
    handles = ranges(starts_of(genus)[prototype], genus[prototype])
    owner = owners_of(genus[prototype])
    return Conquest(
        moved(spokes, owners_of(sizes)),
        conquest.fan_sizes[ranges(conquest.first_steps[prototype], steps)],
        first_steps,
        moved(conquest.special[handles], owner[:, None]),
        conquest.handle_steps[handles] + (first_steps - conquest.first_steps[prototype])[owner],
    )


def conquer_pieces(closure: Closure, roots: Array) -> Steps[Conquest]:
    """The conquest of all pieces, running the traversal on the prototypes alone."""
    prototypes = find_prototypes(closure, roots)
    conquest = yield from conquer(closure.half_edges, roots[prototypes.pieces])
    return repeat_conquest(conquest, prototypes)
