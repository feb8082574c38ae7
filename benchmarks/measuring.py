"""Clocks, tables and the Blender operators that the storage benchmark compares."""

import contextlib
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import bpy
import numpy as np
import project  # noqa: F401
import scenes
from schnyder_woods.core import Mesh

clock = time.perf_counter


class Trip(NamedTuple):
    """Bytes of the file, and seconds to write it and to read it."""

    size: int
    write: float
    read: float


def timed(job: Callable[[], Any]) -> tuple[Any, float]:
    start = clock()
    return job(), clock() - start


def best(trips: Sequence[Trip]) -> Trip:
    return Trip(*map(min, zip(*trips, strict=True)))


def geometric_mean(values: Sequence[float]) -> float:
    return float(np.exp(np.log(values).mean())) if len(values) else float("nan")


def print_table(title: str, heads: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    def cell(value: Any) -> str:
        if isinstance(value, float):
            return f"{value:.2f}"
        return f"{value:,}" if isinstance(value, int) else str(value)

    print(f"\n### {title}\n\n| {' | '.join(heads)} |\n|---{'|---:' * (len(heads) - 1)}|")
    for row in rows:
        print(f"| {' | '.join(map(cell, row))} |", flush=True)


@contextlib.contextmanager
def quiet() -> Iterator[None]:
    """Blender and Draco print from C, so the descriptor itself is turned away."""
    sys.stdout.flush()
    kept = os.dup(1)
    with open(os.devnull, "w") as nowhere, contextlib.redirect_stdout(nowhere):
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(kept, 1)
            os.close(kept)


def show_alone(*meshes: Mesh) -> None:
    """An empty scene with one object for each mesh."""
    bpy.ops.wm.read_homefile(use_empty=True)
    for index, mesh in enumerate(meshes):
        scenes.add_object(mesh, f"Shape.{index:03}" if index else "Shape")


def _through_blender(
    meshes: Sequence[Mesh], path: Path, write: Any, read: Any, **options: Any
) -> Trip:
    with quiet():
        show_alone(*meshes)
        _, writing = timed(lambda: write(filepath=str(path), **options))
        show_alone()
        _, reading = timed(lambda: read(filepath=str(path)))
    return Trip(path.stat().st_size, writing, reading)


def through_gsw(
    meshes: Sequence[Mesh], folder: Path, position_bits: int = 14, uv_bits: int = 12
) -> Trip:
    operators = bpy.ops.export_mesh.schnyder, bpy.ops.import_mesh.schnyder
    options = {"position_bits": position_bits, "uv_bits": uv_bits}
    return _through_blender(meshes, folder / "trip.gsw", *operators, **options)


def through_gltf(meshes: Sequence[Mesh], folder: Path) -> Trip:
    return _through_blender(
        meshes,
        folder / "trip.glb",
        bpy.ops.export_scene.gltf,
        bpy.ops.import_scene.gltf,
        export_draco_mesh_compression_enable=True,
        export_draco_position_quantization=14,
        export_draco_texcoord_quantization=12,
        export_normals=False,
    )


def has_draco(folder: Path) -> bool:
    """Without its Draco library, Blender writes plain glTF and only logs that."""
    through_gltf([Mesh(np.eye(3), [3], [0, 1, 2])], folder)
    return b"KHR_draco_mesh_compression" in (folder / "trip.glb").read_bytes()
