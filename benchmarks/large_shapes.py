"""Large meshes for timing: a scan made finer, and shapes that are hard on the conquest."""

import numpy as np
import project  # noqa: F401
import shapes
from schnyder_woods.core import Mesh
from schnyder_woods.core.mesh import next_corners


def _with_midpoints(mesh: Mesh) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Positions with one more on each edge; by corner, that of its side and of the side before."""
    positions = np.concatenate([mesh.positions, mesh.positions[mesh.edges].mean(axis=1)])
    ahead = len(mesh.positions) + mesh.corner_edges()
    behind = np.empty_like(ahead)
    behind[next_corners(mesh.face_sizes)] = ahead
    return positions, ahead, behind


def _smoothed(positions: np.ndarray, faces: np.ndarray) -> Mesh:
    """Each vertex moves halfway to the mean of its neighbours, so no new one stays a midpoint."""
    mesh: Mesh = shapes.mesh_of(positions, faces)
    tails, heads = np.concatenate([mesh.edges, mesh.edges[:, ::-1]]).T
    sums = np.stack([np.bincount(tails, column) for column in positions[heads].T], axis=1)
    mesh.positions = ((positions + sums / np.bincount(tails)[:, None]) / 2).astype(np.float32)
    return mesh


def finer_triangles(mesh: Mesh) -> Mesh:
    """Four triangles for each one."""
    positions, ahead, behind = _with_midpoints(mesh)
    tips = np.stack([mesh.corner_verts, ahead, behind], axis=1)
    return _smoothed(positions, np.concatenate([tips, ahead.reshape(-1, 3)]))


def finer_quads(mesh: Mesh) -> Mesh:
    """A quad at each corner."""
    positions, ahead, behind = _with_midpoints(mesh)
    face = np.repeat(np.arange(len(mesh.face_sizes)), mesh.face_sizes)
    sums = np.stack([np.bincount(face, c) for c in mesh.positions[mesh.corner_verts].T], axis=1)
    quads = np.stack([mesh.corner_verts, ahead, len(positions) + face, behind], axis=1)
    return _smoothed(np.concatenate([positions, sums / mesh.face_sizes[:, None]]), quads)


def _rough(positions: np.ndarray, triangles: np.ndarray) -> Mesh:
    """Jittered by a twentieth of an edge, since a perfect shape would be too easy to code."""
    sides = positions[triangles[:, 0]] - positions[triangles[:, 1]]
    noise = np.median(np.linalg.norm(sides, axis=1)) / 20
    jitter = np.random.default_rng(0).normal(0, noise, positions.shape)
    mesh: Mesh = shapes.mesh_of(positions + jitter, triangles)
    return mesh


def torus(vertices: int, across: int = 0) -> Mesh:
    across = across or int((vertices / 3) ** 0.5)
    around = vertices // across
    positions, quads = shapes.torus(around, across, minor=across / around)
    return _rough(positions, shapes.split_quads(quads))


def sieve(vertices: int, genus: int) -> Mesh:
    positions, quads = shapes.plate(genus, round((vertices / genus / 2) ** 0.5))
    return _rough(positions, shapes.split_quads(quads))


def cone(vertices: int, valence: int) -> Mesh:
    """Rings of `valence` vertices between two tips."""
    rings = vertices // valence
    positions, quads = shapes.torus(rings, valence, major=3, minor=1)
    first, last = np.arange(valence), np.arange(valence) + (rings - 1) * valence
    tips = np.full(valence, len(positions))
    triangles = [
        shapes.split_quads(quads[:-valence]),
        np.stack([first, np.roll(first, -1), tips], axis=1),
        np.stack([np.roll(last, -1), last, tips + 1], axis=1),
    ]
    ends = [positions[first].mean(axis=0), positions[last].mean(axis=0)]
    return _rough(np.concatenate([positions, ends]), np.concatenate(triangles))
