"""What a program can rely on: calls, results, operators, stored properties and flags, as JSON.

To record a release, check it out into a folder and run `python tests/signatures.py FOLDER FILE`.
"""

import argparse
import importlib
import importlib.util
import inspect
import json
import os
import sys
from pathlib import Path
from unittest import mock

import numpy as np

_PLAIN = (bool, int, float, str, type(None))
_TORUS = [[(i + k) % 7 for k in face] for i in range(7) for face in ((0, 1, 3), (0, 3, 2))]
_TETRAHEDRON = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]


def required_arguments(core, name):
    """By parameter: a value for the function or class of this name."""
    # A torus, a loose vertex and two unwelded triangles, so that no list in a result is empty.
    positions = np.random.default_rng(0).random((14, 3))
    positions[11:13] = positions[8:10]
    mesh = core.Mesh(positions, [3] * 16, np.ravel([*_TORUS, [8, 9, 10], [12, 11, 13]]))
    mesh.attributes.append(core.Attribute("heat", "POINT", np.zeros(14, np.float32)))
    scene = core.Scene([mesh], [core.SceneObject("Shape", 0)])
    triangles = _TETRAHEDRON if name == "draw_wood" else _TORUS
    wood = core.compute_wood(triangles)
    records = {
        "Analysis": lambda: core.analyze(mesh),
        "Attribute": lambda: mesh.attributes[0],
        "Handle": lambda: core.find_handles(mesh)[0],
        "Mesh": lambda: mesh,
        "Scene": lambda: scene,
        "SceneObject": lambda: scene.objects[0],
        "Wood": lambda: wood,
    }
    if name in records:
        record = records[name]()
        return {field: getattr(record, field) for field in dir(record) if field[0] != "_"}
    if name == "validate_wood":
        wood.color[3] = (wood.color[3] + 1) % 3
    is_code = name in ("decode_triangulation", "decode_wood")
    data = (core.encode_triangulation(triangles) if is_code else core.encode_scene(scene)).data
    return {"triangles": triangles, "wood": wood, "mesh": mesh, "scene": scene, "data": data}


def parameters_of(function):
    """In order, each with its default if that is a plain value."""
    return [
        {"name": each.name, "kind": each.kind.name, "is_required": each.default is each.empty}
        | ({"default": each.default} if isinstance(each.default, _PLAIN) else {})
        for each in inspect.signature(function).parameters.values()
    ]


def form_of(value):
    """Its public fields and their forms, down to the types of plain values and arrays."""
    if isinstance(value, np.ndarray):
        return f"{value.ndim}-dimensional {value.dtype.name}"
    if inspect.ismethod(value):
        return {
            each["name"]: {"place": place} | each for place, each in enumerate(parameters_of(value))
        }
    if type(value).__module__.startswith("schnyder_woods"):
        names = [name for name in dir(value) if name[0] != "_"]
        fields = {name: getattr(value, name) for name in names}
        return {name: form_of(each) for name, each in fields.items() if not inspect.isbuiltin(each)}
    if isinstance(value, list | tuple):
        items = value if isinstance(value, tuple) else value[:1]
        return {str(place): form_of(each) for place, each in enumerate(items)}
    return type(value.item() if isinstance(value, np.generic) else value).__name__


def library():
    core, calls, errors = importlib.import_module("schnyder_woods.core"), {}, {}
    for name in core.__all__:
        function = getattr(core, name)
        if inspect.isclass(function) and issubclass(function, Exception):
            errors[name] = dict.fromkeys((base.__name__ for base in function.__mro__), True)
            continue
        parameters, values = parameters_of(function), required_arguments(core, name)
        result = function(*(values[each["name"]] for each in parameters if each["is_required"]))
        calls[name] = {"parameters": parameters, "result": form_of(result)}
    return calls, errors


def properties_of(struct):
    """By name. An enumeration has its items, with the numbers that .blend files store."""
    found = {}
    for each in struct.properties:
        if not each.is_runtime:
            continue
        entry = found[each.identifier] = {"type": each.type}
        if each.type in ("POINTER", "COLLECTION"):
            entry["properties"] = properties_of(each.fixed_type)
            continue
        entry["default"] = each.default
        if each.type in ("INT", "FLOAT"):
            entry |= {"least": each.hard_min, "most": each.hard_max}
        if each.type == "ENUM":
            entry["items"] = {item.identifier: item.value for item in each.enum_items}
    return found


def in_blender():
    """Needs the add-on to be registered. Adds objects to the scene."""
    import bpy

    operators = {
        f"{module}.{name}": properties_of(getattr(getattr(bpy.ops, module), name).get_rna_type())
        for module in dir(bpy.ops)
        for name in dir(getattr(bpy.ops, module))
        if "schnyder" in name
    }
    # Only a name picks an operator's item, so its number is free to change.
    for entry in (entry for each in operators.values() for entry in each.values()):
        entry |= {"items": dict.fromkeys(entry["items"], True)} if "items" in entry else {}
    bpy.ops.mesh.primitive_torus_add(major_segments=6, minor_segments=4)
    for name in ("compute", "lay_flat"):
        if f"mesh.schnyder_{name}" in operators:
            getattr(bpy.ops.mesh, f"schnyder_{name}")()
    return {
        "operators": operators,
        "stored": {
            kind: properties_of(getattr(bpy.types, kind).bl_rna.properties["schnyder"].fixed_type)
            for kind in ("Mesh", "Scene")
        },
        "attributes": {
            each.name: f"{each.data_type} on {each.domain}"
            for mesh in bpy.data.meshes
            for each in mesh.attributes
            if "schnyder" in each.name
        },
    }


def commands():
    """By command and flag. The parser is built inside `parse`, and so is caught as it is used."""
    real = argparse.ArgumentParser.parse_args
    with mock.patch.object(
        argparse.ArgumentParser, "parse_args", autospec=True, side_effect=real
    ) as caught:
        importlib.import_module("schnyder_woods.cli.arguments").parse(["info", "a.obj"], "")
    parsers = next(each.choices for each in caught.call_args.args[0]._actions if each.choices)
    return {
        command: {
            flag: {
                "values": action.nargs,
                "choices": dict.fromkeys(action.choices or (), True),
                "default": dict.fromkeys(action.default, True)
                if isinstance(action.default, list)
                else action.default,
            }
            for action in parser._actions
            for flag in action.option_strings or [action.metavar]
        }
        for command, parser in parsers.items()
    }


def _record(folder, target):
    spec = importlib.util.spec_from_file_location(
        "schnyder_woods", folder / "__init__.py", submodule_search_locations=[str(folder)]
    )
    package = sys.modules["schnyder_woods"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)
    package.register()
    calls, errors = library()
    parts = {"calls": calls, "errors": errors, **in_blender(), "commands": commands()}
    # A line for each name.
    blocks = (
        f'"{part}": {{\n'
        + ",\n".join(f'  "{name}": {json.dumps(entry)}' for name, entry in entries.items())
        + "\n}"
        for part, entries in parts.items()
    )
    target.write_text("{\n" + ",\n".join(blocks) + "\n}\n")


if __name__ == "__main__":
    _record(*map(Path, sys.argv[1:]))
    # The bpy wheel can hang as it shuts down.
    os._exit(0)
