"""The places of a finding: its elements, in groups that touch each other."""

import numpy as np

from ..arrays import (
    Array,
    first_equal,
    first_equal_row,
    indices,
    number_groups,
    owners_of,
    run_heads,
)
from ..graphs import least_connected
from ..mesh import Mesh
from .shown import corners_of

# Vertices count as one place if they agree to this share of the mesh's size.
_COINCIDENT = 1e-6


def places_of(mesh: Mesh, domain: str, elements: Array) -> Array:
    """By element: its place. Places are numbered from 0, in the order of their first elements."""
    vertices, owner = vertices_of(mesh, domain, elements)
    if domain == "POINT":
        listed = np.isin(mesh.edges, elements).all(axis=1)
        twins = np.stack([elements, elements[first_equal_row(_rounded(mesh)[elements])]], axis=1)
        tails, heads = np.concatenate([mesh.edges[listed], twins]).T
        firsts = elements
    else:
        firsts = vertices[np.searchsorted(owner, indices(len(elements)))]
        tails, heads = vertices, firsts[owner]
    least = least_connected(len(mesh.positions), tails, heads)
    return number_groups(first_equal(least[firsts]))[0]


def vertices_of(mesh: Mesh, domain: str, elements: Array) -> tuple[Array, Array]:
    """The vertices of each element in turn, and for each its element's index in `elements`."""
    if domain == "POINT":
        return elements, indices(len(elements))
    if domain == "EDGE":
        return mesh.edges[elements].ravel(), indices(len(elements)).repeat(2)
    return mesh.corner_verts[corners_of(mesh, elements)], owners_of(mesh.face_sizes[elements])


def boxes_of(mesh: Mesh, domain: str, elements: Array) -> Array:
    """(places, 2, 3): the lowest and the highest corner of each place."""
    vertices, owner = vertices_of(mesh, domain, elements)
    place = places_of(mesh, domain, elements)[owner]
    order = np.argsort(place, kind="stable")
    points = mesh.positions[vertices[order]]
    starts = np.flatnonzero(run_heads(place[order]))
    return np.stack([np.fmin.reduceat(points, starts), np.fmax.reduceat(points, starts)], axis=1)


def _rounded(mesh: Mesh) -> Array:
    """The positions on an integer grid, where coincident vertices are equal."""
    positions = np.nan_to_num(mesh.positions, posinf=0, neginf=0).astype(np.float64)
    step = _COINCIDENT * np.abs(positions).max(initial=0) or 1
    return np.rint(positions / step).astype(np.int32)
