"""An OBJ file as a mesh for each object. Each kind of statement is kept, or named in a warning."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, indices, owners_of, places_in, ranges, starts_of
from ..mesh import UV_KIND, Attribute, Mesh
from .losses import Losses
from .meshes import (
    LISTED_POINTS,
    MATERIAL_INDEX,
    NORMALS,
    OBJ_GROUP,
    OBJ_GROUPS,
    SHARP_EDGES,
    SHARP_FACES,
    SMOOTHING_GROUP,
    UV_MAP,
    WITHOUT_UVS,
    ZERO_NORMALS,
    MeshFile,
    build_mesh,
    usable_edges,
    usable_faces,
)
from .obj_statements import References, Statements
from .precision import (
    decimal_error,
    narrow,
    narrow_positions,
    to_linear,
    to_srgb,
    warn_of_rounding,
)
from .truncation import warn_if_cut

_NO_MATERIAL = ("", "(null)")


@dataclass
class _Contents:
    """The data of all objects. `groups` and `materials` are (names, each face's index in them)."""

    positions: Array
    colors: Array | None
    uvs: Array
    normals: Array
    faces: References
    groups: tuple[list[str], Array]
    materials: tuple[list[str], Array]
    smoothing: Array


def read_obj(data: bytes, name: str, losses: Losses, recenter: bool = False) -> MeshFile:
    """Takes the output of `plain_text`. Raises ValueError, with a clause that names the cause."""
    statements = Statements(data)
    vertices, counts = statements.numbers("v", 3, 7)
    if not len(vertices):
        return MeshFile([], np.zeros(3))
    positions, origin = narrow_positions(vertices[:, :3], decimal_error, recenter, losses)
    faces = _faces(statements, losses)
    warn_if_cut(data, faces.sizes, faces.indices[:, 0] + 1, len(positions), losses)
    contents = _Contents(
        positions,
        _colors(statements, vertices, counts, losses),
        _corner_data(statements, "vt", faces, losses),
        _corner_data(statements, "vn", faces, losses),
        faces,
        (statements.names("g"), statements.in_force("g", faces.lines)),
        (statements.names("usemtl"), statements.in_force("usemtl", faces.lines)),
        _smoothing_groups(statements, faces.lines, losses),
    )
    edges, edge_lines = _edges(statements, len(positions), losses)
    points = statements.references("p")
    point_lines = points.lines[owners_of(points.sizes)]
    used = np.concatenate([faces.indices[:, 0], edges.ravel(), points.indices[:, 0]])
    loose = np.delete(indices(len(positions)), used)
    # Each element is in the object named last before it, and so is each vertex that none uses.
    lines = faces.lines, edge_lines, point_lines, statements.lines("v")[loose]
    names, owners = statements.names("o"), [statements.in_force("o", each) for each in lines]
    filled = np.unique(np.concatenate(owners))
    members = [_members(each, filled) for each in owners]
    meshes, starts = [], starts_of(faces.sizes)
    for number, own_faces, own_edges, own_points, own_loose in zip(filled, *members, strict=True):
        corners = ranges(starts[own_faces], faces.sizes[own_faces])
        single = points.indices[own_points, 0], loose[own_loose]
        meshes.append(_mesh(contents, own_faces, corners, edges[own_edges], *single))
        meshes[-1].name = names[number] or name
    empty = (names[n] for n in np.delete(indices(len(names)), filled) if n)
    losses.not_stored('the objects ("o") {}, which are empty', empty)
    _note_unused_states(statements, faces.lines, losses)
    losses.not_stored("the statements {}", statements.others)
    return MeshFile(meshes, origin, statements.names("mtllib")[1:])


def _members(labels: Array, wanted: Array) -> list[Array]:
    """For each of `wanted`, which is sorted and has all the labels, the items that have it."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.searchsorted(labels[order], wanted[1:]))


def _faces(statements: Statements, losses: Losses) -> References:
    lines, sizes, corners = statements.references("f")
    usable = usable_faces(sizes, corners[:, 0], losses)
    return References(lines[usable], sizes[usable], corners[np.repeat(usable, sizes)])


def _edges(statements: Statements, vertex_count: int, losses: Losses) -> tuple[Array, Array]:
    """The segments of all polylines, and the line of the file that each is on."""
    lines, sizes, corners = statements.references("l")
    if (corners[:, 1:] >= 0).any():
        losses.not_stored("the UVs and normals of the lines ({})", "l")
    losses.dropped(int((sizes < 2).sum()), len(sizes), 'lines ("l")', "they have only one vertex")
    ends = np.flatnonzero(places_in(sizes))
    edges = np.column_stack([corners[ends - 1, 0], corners[ends, 0]])
    usable = usable_edges(edges, vertex_count, losses, 'line segments ("l")')
    return edges[usable], lines[owners_of(sizes)[ends[usable]]]


def _colors(statements: Statements, vertices: Array, counts: Array, losses: Losses) -> Array | None:
    """Linear colors. A vertex is x y z, then perhaps a weight, or red, green, blue and alpha."""
    if ((counts == 4) & (vertices[:, 3] != 1)).any():
        losses.not_stored("the weights, the fourth number of {}", "v")
    if ((counts == 5) | (counts > 7)).any():
        losses.not_stored("the numbers of {} that are neither position nor color", "v")
    colored, paint = counts >= 6, statements.polypaint()
    colors = np.ones((len(vertices), 4))
    if colored.any():
        colors[colored, :3] = vertices[colored, 3:6]
        colors[counts >= 7, 3] = vertices[counts >= 7, 6]
        if not colored.all():
            losses.other.append(
                f'{(~colored).sum():,} vertices ("v") have no color, and get white.'
            )
    elif len(paint) == len(vertices):
        colors[:, :3] = (paint[:, 1:] / 255).round(6)
        if (paint[:, 0] != 255).any():
            losses.not_stored("the mask in the comments {}", ["#MRGB"])
        paint = paint[:0]
    else:
        colors = colors[:0]
    losses.not_stored("the colors in the comments {}", ["#MRGB"][: len(paint)])
    linear = np.column_stack([to_linear(colors[:, :3]), narrow(colors[:, 3])])
    error = decimal_error(colors, np.column_stack([to_srgb(linear[:, :3]), linear[:, 3]]))
    warn_of_rounding('The colors of "v"', error, losses.other)
    return linear if len(colors) else None


def _corner_data(statements: Statements, keyword: str, faces: References, losses: Losses) -> Array:
    """The UVs or the normals, and a last row of zeros for the corners that have none."""
    width, used = (2, faces.indices[:, 1]) if keyword == "vt" else (3, faces.indices[:, 2])
    rows, counts = statements.numbers(keyword, 1 if keyword == "vt" else 3, 3)
    if rows[:, width:].any() or (counts > 3).any():
        losses.not_stored(f"the numbers after the first {width} of {{}}", [keyword])
    values = narrow(rows[:, :width])
    warn_of_rounding(
        f'The numbers of "{keyword}"', decimal_error(rows[:, :width], values), losses.other
    )
    # In a point cloud, each vertex has the normal of the same number.
    per_point = keyword == "vn" and not len(used) and len(rows) == len(statements.lines("v"))
    unused = len(np.delete(values, used[used >= 0], axis=0))
    if unused and not per_point:
        losses.not_stored(f"{unused:,} {{}} that no face uses", [keyword])
        values = values if unused < len(values) else values[:0]
    return np.concatenate([values, np.zeros((1, width), np.float32)])


def _smoothing_groups(statements: Statements, lines: Array, losses: Losses) -> Array:
    texts, chosen = statements.names("s"), statements.in_force("s", lines)
    words = {"": "0", "off": "0", "null": "0", "on": "1"}
    numbers = [words.get(text.lower(), text.partition("#")[0].strip()) for text in texts]
    valid = [text.isdecimal() and float(text) < 2**31 for text in numbers]
    odd = [text for text, fits in zip(texts, valid, strict=True) if not fits]
    losses.not_stored('the smoothing groups ("s") {}, which became 1', odd)
    groups = [float(text) if fits else 1 for text, fits in zip(numbers, valid, strict=True)]
    return np.array(groups, np.int32)[chosen]


def _note_unused_states(statements: Statements, face_lines: Array, losses: Losses) -> None:
    """Warn of the groups and materials that are lost, since only faces can keep them."""
    others = np.concatenate([statements.lines("l"), statements.lines("p")])
    for keyword, what in (("g", "groups"), ("usemtl", "materials")):
        texts, of_faces = statements.names(keyword), statements.in_force(keyword, face_lines)
        lost = set(range(len(texts))) - set(np.unique(of_faces).tolist())
        # A line or point loses one only if it was set after the last face, and so was meant for it.
        settings = statements.lines(keyword)
        last_face = np.r_[-1, face_lines][np.searchsorted(face_lines, others)]
        meant = others[np.searchsorted(settings, last_face) < np.searchsorted(settings, others)]
        lost |= set(np.unique(statements.in_force(keyword, meant)).tolist())
        # Maya puts all vertices in the group "default".
        names = [texts[n] for n in sorted(lost) if texts[n] not in ("default", *_NO_MATERIAL)]
        losses.not_stored(f'the {what} ("{keyword}") {{}}, where they are on no face', names)


def _mesh(
    contents: _Contents, faces: Array, corners: Array, edges: Array, points: Array, loose: Array
) -> Mesh:
    """One object. `points` are the vertices of its `p` statements."""
    corner_verts, uvs, normals = contents.faces.indices[corners].T
    vertices = np.unique(np.concatenate([corner_verts, edges.ravel(), points, loose]))
    renumbered = (np.searchsorted(vertices, each) for each in (corner_verts, edges))
    mesh = build_mesh(contents.positions[vertices], contents.faces.sizes[faces], *renumbered)

    def add(name: str, domain: str, values: Array, kind: str) -> None:
        mesh.attributes.append(Attribute(name, domain, values, kind))

    if contents.colors is not None:
        add("Color", "POINT", contents.colors[vertices], "FLOAT_COLOR")
    if len(points):
        add(LISTED_POINTS, "POINT", np.isin(vertices, points), "BOOLEAN")
    if (uvs >= 0).any():
        add(UV_MAP, "CORNER", contents.uvs[uvs], UV_KIND)
        if (uvs < 0).any():
            add(WITHOUT_UVS, "CORNER", uvs < 0, "BOOLEAN")
    if (normals >= 0).any():
        add(NORMALS, "CORNER", contents.normals[normals], "FLOAT_VECTOR")
        if (zeros := (normals >= 0) & ~contents.normals[normals].any(axis=1)).any():
            add(ZERO_NORMALS, "CORNER", zeros, "BOOLEAN")
    elif not len(contents.faces.sizes) and len(contents.normals) > 1:
        add(NORMALS, "POINT", contents.normals[vertices], "FLOAT_VECTOR")
    groups, group_of_faces = _own_table(contents.groups, faces)
    if any(groups):
        mesh.properties[OBJ_GROUPS] = "\n".join(groups)
        add(OBJ_GROUP, "FACE", group_of_faces, "INT")
    materials, slots = _own_table(contents.materials, faces)
    if set(materials).difference(_NO_MATERIAL):
        mesh.properties["materials"] = ["" if each in _NO_MATERIAL else each for each in materials]
        if slots.any():
            add(MATERIAL_INDEX, "FACE", slots, "INT")
    mesh.attributes += _shading(mesh, contents.smoothing[faces])
    return mesh


def _own_table(table: tuple[list[str], Array], faces: Array) -> tuple[list[str], Array]:
    """The groups or materials of `_Contents`, cut down to those that these faces use."""
    used, numbers = np.unique(table[1][faces], return_inverse=True)
    return [table[0][each] for each in used], numbers.astype(np.int32)


def _shading(mesh: Mesh, groups: Array) -> list[Attribute]:
    """Group 0 is flat, and the edges between different groups are sharp."""
    attributes = [] if groups.all() else [Attribute(SHARP_FACES, "FACE", groups == 0, "BOOLEAN")]
    if groups.max(initial=0) > 1:
        edges, of_corners = mesh.corner_edges(), groups[owners_of(mesh.face_sizes)]
        edges, of_corners = edges[edges >= 0], of_corners[edges >= 0]
        highest, sharp = np.zeros(len(mesh.edges), np.int32), np.zeros(len(mesh.edges), bool)
        np.maximum.at(highest, edges, of_corners)
        sharp[edges[of_corners < highest[edges]]] = True
        attributes.append(Attribute(SMOOTHING_GROUP, "FACE", groups, "INT"))
        attributes.append(Attribute(SHARP_EDGES, "EDGE", sharp, "BOOLEAN"))
    return attributes
