"""What cutting a mesh leaves, counted with nothing from the core."""

from typing import NamedTuple

import numpy as np


class Island(NamedTuple):
    euler: int
    rims: int
    rim_sides: int

    @property
    def is_disc(self):
        """A rim of two sides is a slit of one edge, which does not open."""
        return self.euler == 1 and self.rims == 1 and self.rim_sides > 2

    @property
    def genus(self):
        return (2 - self.euler - self.rims) / 2


def groups(count, ones, others):
    """For each item, the least one that a chain of pairs joins it to."""
    label = np.arange(count)
    while (label[ones] != label[others]).any():
        a, b = label[ones], label[others]
        np.minimum.at(label, np.maximum(a, b), np.minimum(a, b))
        while (label[label] != label).any():
            label = label[label]
    return label


def keys_of(mesh, pairs):
    return np.sort(pairs).astype(np.int64) @ [len(mesh.positions), 1]


def sides_of(mesh):
    """For each side of a face: its two corners, that of the lower vertex first, and its key."""
    ends = np.cumsum(mesh.face_sizes)
    corners = np.arange(len(mesh.corner_verts))[:, None] + [0, 1]
    corners[ends - 1, 1] = ends - mesh.face_sizes
    corners = np.take_along_axis(corners, np.argsort(mesh.corner_verts[corners]), axis=1)
    return corners, keys_of(mesh, mesh.corner_verts[corners])


def face_counts(mesh):
    """The numbers of faces that occur on an edge."""
    return set(np.unique(sides_of(mesh)[1], return_counts=True)[1].tolist())


def islands(mesh, seams=None):
    """The islands that faces form across edges that have two of them and are no seams."""
    corners, keys = sides_of(mesh)
    _, edge, crowd = np.unique(keys, return_inverse=True, return_counts=True)
    is_joined = (crowd[edge] == 2) & (np.ptp(mesh.corner_verts[corners], axis=1) > 0)
    if seams is not None:
        is_joined &= ~np.isin(keys, keys_of(mesh, mesh.edges[seams]))
    joined = corners[is_joined][np.argsort(keys[is_joined])]
    one, other, rim = joined[0::2], joined[1::2], corners[~is_joined]
    face = np.repeat(np.arange(len(mesh.face_sizes)), mesh.face_sizes)
    island = groups(len(mesh.face_sizes), face[one[:, 0]], face[other[:, 0]])
    vertex = groups(len(face), one.ravel(), other.ravel())
    loop = groups(len(face), *vertex[rim].T)

    def count(corners):
        return np.bincount(island[face[corners]], minlength=len(island))

    faces = np.bincount(island, minlength=len(island))
    euler = count(np.unique(vertex)) - count(one[:, 0]) - count(rim[:, 0]) + faces
    rows = np.stack([euler, count(np.unique(loop[vertex[rim]])), count(rim[:, 0])], axis=1)
    return [Island(*row) for row in rows[faces > 0].tolist()]


def length_of(mesh, edges):
    ends = mesh.positions[mesh.edges[edges]].astype(float)
    return float(np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum())


def assert_discs(mesh, seams, count=None):
    found = islands(mesh, seams)
    assert [island for island in found if not island.is_disc] == []
    assert count is None or len(found) == count
