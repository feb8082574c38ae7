"""Mesh files made and taken apart in the plainest way, sharing no code with the add-on.

A PLY file is a dictionary: {element: {"type name": [a value or a list for each row]}}.
"""

import struct

CODES = dict(
    zip(
        ["char", "uchar", "short", "ushort", "int", "uint", "float", "double", "int64"],
        "bBhHiIfdq",
        strict=True,
    )
)
ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
CORNERS = "list uchar int vertex_indices"
FACES = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]


def tetrahedron(vertex=(), face=(), **elements):
    points = {"float x": [0, 1, 0, 0], "float y": [0, 0, 1, 0], "float z": [0, 0, 0, 1]}
    return {"vertex": points | dict(vertex), "face": {CORNERS: FACES} | dict(face), **elements}


def ply_file(elements, form="binary_little_endian", remarks=()):
    lines, body, order = ["ply", f"format {form} 1.0", *remarks], [], ORDERS[form]
    for name, columns in elements.items():
        rows = list(zip(*columns.values(), strict=True))
        lines += [f"element {name} {len(rows)}", *(f"property {each}" for each in columns)]
        for row in rows:
            for declared, value in zip(columns, row, strict=True):
                kinds = declared.split()
                pairs = [(kinds[0], value)]
                if kinds[0] == "list":
                    pairs = [(kinds[1], len(value)), *((kinds[2], item) for item in value)]
                for kind, item in pairs:
                    body.append(struct.pack(order + CODES[kind], item) if order else b"%a " % item)
            body.append(b"" if order else b"\n")
    return "\n".join([*lines, "end_header", ""]).encode() + b"".join(body)


def _facet_corners():
    points = list(zip(*tetrahedron()["vertex"].values(), strict=True))
    return [[number for vertex in face for number in points[vertex]] for face in FACES]


def ascii_stl():
    facet = b"facet normal 0 0 0\nouter loop\n" + b"vertex %d %d %d\n" * 3 + b"endloop\nendfacet\n"
    return b"solid a\n%bendsolid a\n" % b"".join(facet % tuple(each) for each in _facet_corners())


def binary_stl(count=4, header=b""):
    facets = (struct.pack("<12x9f2x", *each) for each in _facet_corners())
    return struct.pack("<80sI", header, count) + b"".join(facets)


def parse_ply(data):
    """Of a binary little-endian file."""
    header, _, body = data.partition(b"end_header\n")
    elements, counts, position = {}, {}, 0
    for line in header.decode().splitlines():
        keyword, _, rest = line.partition(" ")
        if keyword == "element":
            name, count = rest.split()
            elements[name], counts[name] = {}, int(count)
        elif keyword == "property":
            elements[name][rest] = []

    def take(kind):
        nonlocal position
        (value,) = struct.unpack_from("<" + CODES[kind], body, position)
        position += struct.calcsize("<" + CODES[kind])
        return value

    for name, columns in elements.items():
        for _ in range(counts[name]):
            for declared, values in columns.items():
                kinds = declared.split()
                is_list = kinds[0] == "list"
                values.append(
                    [take(kinds[2]) for _ in range(take(kinds[1]))] if is_list else take(kinds[0])
                )
    assert position == len(body)
    return elements


def ply_content(elements):
    """Each element's header and sorted rows, with positions in place of vertex numbers."""
    points = list(zip(*list(elements["vertex"].values())[:3], strict=True))
    content = {}
    for name, columns in elements.items():
        columns = dict(columns)
        for declared in columns:
            if declared.endswith("vertex_indices"):
                columns[declared] = [[points[n] for n in face] for face in columns[declared]]
        if name == "face":
            _start_at_least_corner(columns)
        if name == "edge":
            ends = zip(columns.pop("int vertex1"), columns.pop("int vertex2"), strict=True)
            columns["ends"] = [sorted([points[a], points[b]]) for a, b in ends]
        content[name] = list(columns), sorted(zip(*columns.values(), strict=True))
    return content


def _start_at_least_corner(columns):
    """Only Keep Order fixes the first corner of a face."""
    faces = next(iter(columns.values()))
    shifts = [face.index(min(face)) for face in faces]
    for declared, lists in columns.items():
        if width := {"vertex_indices": 1, "texcoord": 2}.get(declared.split()[-1]):
            columns[declared] = [
                _turned(row, width * n) for row, n in zip(lists, shifts, strict=True)
            ]


def _turned(row, shift):
    return row[shift:] + row[:shift]


def obj_content(text):
    """The sorted vertices and elements, with values in place of numbers, and the states of each."""
    data, states = {"v": [], "vt": [], "vn": []}, {"o": "", "g": "", "usemtl": "", "s": "off"}
    elements = []
    for line in text.splitlines():
        keyword, *words = line.split() or [""]
        if keyword in data:
            data[keyword].append(tuple(map(float, words)))
        elif keyword in states:
            states[keyword] = " ".join(words).replace("(null)", "")
        elif keyword in ("f", "l", "p"):
            corners = [
                [
                    (kind, data[kind][int(n) - (int(n) > 0)])
                    for kind, n in zip(data, word.split("/"), strict=False)
                    if n
                ]
                for word in words
            ]
            if keyword == "f":
                elements.append(
                    ("f", _turned(corners, corners.index(min(corners))), *states.values())
                )
            pieces = [] if keyword == "f" else range(len(corners) - (keyword == "l"))
            elements += [(keyword, sorted(corners[n : n + 1 + (keyword == "l")])) for n in pieces]
    return sorted(set(data["v"])), sorted(elements)
