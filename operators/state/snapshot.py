"""A copy of a mesh's arrays, and their stamps: checksums that tell whether results are current."""

import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import bpy
import numpy as np

from ...core import Mesh
from ...core.arrays import Array
from ..scene.geometry import edit_mesh_copy, has_modifiers, read_evaluated, read_geometry, readable
from ..scene.holders import users_of
from .wood_attributes import read_colors

# The attribute's name depends on Blender's version.
_SEAM_NAMES = ("uv_seam", ".uv_seam")
_EVALUATED = "evaluated:"


class Stamps(NamedTuple):
    """All that is needed of a snapshot to tell whether results are current."""

    shape_stamp: str
    wood_stamp: str


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A mesh at one moment. `colors` and `seams` are by edge; `colors` is None with no wood.

    If `is_evaluated`, this is the mesh after its modifiers, whose indices are not the mesh's own.
    """

    geometry: Mesh
    colors: Array | None
    seams: Array
    is_evaluated: bool = False

    @cached_property
    def shape_stamp(self) -> str:
        """A checksum that changes with any vertex, edge or face, and with nothing else."""
        mesh = self.geometry
        stamp = _stamp(mesh.positions, mesh.edges, mesh.face_sizes, mesh.corner_verts)
        return _EVALUATED + stamp if self.is_evaluated else stamp

    @cached_property
    def wood_stamp(self) -> str:
        """The stamp of the shape and the wood's colours, or "" if there is no wood.

        The colours count because undo in Edit Mode reverts them, but not the stored report.
        """
        if self.is_evaluated:
            return self.shape_stamp
        return "" if self.colors is None else self.stamp_with(self.colors)

    @cached_property
    def seams_stamp(self) -> str:
        return _stamp(self.seams)

    def stamp_with(self, colors: Array) -> str:
        return self.shape_stamp if self.is_evaluated else self.shape_stamp + _stamp(colors)


def take_snapshot(mesh: bpy.types.Mesh) -> Snapshot:
    with readable(mesh) as source:
        snapshot = Snapshot(read_geometry(source), read_colors(source), _read_seams(source))
    if mesh.shape_keys and mesh.shape_keys.reference_key:
        _use_basis(mesh, snapshot.geometry.positions)
    return snapshot


def take_evaluated_snapshot(obj: bpy.types.Object) -> Snapshot:
    """The mesh as its modifiers leave it; its own snapshot if they change nothing."""
    own = take_snapshot(obj.data)
    if not has_modifiers(obj):
        return own
    evaluated = evaluated_snapshot(read_evaluated(obj))
    return own if evaluated.shape_stamp == _EVALUATED + own.shape_stamp else evaluated


def evaluated_snapshot(geometry: Mesh) -> Snapshot:
    return Snapshot(geometry, None, np.zeros(len(geometry.edges), bool), is_evaluated=True)


def counts_modifiers(stamp: str) -> bool:
    """Whether the results with this stamp describe the mesh after its modifiers."""
    return stamp.startswith(_EVALUATED)


def snapshot_like(obj: bpy.types.Object, stamp: str) -> Snapshot:
    """A snapshot with or without modifiers, as the one that gave `stamp` was."""
    return take_evaluated_snapshot(obj) if counts_modifiers(stamp) else take_snapshot(obj.data)


def _use_basis(mesh: bpy.types.Mesh, positions: Array) -> None:
    """Replace the positions by the basis of the shape keys, which is what is seen at rest.

    Edit Mode holds the active key instead, and a script can move the basis without the vertices.
    """
    if not mesh.is_editmode:
        if len(points := mesh.shape_keys.reference_key.points) == len(positions) > 0:
            points.foreach_get("co", positions.ravel())
        return
    editor = next((obj for obj in users_of(mesh) if obj.mode == "EDIT"), None)
    if editor is None or not editor.active_shape_key_index or not len(positions):
        return
    with edit_mesh_copy(mesh) as copy:
        if basis := copy.verts.layers.shape.get(mesh.shape_keys.reference_key.name):
            positions[:] = [vertex[basis] for vertex in copy.verts]


def _read_seams(mesh: bpy.types.Mesh) -> Array:
    seams = np.zeros(len(mesh.edges), bool)
    if len(seams) and any(name in mesh.attributes for name in _SEAM_NAMES):
        mesh.edges.foreach_get("use_seam", seams)
    return seams


def _stamp(*arrays: Array) -> str:
    """The arrays' CRC-32s. Stored in .blend files, so it may only change with `results.VERSION`."""
    words = (
        array.astype("<f4" if array.dtype.kind == "f" else "<i4", order="C", copy=False).ravel()
        for array in arrays
    )
    return "".join(f"{zlib.crc32(each.data):08x}" for each in words)
