"""A PLY file as its header describes it: elements, their properties, and remarks."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..arrays import Array

TYPES = {
    **{"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"},
    **{"float": "f4", "double": "f8", "float32": "f4", "float64": "f8", "float16": "f2"},
    **{f"{u}int{8 * size}": f"{u or 'i'}{size}" for u in ("", "u") for size in (1, 2, 4, 8)},
}
BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_TEXTURE_COMMENT = re.compile(r"(?mi)^(comment[ \t]+TextureFile[ \t]+)(.+)")


class Property(NamedTuple):
    """`length_type` is the type of a list's length, and empty for a single value."""

    name: str
    type: str
    length_type: str = ""

    @property
    def dtype(self) -> np.dtype[np.generic]:
        return np.dtype(TYPES[self.type])


class Column(NamedTuple):
    """A property's values for all rows. Lists lie end to end, and have `lengths`."""

    values: Array
    lengths: Array | None = None


@dataclass
class Element:
    name: str
    count: int = 0
    properties: list[Property] = field(default_factory=list)
    columns: dict[str, Column] = field(default_factory=dict)


@dataclass
class Ply:
    """`remarks` are the whole lines of `comment` and `obj_info`."""

    format: str = "binary_little_endian"
    remarks: list[str] = field(default_factory=list)
    elements: list[Element] = field(default_factory=list)

    def element(self, name: str) -> Element:
        """The first of that name, or an empty one."""
        return next((each for each in self.elements if each.name == name), Element(name))


def parse_header(text: str) -> Ply:
    ply = Ply("")
    lines = re.finditer(r"\S.*", text)
    first = next(lines, None)
    for found in lines:
        if not _parse_line(line := found[0].strip(), ply):
            number = text.count("\n", 0, found.start()) + 1
            raise ValueError(f"line {number} of its header has {line[:60]!r}, which is not PLY")
    if not first or first[0].strip().lower() != "ply" or not ply.format:
        raise ValueError('its header does not begin with the lines "ply" and "format"')
    return ply


def _parse_line(line: str, ply: Ply) -> bool:
    match line.split():
        case ["format", name, *_] if name in BYTE_ORDERS:
            ply.format = name
        case ["element", name, count] if count.isdecimal():
            ply.elements.append(Element(name, int(count)))
        case ["property", "list", length, kind, *name] if name and {length, kind} <= set(TYPES):
            return _add(Property("_".join(name), kind, length), ply)
        case ["property", kind, *name] if name and kind in TYPES:
            return _add(Property("_".join(name), kind), ply)
        case ["format" | "element" | "property", *_]:
            return False
        case [keyword, *_]:
            # Some programs write their name on a line with no keyword.
            ply.remarks.append(line if keyword in ("comment", "obj_info") else f"comment {line}")
    return True


def _add(new: Property, ply: Ply) -> bool:
    if ply.elements:
        ply.elements[-1].properties.append(new)
    return bool(ply.elements)


def header_text(ply: Ply) -> str:
    lines = ["ply", f"format {ply.format} 1.0", *ply.remarks]
    for element in ply.elements:
        lines.append(f"element {element.name} {element.count}")
        for name, kind, length in element.properties:
            lines.append(f"property {f'list {length} ' if length else ''}{kind} {name}")
    return "\n".join(lines)


def texture_files(header: str) -> list[str]:
    """The images that MeshLab and others name in comments. `texnumber` counts them from 0."""
    return [found[2].strip() for found in _TEXTURE_COMMENT.finditer(header)]


def with_texture_files(header: str, names: list[str]) -> str:
    """The header with another name for each of its images."""
    rest = iter(names)
    return _TEXTURE_COMMENT.sub(lambda found: found[1] + next(rest), header)
