"""Which files the command line takes, and what their names say."""

import os
from pathlib import Path

GSW = ".gsw"
MESH_SUFFIXES = (".obj", ".ply", ".stl", ".gltf", ".glb", ".fbx", ".blend")
# These can be plain text, and are often gzipped.
TEXT_SUFFIXES = (".obj", ".ply", ".stl")


def unzipped_name(path: Path) -> Path:
    """The path without a final .gz, where we can read such a file."""
    inner = path.with_suffix("") if path.suffix.lower() == ".gz" else path
    return inner if inner.suffix.lower() in TEXT_SUFFIXES else path


def suffix_of(path: Path) -> str:
    return unzipped_name(path).suffix.lower()


def check_input(path: Path, suffixes: tuple[str, ...] = (*MESH_SUFFIXES, GSW)) -> None:
    if os.path.isdir(path):
        raise ValueError(f"{path} is a folder; name the files in it.")
    if not os.path.exists(path):
        raise ValueError(f"{path} does not exist; check the path.")
    if suffix_of(path) not in suffixes:
        raise ValueError(f"This command cannot read {path}; it takes {', '.join(suffixes)} files.")


def read_input(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise ValueError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error


def refuse_to_overwrite(path: Path) -> None:
    if os.path.lexists(path):
        raise ValueError(f"{path} exists; pass --overwrite to replace it, or name another with -o.")
