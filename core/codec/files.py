"""Decode whole .gsw files."""

from collections import deque
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import FormatError
from ..mesh import Mesh, Scene
from ..steps import Steps, finish, in_sequence
from .batches import read_batch, split_batch
from .container import DEFLATED, Kind, Section, unpack
from .contents import Contents, MeshEntry, read_contents
from .damage import inflated_exactly, require
from .meshes import mesh_from_sections, take_sections
from .values.quantization import Grid


class FileSections(NamedTuple):
    """A file's sections, which are checked but not yet decoded, and its contents."""

    contents: Contents
    head: Section
    by_entry: list[list[Section]]
    blobs: list[Section]


def decode_scene(data: bytes) -> Scene:
    """Raises FormatError for a file that is truncated, altered, foreign, newer or over a limit."""
    scene = finish(decode_steps(data))
    for mesh in scene.meshes:
        mesh._guard_cache()
    return scene


def decode_mesh(data: bytes) -> Mesh:
    """`decode_scene` for a file with one mesh."""
    meshes = decode_scene(data).meshes
    if len(meshes) != 1:
        raise FormatError(f"The file holds {len(meshes)} meshes; read it with decode_scene.")
    return meshes[0]


def decode_steps(data: bytes) -> Steps[Scene]:
    """`decode_scene` as a job that shows progress and can be cancelled.

    The caller must not change the meshes' edges or faces in place.
    """
    contents, _, by_entry, blob_sections = split(data)
    jobs = list(map(_decode_entry, contents.entries, by_entry))
    results = yield from in_sequence(jobs, [sum(entry.counts) for entry in contents.entries])
    meshes, first_objects = {}, {item.mesh: item for item in reversed(contents.objects)}
    for entry, members in zip(contents.entries, results, strict=True):
        for index, (mesh, to_local) in zip(entry.members, members, strict=True):
            mesh.name, mesh.properties = contents.labels[index]
            meshes[index] = mesh
            if to_local is not None and index in first_objects:
                first_objects[index].matrix_world = _world_matrix(to_local)
    blobs = list(map(_read_blob, blob_sections, contents.blob_sizes))
    in_order = [meshes[index] for index in range(len(meshes))]
    return Scene(in_order, contents.objects, contents.properties, blobs)


def split(data: bytes) -> FileSections:
    queue = deque(unpack(bytes(data)))
    require(queue and queue[0].kind == Kind.CONTENTS, "it has no table of contents")
    contents = read_contents(head := queue.popleft())
    by_entry = [take_sections(entry, queue) for entry in contents.entries]
    require(len(queue) >= len(contents.blob_sizes), "a section is missing")
    kinds = [section.kind for section in queue]
    require(kinds == [Kind.BLOB] * len(contents.blob_sizes), "it has a section too many")
    return FileSections(contents, head, by_entry, list(queue))


def _decode_entry(
    entry: MeshEntry, sections: list[Section]
) -> Steps[list[tuple[Mesh, Array | None]]]:
    """The entry's meshes, each with the matrix that leads back from a shared grid, if any."""
    mesh, quantizer = yield from mesh_from_sections(entry, sections)
    if not entry.is_batch:
        return [(mesh, quantizer.to_local if isinstance(quantizer, Grid) else None)]
    batch = read_batch(sections[0], entry)
    meshes = split_batch(mesh, entry, batch)
    if batch.positions is None or batch.positions.to_local is None:
        return [(mesh, None) for mesh in meshes]
    return list(zip(meshes, batch.positions.to_local, strict=True))


def _world_matrix(to_local: Array) -> Array | None:
    """The placement that puts the mesh on the same shared grid if it is encoded again."""
    with suppress(np.linalg.LinAlgError):
        return np.linalg.inv(np.vstack([to_local, [0, 0, 0, 1]]))
    return None


def _read_blob(section: Section, size: int) -> bytes:
    if section.method == DEFLATED:
        return inflated_exactly(section.payload, size)
    require(len(section.payload) == size, "a section does not have the size that it declares")
    return section.payload
