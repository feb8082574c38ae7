"""Imports run ui → operators → core, never back, and only what Blender ships is imported."""

import ast
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BLENDER = {"blf", "bmesh", "bpy", "bpy_extras", "gpu", "gpu_extras", "mathutils"}
# Blender's platform rules forbid threads.
STANDARD = sys.stdlib_module_names - {"_thread", "concurrent", "multiprocessing", "threading"}
MAY_USE = {
    "core": {"core"},
    "operators": {"core", "operators"},
    "ui": {"core", "operators", "ui"},
    "cli": {"core", "operators", "cli"},
}


def imports_in(layer):
    """(file, whether relative, the first name under the root or outside it) for each import."""
    for path in (ROOT / layer).rglob("*.py"):
        file = path.relative_to(ROOT)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            level = getattr(node, "level", 0)
            for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
                name = getattr(node, "module", None) or alias.name
                above = file.parts[:-level] if level else ()
                yield str(file), level > 0, (*above, *name.split("."))[0]


@pytest.mark.parametrize("layer", MAY_USE)
def test_a_layer_imports_only_those_below_it(layer):
    used = {(file, name) for file, relative, name in imports_in(layer) if relative}
    assert used and not {(file, name) for file, name in used if name not in MAY_USE[layer]}


@pytest.mark.parametrize("layer", MAY_USE)
def test_a_layer_needs_only_numpy_and_outside_the_core_blender(layer):
    allowed = STANDARD | {"numpy"} | (set() if layer == "core" else BLENDER)
    used = {(file, name) for file, relative, name in imports_in(layer) if not relative}
    assert used and not {(file, name) for file, name in used if name not in allowed}
