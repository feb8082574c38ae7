"""Damaged shapes with a full set of data, and a way to compare them however they are numbered."""

from typing import NamedTuple

import bpy
import numpy as np
import shapes
from scenes import add_object
from schnyder_woods.core import Attribute, analyze
from schnyder_woods.core.arrays import scramble, starts_of
from schnyder_woods.core.mesh import DOMAINS, next_corners
from schnyder_woods.operators.close_handles import close_handles_on
from schnyder_woods.operators.repairs import repair
from schnyder_woods.operators.scene.geometry import read_geometry, readable

_FIELDS = {
    "FLOAT": ("value", 1, np.float32),
    "INT": ("value", 1, np.int32),
    "BOOLEAN": ("value", 1, bool),
    "FLOAT2": ("vector", 2, np.float32),
    "FLOAT_VECTOR": ("vector", 3, np.float32),
    "FLOAT_COLOR": ("color", 4, np.float32),
}


def analysis_of(obj):
    with readable(obj.data) as mesh:
        return analyze(read_geometry(mesh))


def defects_of(obj):
    return {defect.kind: defect.elements.tolist() for defect in analysis_of(obj).defects}


def mend(obj, kind, mode="OBJECT"):
    """Fix all of a kind, or close all "handles", and end in Object Mode. Returns the warnings."""
    bpy.ops.object.mode_set(mode=mode)
    try:
        if kind == "handles":
            closed, left = close_handles_on(obj, np.inf)
            assert closed
            return " ".join(left)
        (done,) = repair(obj, [kind])
        assert done.fixed and not done.left
        return "" if done.is_clean else done.message
    finally:
        bpy.ops.object.mode_set(mode="OBJECT")


def corner_normals(obj):
    normals = np.empty((len(obj.data.loops), 3), np.float32)
    obj.data.corner_normals.foreach_get("vector", normals.ravel())
    return normals


def damaged(kind):
    """A torus with this one defect, among its first elements so that the rest get renumbered."""
    positions, quads = shapes.torus(8, 6)
    positions = np.concatenate([[[3, 0, 0], [3, 1, 0], [3, 0, 1]], positions])
    faces, extra_edges = (quads + 3).tolist(), []
    match kind:
        case "unwelded_vertices":
            positions[:3] = positions[faces[0][:3]]
            faces[0][:3] = [0, 1, 2]
        case "non_manifold_vertices":
            faces[:0] = (np.array([0, 1, 2, 3])[shapes.TETRAHEDRON]).tolist()
        case "flipped_faces":
            faces[1], faces[20] = faces[1][::-1], faces[20][::-1]
        case "duplicate_faces":
            faces[2:2] = [faces[0], faces[1][::-1]]
        case "degenerate_faces":
            faces[:1] = [[*faces[0], faces[0][-1]], [10, 11, 10]]
        case "loose_edges":
            extra_edges = [[0, 1], [1, 2], [2, 3], [3, 30]]
        case "duplicate_edges":
            extra_edges = [faces[5][:2]]
        case "holes":
            del faces[20:22], faces[0]
    mesh = shapes.mesh_of(positions, faces)
    edges = np.concatenate([np.reshape(extra_edges, (-1, 2)).astype(int), mesh.edges])
    first = 0 if kind == "loose_vertices" else edges.min()
    faces = [[vertex - first for vertex in face] for face in faces]
    return shapes.mesh_of(positions[first:], faces, edges=edges - first)


