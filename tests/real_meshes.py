"""The OBJ files, gzipped or not, in the folder SCHNYDER_MESHES, read with their own indices.

Blender's importer drops duplicate faces and some loose vertices, which the tests want to see.
"""

import gzip
import os
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
from schnyder_woods.core import Attribute, Mesh


def paths_in(folder):
    return sorted([*Path(folder).glob("*.obj"), *Path(folder).glob("*.obj.gz")]) if folder else []


def name_of(path):
    return path.name.split(".")[0]


PATHS = paths_in(os.environ.get("SCHNYDER_MESHES"))


@cache
def load(path):
    """The mesh, with a UV map if every corner has one. Callers must not change it."""
    rows = {"v": [], "vt": [], "f": [], "l": []}
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", errors="replace") as lines:
        for words in map(str.split, lines):
            if words and words[0] in rows:
                rows[words[0]].append(words[1:])
    corners = [word.split("/") for face in rows["f"] for word in face]
    positions = np.array([row[:3] for row in rows["v"]], float)
    faces = [len(face) for face in rows["f"]], [int(corner[0]) - 1 for corner in corners]
    edges = Mesh(positions, *faces).edges
    known = {frozenset(edge) for edge in edges.tolist()} if rows["l"] else set()
    for line in rows["l"]:
        for edge in pairwise(line):
            ends = [int(word.split("/")[0]) - 1 for word in edge]
            if frozenset(ends) not in known:
                known.add(frozenset(ends))
                edges = np.concatenate([edges, [ends]])
    attributes = []
    if corners and all(len(corner) > 1 and corner[1] for corner in corners):
        uvs = np.array([row[:2] for row in rows["vt"]], float).astype(np.float32)
        values = uvs[[int(corner[1]) - 1 for corner in corners]]
        attributes.append(Attribute("UVMap", "CORNER", values, "FLOAT2"))
    return Mesh(positions, *faces, edges, attributes, name_of(path))
