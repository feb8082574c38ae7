"""Shapes that try the search for handles and seams."""

import numpy as np
from shapes import faces_of, mesh_of, random_triangulation, split_quads, torus, voxel_surface


def side_by_side(*meshes):
    positions, faces = [], []
    for mesh in meshes:
        faces += [[len(positions) + vertex for vertex in face] for face in faces_of(mesh)]
        positions += mesh.positions.tolist()
    return mesh_of(positions, faces)


def without_faces(mesh, gone):
    return mesh_of(mesh.positions, [f for i, f in enumerate(faces_of(mesh)) if i not in gone])


def box(*cells):
    return mesh_of(*voxel_surface(np.ones(cells, bool)))


def icosphere(subdivisions):
    golden = (1 + 5**0.5) / 2
    corners = [np.roll([0, a, b * golden], k) for k in range(3) for a in (1, -1) for b in (1, -1)]
    points = np.array(corners)
    near = np.isclose(np.linalg.norm(points[:, None] - points, axis=2), 2)
    faces = np.argwhere(near[:, :, None] & near[:, None] & near[None])
    faces = faces[(faces[:, 0] == faces.min(axis=1)) & (np.linalg.det(points[faces]) > 0)]
    for _ in range(subdivisions):
        sides = np.sort(np.stack([faces, np.roll(faces, -1, axis=1)], axis=2)).reshape(-1, 2)
        edges, middle = np.unique(sides, axis=0, return_inverse=True)
        faces = np.hstack([faces, len(points) + middle.reshape(-1, 3)])
        faces = faces[:, [0, 3, 5, 1, 4, 3, 2, 5, 4, 3, 4, 5]].reshape(-1, 3)
        points = np.concatenate([points, points[edges].mean(axis=1)])
    return mesh_of(points / np.linalg.norm(points, axis=1, keepdims=True), faces)


def tube(around, rings):
    """Open at both ends, and rolled from unit squares."""
    quads = torus(rings, around)[1][:-around]
    ring, place = np.divmod(np.arange(rings * around), around)
    angle, radius = 2 * np.pi * place / around, 0.5 / np.sin(np.pi / around)
    return mesh_of(np.stack([radius * np.cos(angle), radius * np.sin(angle), ring], 1), quads)


def starfish(arm):
    """A closed shape with six arms, each two cells thick and `arm` cells long."""
    solid = np.zeros((2 * arm + 2,) * 3, bool)
    middle = slice(arm, arm + 2)
    solid[:, middle, middle] = solid[middle, :, middle] = solid[middle, middle, :] = True
    return mesh_of(*voxel_surface(solid))


def rough_slab(cell, rng):
    """Positions and triangles of genus 4: about 78 * cell**2 vertices, girths near 4 * cell."""
    solid = np.ones((5, 5, 1), bool)
    solid[1::2, 1::2] = False
    positions, quads = voxel_surface(np.kron(solid, np.ones((cell,) * 3, bool)))
    turned = rng.random((len(quads), 1)) < 0.5
    triangles = split_quads(np.where(turned, np.roll(quads, 1, axis=1), quads))
    return positions + rng.uniform(-0.2, 0.2, positions.shape), triangles


def with_tunnel(positions, triangles, mouths, around, radii):
    """The mesh with a tube in place of two triangles that do not touch, and the tube's girth."""
    first, last = triangles[mouths[0]], triangles[mouths[1]][::-1]
    start, end = positions[first].mean(axis=0), positions[last].mean(axis=0)
    across = np.linalg.svd([end - start])[2][1:]
    angle = 2 * np.pi * np.arange(around) / around
    circle = np.stack([np.cos(angle), np.sin(angle)], axis=1) @ across
    centres = np.linspace(start, end, len(radii) + 2)[1:-1]
    points = (centres[:, None] + np.multiply.outer(radii, circle)).reshape(-1, 3)
    rings = len(positions) + np.arange(len(points)).reshape(-1, around)
    bands = [_band(*pair) for pair in zip([first, *rings], [*rings, last], strict=True)]
    faces = np.concatenate([np.delete(triangles, mouths, axis=0), *bands])
    girth = 2 * around * np.sin(np.pi / around) * min(radii)
    return mesh_of(np.concatenate([positions, points]), faces), girth


def _band(one, other):
    """Triangles between two rings of any sizes."""
    faces, i, j = [], 0, 0
    while i < len(one) or j < len(other):
        a, b = one[i % len(one)], other[j % len(other)]
        if (2 * i + 1) * len(other) <= (2 * j + 1) * len(one):
            i += 1
            faces.append([a, one[i % len(one)], b])
        else:
            j += 1
            faces.append([a, other[j % len(other)], b])
    return np.array(faces)


def random_tunnel(positions, triangles, rng):
    """A thin tunnel of any length, resolution and profile, anywhere on a mesh of unit edges."""
    mouths = rng.integers(len(triangles), size=2)
    while np.isin(*triangles[mouths]).any():
        mouths = rng.integers(len(triangles), size=2)
    along = np.linspace(0, 1, rng.choice([1, 2, 5, 30, 120]))
    flare = rng.choice([0, 0.5, 3]) * np.abs(along - rng.choice(along))
    radii = rng.uniform(0.01, 0.25) * (1 + flare)
    return with_tunnel(positions, triangles, mouths, int(rng.choice([3, 4, 8, 24, 60])), radii)


def random_mesh(genus, rng):
    triangles = random_triangulation(genus, rng)
    return mesh_of(rng.normal(size=(triangles.max() + 1, 3)), triangles)