def add_rigged(mesh, mode="OBJECT"):
    """With data on every domain, shape keys, weights, a hook and a child on a vertex.

    Data on points and edges depends only on position, so that welding loses none.
    """
    obj, rng = add_object(mesh), np.random.default_rng(0)
    data, points = obj.data, mesh.positions
    for name, domain, data_type, values in (
        ("heat", "POINT", "FLOAT", points[:, 0] * points[:, 1]),
        ("crease_edge", "EDGE", "FLOAT", np.abs(points[mesh.edges, 2]).sum(axis=1) / 2),
        ("sharp_edge", "EDGE", "BOOLEAN", points[mesh.edges, 0].min(axis=1) > 1),
        ("material_index", "FACE", "INT", rng.integers(3, size=len(mesh.face_sizes))),
        ("sharp_face", "FACE", "BOOLEAN", rng.random(len(mesh.face_sizes)) < 0.5),
        ("UVMap", "CORNER", "FLOAT2", rng.random((len(mesh.corner_verts), 2))),
        ("paint", "CORNER", "FLOAT_COLOR", rng.random((len(mesh.corner_verts), 4))),
    ):
        field, _, dtype = _FIELDS[data_type]
        attribute = data.attributes.new(name, data_type, domain)
        attribute.data.foreach_set(field, values.astype(dtype).ravel())
    obj.shape_key_add(name="Basis")
    obj.shape_key_add(name="Wave").data.foreach_set("co", (points + np.sin(points)).ravel())
    obj.active_shape_key_index = 1
    group = obj.vertex_groups.new(name="Height")
    for index, height in enumerate(points[:, 2].tolist()):
        group.add([index], abs(height) / 2, "REPLACE")
    hook = obj.modifiers.new("Hook", "HOOK")
    hook.vertex_indices_set(np.flatnonzero(points[:, 0] < -1).tolist())
    child = bpy.data.objects.new("Child", None)
    child.parent, child.parent_type = obj, "VERTEX"
    child.parent_vertices[0] = len(points) - 1
    bpy.ops.object.mode_set(mode=mode)
    return obj


def with_all_data(obj):
    """The object's mesh, with its shape keys, weights, hooks and children as attributes too."""
    data, mesh = obj.data, read_geometry(obj.data)

    def add(name, domain, source, field, width, dtype):
        values = np.empty((mesh.count(domain), width), dtype)
        source.foreach_get(field, values.ravel())
        mesh.attributes.append(Attribute(name, domain, values))

    for attribute in data.attributes:
        if not attribute.name.startswith((".", "schnyder_")) and attribute.data_type in _FIELDS:
            add(attribute.name, attribute.domain, attribute.data, *_FIELDS[attribute.data_type])
    for key in data.shape_keys.key_blocks if data.shape_keys else ():
        add(key.name, "POINT", key.data, "co", 3, np.float32)
    for group in obj.vertex_groups:
        weights = np.float32([group.weight(index) for index in range(len(mesh.positions))])
        mesh.attributes.append(Attribute(group.name, "POINT", weights))
    held = {hook.name: hook.vertex_indices[:] for hook in obj.modifiers}
    held |= {child.name: child.parent_vertices[0] for child in obj.children}
    for name, vertices in held.items():
        is_held = np.isin(np.arange(len(mesh.positions)), vertices)
        mesh.attributes.append(Attribute(name, "POINT", is_held))
    return mesh


class Fingerprints(NamedTuple):
    """A hash for each element, of its own data and of its vertices' and corners'.

    `unwound_faces` are the same whichever way a face points.
    """

    edges: list
    faces: list
    unwound_faces: list


def fingerprints_of(obj):
    """Needs Object Mode."""
    mesh = with_all_data(obj)
    own = {domain: np.zeros(mesh.count(domain), np.uint64) for domain in DOMAINS}
    for attribute in sorted(mesh.attributes, key=lambda attribute: attribute.name):
        for column in np.atleast_2d(attribute.values.view(f"u{attribute.values.itemsize}").T):
            own[attribute.domain] = scramble(own[attribute.domain] + column)
    corners = scramble(own["CORNER"]) + own["POINT"][mesh.corner_verts]
    sides = scramble(corners) + corners[next_corners(mesh.face_sizes)]
    faces = (
        own["FACE"] + np.add.reduceat(scramble(parts), starts_of(mesh.face_sizes))
        for parts in (sides, corners)
    )
    edges = own["EDGE"] + scramble(own["POINT"])[mesh.edges].sum(axis=1)
    return Fingerprints(*(hashes.tolist() for hashes in (edges, *faces)))
