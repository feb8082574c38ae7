"""Custom properties of objects, meshes, materials and collections, with their types and limits."""

import base64
import json
import math
from array import array
from typing import Any

from ...core.records import SHORT_NAME, Record, Warnings, checked_name, fitted_name, is_text

_DEEPEST = 32
# By Blender's type code: the key that marks such an array in a file.
_ARRAYS = {"i": "ints", "f": "floats", "d": "doubles", "b": "flags"}
_TYPE_CODES = {key: code for code, key in _ARRAYS.items()}

_LARGEST = (2**31 - 1, 3.4028234663852886e38)
_SMALLEST = (-(2**31), -3.4028234663852886e38)
# What Edit Property shows for a property that nobody has edited.
_UNEDITED = {
    "subtype": ("NONE",),
    "min": _SMALLEST,
    "soft_min": _SMALLEST,
    "max": _LARGEST,
    "soft_max": _LARGEST,
    "step": (1,),
    "precision": (3,),
    "default": (0, ""),
}


def read_custom(block: Any, warnings: Warnings) -> dict[str, Any]:
    values, edited = {}, {}
    for name in block.keys():  # noqa: SIM118 (a data-block is not iterable)
        if is_add_on_setting(block, name):
            continue
        try:
            values[name] = _to_json(block[name], 0)
        except ValueError:
            warnings.add(
                "Not stored, since they point to data-blocks or are not plain data: "
                "the custom properties {}.",
                name,
            )
            continue
        if settings := _read_edited_settings(block, name):
            edited[name] = settings
    return {key: found for key, found in (("custom", values), ("custom_ui", edited)) if found}


def write_custom(block: Any, record: Record, warnings: Warnings) -> None:
    if "custom" not in record:
        return
    edited = record.record("custom_ui")
    for stored_name, value in record.mapping("custom").items():
        name, settings = fitted_name(stored_name, SHORT_NAME, warnings), edited.mapping(stored_name)
        if is_add_on_setting(block, name):
            warnings.add("Left out, since an add-on uses their names: custom properties {}.", name)
            continue
        try:
            block[name] = _from_json(value, 0, warnings)
        except (TypeError, ValueError, OverflowError):
            raise record.invalid("custom") from None
        if settings:
            _write_edited_settings(block, name, settings, warnings)


def is_add_on_setting(block: Any, name: str) -> bool:
    """Before Blender 5.0, these are kept among the custom properties."""
    registered = block.bl_rna.properties.get(name)
    return not hasattr(block, "bl_system_properties_get") and bool(
        registered and registered.is_runtime
    )


def _to_json(value: Any, depth: int) -> Any:
    """Raises ValueError for what a file cannot hold."""
    if depth > _DEEPEST:
        raise ValueError
    if isinstance(value, float):
        return value if math.isfinite(value) else {"double": str(value)}
    if isinstance(value, int) or is_text(value):
        return value
    if isinstance(value, bytes):
        return {"bytes": base64.b64encode(value).decode()}
    if isinstance(value, list):
        return [_to_json(item, depth + 1) for item in value]
    if hasattr(value, "typecode"):
        return {_ARRAYS[value.typecode]: [x if math.isfinite(x) else str(x) for x in value]}
    if hasattr(value, "to_dict"):
        return {"group": {name: _to_json(item, depth + 1) for name, item in value.items()}}
    raise ValueError


def _from_json(value: Any, depth: int, warnings: Warnings) -> Any:
    """Raises TypeError, ValueError or OverflowError for what `_to_json` does not write."""
    if depth > _DEEPEST or value is None:
        raise ValueError
    if isinstance(value, list):
        return [_from_json(item, depth + 1, warnings) for item in value]
    if not isinstance(value, dict):
        return checked_name(value) if isinstance(value, str) else value
    ((kind, content),) = value.items()
    if kind == "double":
        return float(content)
    if kind == "bytes":
        return base64.b64decode(content, validate=True)
    if kind == "group" and isinstance(content, dict):
        return {
            fitted_name(name, SHORT_NAME, warnings): _from_json(item, depth + 1, warnings)
            for name, item in content.items()
        }
    if kind not in _TYPE_CODES or not isinstance(content, list):
        raise ValueError
    if kind == "flags":
        return list(map(bool, content))
    return array(_TYPE_CODES[kind], content if kind == "ints" else map(float, content))


def _read_edited_settings(block: Any, name: str) -> dict[str, Any]:
    """The limits, default, description and choices of a property, if any was edited."""
    try:
        settings = block.id_properties_ui(name).as_dict()
        if all(value in _UNEDITED.get(key, ()) for key, value in settings.items()):
            return {}
        return json.loads(json.dumps(settings, allow_nan=False))
    except (TypeError, ValueError):  # Groups and lists have none.
        return {}


def _write_edited_settings(
    block: Any, name: str, settings: dict[str, Any], warnings: Warnings
) -> None:
    try:
        if "items" in settings:
            settings = settings | {"items": [tuple(item) for item in settings["items"]]}
        block.id_properties_ui(name).update(**settings)
    except (TypeError, ValueError, OverflowError):
        warnings.add("This Blender refused the limits or choices of custom properties {}.", name)
