"""What some nodes hold besides settings and sockets: a color ramp, curves, a texture's mapping."""

from typing import Any

from ....core.records import Record, Warnings, json_value
from .limits import MOST_POINTS
from .options import read_options, write_options
from .working_space import ColorConversion

_ZEROS, _ONES = (0.0, 0.0, 0.0), (1.0, 1.0, 1.0)
_MOST_STOPS = 32
# By the name of the part, in Blender and in a file: the defaults of its settings.
_PARTS: dict[str, dict[str, Any]] = {
    "color_ramp": {"color_mode": "RGB", "interpolation": "LINEAR", "hue_interpolation": "NEAR"},
    "mapping": {
        **{"extend": "EXTRAPOLATED", "tone": "STANDARD", "use_clip": True},
        **{"clip_min_x": 0.0, "clip_min_y": 0.0, "clip_max_x": 1.0, "clip_max_y": 1.0},
        **{"black_level": _ZEROS, "white_level": _ONES},
    },
    "texture_mapping": {
        **{"vector_type": "POINT", "translation": _ZEROS, "rotation": _ZEROS, "scale": _ONES},
        **{"mapping_x": "X", "mapping_y": "Y", "mapping_z": "Z", "mapping": "FLAT"},
        **{"use_min": False, "min": _ZEROS, "use_max": False, "max": _ONES},
    },
}
_POINT = {"location": (0.0, 0.0), "handle_type": "AUTO"}


def read_parts(node: Any) -> dict[str, Any]:
    parts = {key: read_options(part, _PARTS[key]) for key, part in _parts_of(node).items()}
    if "color_ramp" in parts:
        parts["color_ramp"]["stops"] = [
            {"position": json_value(stop.position), "color": json_value(stop.color)}
            for stop in node.color_ramp.elements
        ]
    if "mapping" in parts:
        parts["mapping"]["curves"] = [
            {"points": [read_options(point, _POINT) for point in curve.points]}
            for curve in node.mapping.curves
        ]
    return {key: part for key, part in parts.items() if part}


def write_parts(node: Any, record: Record, colors: ColorConversion, warnings: Warnings) -> None:
    for key, part in _parts_of(node).items():
        if key in record:
            stored = record.record(key)
            write_options(part, stored, _PARTS[key])
            if key == "color_ramp":
                _write_stops(part.elements, stored.records("stops", _MOST_STOPS), colors)
            elif key == "mapping":
                _write_curves(part, stored.records("curves", len(part.curves)))
            stored.warn_of_unread(warnings)


def _parts_of(node: Any) -> dict[str, Any]:
    return {key: getattr(node, key) for key in _PARTS if hasattr(node, key)}


def _write_stops(stops: Any, records: list[Record], colors: ColorConversion) -> None:
    # Blender sorts the stops at each change, and may swap two that share a position.
    while len(stops) > 1:
        stops.remove(stops[-1])
    positions = [each.value("position", 0.0) for each in records]
    for position in positions[:1]:
        stops[0].position = position
    for position in positions[1:]:
        stops.new(position)
    for stop, each in zip(stops, records, strict=False):
        stop.color = each.value("color", (0.0, 0.0, 0.0, 1.0))
        colors.convert(stop, "color")


def _write_curves(mapping: Any, records: list[Record]) -> None:
    for curve, record in zip(mapping.curves, records, strict=False):
        points = record.records("points", MOST_POINTS)
        for _ in points[len(curve.points) :]:
            curve.points.new(0, 0)
        for point, each in zip(curve.points, points, strict=False):
            write_options(point, each, _POINT)
    mapping.update()
