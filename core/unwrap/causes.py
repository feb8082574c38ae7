"""Why a UV map is poor, and what helps. Each cause is looked for in the mesh before it is named.

Every function returns whole sentences, or "" if the mesh has no such cause.
"""

import numpy as np

from ..analysis import analyze, counted
from ..arrays import Array, owners_of
from ..measures import area_vectors, edge_lengths
from ..mesh import next_corners
from .inputs import MeshInput
from .measure import UVQuality

# A spike this many times as long as the mesh's radius leaves little of the texture to the rest.
_FAR = 20
# If more than this share of the vertices is far out, the mesh is simply long.
_MOST_STRAYS = 0.25
# The gaps are blamed for an empty texture if islands times margin squared is above this.
_WIDE_MARGINS = 0.02
# As a share of the texture's width.
_LONG_SIDE = 0.5


def stray_vertex(inputs: list[MeshInput]) -> str:
    """Names a vertex that lies far from nearly all others, and is joined to them."""
    for mesh, positions, *_ in inputs:
        used = np.unique(mesh.corner_verts)
        if not len(used):
            continue
        distance = np.linalg.norm(positions - np.median(positions[used], axis=0), axis=1)
        radius = np.median(distance[used])
        is_far = distance > _FAR * radius
        is_spike = is_far[mesh.edges].any(axis=1) & (edge_lengths(mesh, positions) > _FAR * radius)
        if radius and is_spike.any() and is_far[used].mean() <= _MOST_STRAYS:
            ends = mesh.edges[is_spike].ravel()
            vertex = ends[distance[ends].argmax()]
            owner = f' of "{mesh.name}"' if mesh.name else ""
            place = ", ".join(f"{x:.3g}" for x in mesh.positions[vertex])
            return f"Vertex {vertex}{owner} lies far out, at ({place}); move it back or delete it."
    return ""


def why_mirrored(unwrapped: MeshInput, quality: UVQuality) -> str:
    kinds = {defect.kind for defect in analyze(unwrapped.mesh).defects}
    if "flipped_faces" in kinds:
        return "Use Compute to find flipped faces, and Fix to turn them."
    if "duplicate_faces" in kinds:
        return "Use Compute to find duplicate faces, and Fix to delete them."
    if "non_manifold_edges" in kinds:
        return "More than two faces meet at some edges; delete those that do not belong."
    return _bad_faces(unwrapped, quality)


def why_distorted(unwrapped: MeshInput, quality: UVQuality) -> str:
    """For a map that stretches too much, or overlaps."""
    return _bad_faces(unwrapped, quality) or "Mark more seams, and unwrap again."


def why_empty(unwrapped: MeshInput, uvs: Array, gaps: float, fill_texture: bool) -> str:
    """For a map that uses little of the texture. `gaps` is islands times margin squared."""
    if gaps > _WIDE_MARGINS:
        return "The gaps between the islands take the room; lower the Margin."
    sides = np.linalg.norm(uvs[next_corners(unwrapped.mesh.face_sizes)] - uvs, axis=1)
    remedies = ["subdivide the long faces"] * bool(sides.max() > _LONG_SIDE)
    remedies += ["use Fill Texture"] * (not fill_texture)
    remedy = ", and ".join(remedies) or "mark seams across them, and unwrap again"
    return f"Its islands are long and thin; {remedy}."


def _bad_faces(unwrapped: MeshInput, quality: UVQuality) -> str:
    if quality.slivers:
        return f"The mesh has {counted(quality.slivers, 'sliver')}, too thin for UVs; remesh it."
    mesh, triangles = unwrapped.mesh, unwrapped.triangles
    corners, face = unwrapped.positions[mesh.corner_verts], owners_of(mesh.face_sizes)
    a, b, c = corners[triangles.T]
    normals, face = np.cross(b - a, c - a), face[triangles[:, 0]]
    along_face = (normals * area_vectors(mesh, corners)[face]).sum(axis=1)
    has_area = normals.any(axis=1)
    if twisted := len(np.unique(face[has_area & (along_face <= 0)])):
        return f"The mesh has {counted(twisted, 'twisted polygon')}; triangulate it."
    if flat := np.count_nonzero(np.bincount(face, has_area) == 0):
        return f"The mesh has {counted(flat, 'face')} with no area; use Degenerate Dissolve."
    return ""
