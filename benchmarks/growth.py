"""How the time to export, to import and to cancel an import grows with each count in a scene."""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any

import bpy
import measuring
import project  # noqa: F401
from measuring import print_table, quiet, show_alone, timed
from schnyder_woods import core
from schnyder_woods.core.steps import Steps
from schnyder_woods.operators.scene.transfer import export_steps, import_steps

_COUNTS = (500, 2000)
_DEPTH = 50


def _triangle(*attributes: core.Attribute, **properties: Any) -> core.Mesh:
    mesh = core.Mesh([(0, 0, 0), (1, 0, 0), (0, 1, 0)], [3], [0, 1, 2])
    mesh.attributes, mesh.properties = list(attributes), properties
    return mesh


def _objects(count: int, name: str = "Part {}", **properties: Any) -> core.Scene:
    objects = [core.SceneObject(name.format(i), 0, None, dict(properties)) for i in range(count)]
    return core.Scene([_triangle()], objects)


def _collections(count: int, depth: int = 1, eye: bool = False, **flags: bool) -> core.Scene:
    """Chains of `depth` collections, with one object in each collection."""
    scene, records = _objects(count, hide=eye), []
    for index, stored in enumerate(scene.objects):
        stored.properties["collections"] = [index]
        children = [index + 1] if (index + 1) % depth else []
        records.append({"name": f"Set {index}", "children": children} | flags)
    scene.properties = {"collections": records, "children": list(range(0, count, depth))}
    return scene


def _chain(count: int, **properties: Any) -> core.Scene:
    scene = _objects(count, **properties)
    for index, stored in enumerate(scene.objects[1:]):
        stored.parent = index
    return scene


def _materials(count: int) -> core.Scene:
    names = [f"Paint {index}" for index in range(count)]
    scene = core.Scene([_triangle(materials=[name]) for name in names])
    scene.properties["materials"] = {
        name: {"nodes": [{"type": "BsdfPrincipled"}]} for name in names
    }
    return scene


def _layers(count: int, kind: str) -> core.Scene:
    values = _triangle().positions if kind == "SHAPE_KEY" else _triangle().positions[0]
    layers = [core.Attribute(f"Layer {index}", "POINT", values, kind) for index in range(count)]
    return core.Scene([_triangle(*layers)])


CASES: dict[str, Callable[[int], core.Scene]] = {
    "Collections": _collections,
    "Collections, excluded": lambda count: _collections(count, exclude=True),
    "Collections, eye closed": lambda count: _collections(count, hide=True),
    "Collections, disabled": lambda count: _collections(count, hide_viewport=True),
    "Collections, excluded and 50 deep": lambda count: _collections(count, _DEPTH, exclude=True),
    "Collections and their objects, eyes closed": lambda n: _collections(n, eye=True, hide=True),
    "Objects, eye closed": lambda count: _objects(count, hide=True),
    "Objects, eye closed and disabled": lambda n: _objects(n, hide=True, hide_viewport=True),
    "Objects of one name": lambda count: _objects(count, "Part"),
    "A chain of parents": _chain,
    "A chain of disabled parents": lambda count: _chain(count, hide_viewport=True),
    "Materials": _materials,
    "Vertex groups": lambda count: _layers(count, "VERTEX_GROUP"),
    "Shape keys": lambda count: _layers(count, "SHAPE_KEY"),
}


def _step_times(steps: Steps[Any]) -> list[float]:
    moments = [measuring.clock(), *(measuring.clock() for _ in steps), measuring.clock()]
    return [end - start for start, end in pairwise(moments)]


def _measure(scene: core.Scene, path: Path) -> list[float]:
    """Seconds to export, to import, to cancel before the last step, and of the longest step."""
    path.write_bytes(core.encode_scene(scene).data)
    with quiet():
        show_alone()
        importing = _step_times(import_steps(path, bpy.context.scene.collection))
        bpy.context.view_layer.update()
        exporting = _step_times(export_steps(path.with_stem("again"), bpy.context.scene.objects))
        show_alone()
        steps = import_steps(path, bpy.context.scene.collection)
        for _ in importing[1:]:
            next(steps)
        return [sum(exporting), sum(importing), timed(steps.close)[1], max(importing)]


def growth(folder: Path) -> None:
    rows = []
    for name, build in CASES.items():
        few, many = (_measure(build(count), folder / "growth.gsw") for count in _COUNTS)
        cells = [cell for index in range(3) for cell in (many[index], many[index] / few[index])]
        rows.append([name, *cells, many[3]])
    heads = ["Export s", "Growth", "Import s", "Growth", "Cancel s", "Growth", "Longest step s"]
    print_table("2,000 of each, and the growth from 500", ["Case", *heads], rows)
