"""`encode` and `decode` of one file, by way of an empty Blender scene."""

import argparse
from pathlib import Path

import bpy

from ..operators.files.disk import check_destination
from ..operators.files.transfer import export_file, import_file
from .loading import empty_scene, load_mesh_file
from .saving import save_mesh_file


def encode_file(source: Path, target: Path, options: argparse.Namespace) -> tuple[str, list[str]]:
    check_destination(target)
    warnings = load_mesh_file(source)
    exported = export_file(
        target,
        bpy.context.scene.objects,
        position_bits=options.position_bits,
        uv_bits=options.uv_bits,
        keep_order=options.keep_order,
    )
    return exported.summary, warnings + exported.warnings


def decode_file(source: Path, target: Path, overwrite: bool) -> tuple[str, list[str]]:
    check_destination(target)
    empty_scene()
    imported = import_file(source, bpy.context.scene.collection)
    warnings = save_mesh_file(target, overwrite)
    return f"{target.stat().st_size:,} bytes", imported.warnings + warnings
