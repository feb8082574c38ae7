"""Small scenes that between them use every section, method and stage of the file format."""

import numpy as np
import shapes
from schnyder_woods.core import Attribute, Mesh, Scene, SceneObject


def _alone(mesh):
    return Scene([mesh], [SceneObject(mesh.name, 0)])


def _bumpy_torus(around, across, rng):
    """Triangles that slide along a smooth surface, as on a scan."""
    i, j = np.divmod(np.arange(around * across), across)
    u, v = (
        2 * np.pi * (np.stack([i, j]) + rng.uniform(-0.3, 0.3, (2, len(i)))) / [[around], [across]]
    )
    radius = 1 + 0.45 * np.cos(v)
    positions = np.stack([radius * np.cos(u), radius * np.sin(u), 0.45 * np.sin(v)], axis=1)
    triangles = shapes.split_quads(shapes.torus(around, across)[1])
    return shapes.mesh_of(positions, shapes.flip_edges(triangles, 10, rng), name="scan"), u, v


def scan(rng):
    mesh, u, v = _bumpy_torus(36, 18, rng)
    uvs = np.stack([u, v], axis=1)[mesh.corner_verts].reshape(-1, 3, 2) / (2 * np.pi)
    uvs += np.rint(uvs.max(axis=1, keepdims=True) - uvs)
    mesh.attributes.append(Attribute("UVMap", "CORNER", uvs.reshape(-1, 2).astype("f4"), "FLOAT2"))
    return _alone(mesh)


def slope(rng):
    """Uneven along the surface and smooth across it, which heights predict."""
    x, y = np.divmod(np.arange(24 * 24), 24) + rng.uniform(-0.4, 0.4, (2, 24 * 24))
    quads = shapes.torus(24, 24)[1].reshape(24, 24, 4)[:-1, :-1].reshape(-1, 4)
    positions = np.stack([x, y, 0.7 * x + 0.5 * y + np.sin(x / 9)], axis=1)
    mesh = shapes.mesh_of(positions, shapes.split_quads(quads), name="slope")
    mesh.attributes += [
        Attribute("same", "FACE", np.full(len(mesh.face_sizes), -7, np.int16)),
        Attribute("none", "POINT", np.zeros((len(positions), 0), np.float32)),
    ]
    return _alone(mesh)


def mirrored(rng):
    positions, quads = shapes.torus(12, 8)
    half = positions + rng.normal(0, 0.03, positions.shape) + [2, 0, 0]
    faces = np.concatenate([quads, quads[:, ::-1] + len(half)])
    return _alone(shapes.mesh_of(np.concatenate([half, half * [-1, 1, 1]]), faces, name="pair"))


def copies(rng):
    positions, quads = shapes.torus(7, 5)
    positions = positions + rng.normal(0, 0.1, positions.shape)
    maps = [np.eye(3), np.eye(3), *(np.linalg.qr(rng.normal(size=(3, 3)))[0] for _ in range(3))]
    points = np.concatenate([positions @ turn + rng.normal(0, 3, 3) for turn in maps])
    faces = np.concatenate([quads + copy * len(positions) for copy in range(len(maps))])
    uvs = np.tile(rng.random((len(positions), 2), np.float32)[quads.ravel()], (len(maps), 1))
    attributes = [Attribute("UVMap", "CORNER", uvs, "FLOAT2")]
    return _alone(shapes.mesh_of(points, faces, attributes=attributes, name="bolts"))


def machined(rng):
    positions, quads = shapes.plate(5)
    stations = np.sort(rng.random(10)).round(3)
    mesh = shapes.mesh_of(stations[positions.astype(int)], quads, name="plate", root_face=5)
    moved = mesh.positions + (mesh.positions[:, :1] > 0.5) * np.float32([0, 0, 0.125])
    mesh.attributes += [
        Attribute("raised", "POINT", moved, "SHAPE_KEY"),
        Attribute("material", "FACE", (np.arange(len(quads)) // 30).astype(np.int32), "INT"),
        Attribute("sharp", "EDGE", rng.random(len(mesh.edges)) < 0.2, "BOOLEAN"),
        Attribute("paint", "CORNER", rng.integers(0, 2, (quads.size, 4), np.uint8) * np.uint8(255)),
    ]
    return _alone(mesh)


def soup(rng):
    positions, quads = shapes.torus(5, 4)
    triangles = shapes.split_quads(quads)[:-3]
    corners = np.arange(triangles.size).reshape(-1, 3)
    return _alone(shapes.mesh_of(positions[triangles.ravel()], corners, name="soup"))


def heaps(rng):
    meshes = [shapes.with_random_attributes(shapes.random_heap(rng), rng) for _ in range(4)]
    meshes += [
        Mesh(np.zeros((0, 3)), name="nothing"),
        Mesh([[0.1, -0.0, 1e-40], [np.nan, 1e30, 2]]),
    ]
    objects = [SceneObject(f"груда {i} 山", i, i - 1 if i else None, {"n": [i]}) for i in range(6)]
    return Scene(meshes, [*objects, SceneObject("again", 0), SceneObject("empty")])


def tangle(rng):
    """Long wires, a face with sides that have no edge, and loose vertices among the rest."""
    positions, quads = shapes.torus(8, 6)
    positions = np.concatenate([positions, rng.normal(size=(30, 3)), positions[:4]])
    faces = [*quads.tolist(), [78, 79, 80, 81], [50, 51, 50, 52, 53]]
    trail = np.stack([np.arange(54, 70), np.arange(55, 71)], axis=1)
    edges = np.concatenate([shapes.mesh_of(positions, faces).edges[2:], trail, [[70, 60], [3, 54]]])
    mesh = shapes.mesh_of(positions * [1, 1e-3, 1], faces, edges=edges, name="tangle", root_face=9)
    moved = mesh.positions + (rng.random((len(positions), 1)) < 0.3) * np.float32(0.01)
    mesh.attributes.append(Attribute("key", "POINT", moved, "SHAPE_KEY"))
    return _alone(mesh)


def placed(rng):
    meshes = [_bumpy_torus(6, 5, rng)[0] for _ in range(2)]
    matrix = np.array([[0, -2, 0, 3], [2, 0, 0, 0.1], [0, 0, 0.7, 0], [0, 0, 0, 1]])
    return Scene(meshes, [SceneObject("a", 0), SceneObject("b", 1, matrix_world=matrix)])


SAMPLES = {
    "scan": (scan, {"position_bits": 14, "uv_bits": 14}),
    "slope": (slope, {"position_bits": 13}),
    "mirrored": (mirrored, {"position_bits": 12, "method": "valence"}),
    "copies": (copies, {}),
    "machined": (machined, {"method": "valence"}),
    "machined_paper": (machined, {"method": "paper", "keep_order": True, "position_bits": 10}),
    "soup": (soup, {"method": "valence"}),
    "heaps": (heaps, {"method": "valence", "keep_order": True}),
    "heaps_paper": (heaps, {"method": "paper"}),
    "tangle": (tangle, {"keep_order": True}),
    "placed": (placed, {"position_bits": 11, "shared_grid": True}),
}


def sample(name):
    """A scene, and the options to store it with."""
    build, options = SAMPLES[name]
    return build(np.random.default_rng(7)), options
