"""What cutting a mesh leaves, counted in plain Python with nothing from the core."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
from shapes import faces_of


class Groups:
    def __init__(self):
        self.parent = {}

    def find(self, item):
        parent = self.parent
        while parent.setdefault(item, item) != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    def join(self, one, other):
        self.parent[self.find(one)] = self.find(other)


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


def sides_by_edge(mesh):
    """For each pair of vertices, the sides on it, as (face, corner at each of the two)."""
    sides, first = defaultdict(list), 0
    for index, face in enumerate(faces_of(mesh)):
        for here, a in enumerate(face):
            there = (here + 1) % len(face)
            b, corners = face[there], (first + here, first + there)
            sides[min(a, b), max(a, b)].append((index, *(corners if a < b else corners[::-1])))
        first += len(face)
    return sides


def islands(mesh, seams=None):
    """The islands that faces form across edges that have two of them and are no seams."""
    cut = set() if seams is None else set(map(tuple, np.sort(mesh.edges[seams]).tolist()))
    faces, corners, rims = Groups(), Groups(), Groups()
    joined, open_sides = [], []
    for edge, sides in sides_by_edge(mesh).items():
        if len(sides) == 2 and edge not in cut:
            for groups, one, other in zip((faces, corners, corners), *sides, strict=True):
                groups.join(one, other)
            joined.append(sides[0])
        else:
            open_sides += sides
    corner_faces = np.repeat(np.arange(len(mesh.face_sizes)), mesh.face_sizes).tolist()
    euler = Counter(faces.find(face) for face in range(len(mesh.face_sizes)))
    euler.update(faces.find(f) for c, f in enumerate(corner_faces) if corners.find(c) == c)
    euler.subtract(faces.find(side[0]) for side in joined + open_sides)
    for _, one, other in open_sides:
        rims.join(corners.find(one), corners.find(other))
    rim_roots = {rims.find(corners.find(side[1])) for side in open_sides}
    rim_count = Counter(faces.find(corner_faces[corner]) for corner in rim_roots)
    side_count = Counter(faces.find(side[0]) for side in open_sides)
    return [Island(euler[key], rim_count[key], side_count[key]) for key in euler]


def length_of(mesh, edges):
    ends = mesh.positions[mesh.edges[edges]].astype(float)
    return float(np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum())
