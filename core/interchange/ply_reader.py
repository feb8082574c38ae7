"""A PLY file as a mesh. Each property becomes an attribute, or is named in a warning."""

from dataclasses import replace

import numpy as np

from ..arrays import Array, indices, owners_of, run_heads
from ..mesh import UV_KIND, Attribute, Mesh
from .losses import Losses, quoted
from .meshes import PLY_HEADER, MeshFile, build_mesh, flat_shading, usable_edges, usable_faces
from .ply_fields import DOMAINS, Field, Role, fields_of, item_name, to_attribute, widen
from .ply_header import Column, Element, Ply, Property, header_text
from .ply_tables import parse_ply
from .precision import (
    decimal_error,
    largest_error,
    narrow,
    narrow_positions,
    to_linear,
    warn_of_rounding,
)
from .truncation import warn_if_cut

_LONGEST_LIST = 256
# Blender's time to add attributes grows with the square of their number.
_MOST_VALUES = 4096
# A rounding error below this share of the values' extent gets no warning.
_NEGLIGIBLE = 1e-6


def read_ply(data: bytes, name: str, losses: Losses, recenter: bool = False) -> MeshFile:
    """Raises ValueError, with a clause that names the cause."""
    ply = parse_ply(data, losses)
    _limit_attributes(ply)
    _triangulate_strips(ply, losses)
    _drop_other_elements(ply, losses)
    fields = fields_of(ply)
    if not fields or fields[0].role is not Role.POSITIONS:
        raise ValueError('it has no element "vertex" with the properties x, y and z')
    positions, origin = narrow_positions(
        _rows(ply, fields[0]),
        lambda values, stored: _error(ply, fields[0], values, stored),
        recenter,
        losses,
    )
    mesh = build_mesh(positions, *_faces(ply, fields, losses), _edges(ply, fields, losses))
    mesh.name = name
    if ply.format == "ascii":
        warn_if_cut(data, mesh.face_sizes, mesh.corner_verts, len(positions) - 1, losses)
    ply.elements = [each for each in ply.elements if each.count]
    _drop_irregular_lists(ply, mesh, losses)
    # Again, so that the attributes get the names that the writer will derive from the header.
    fields = fields_of(ply)
    for field in fields:
        if field.attribute:
            mesh.attributes += _attributes(ply, field, mesh, losses)
    if len(mesh.face_sizes) and all(field.role is not Role.NORMALS for field in fields):
        mesh.attributes.append(flat_shading(mesh))
    if ply.remarks or not all(map(_is_default, fields)):
        ply.elements = [replace(element, count=0) for element in ply.elements]
        mesh.properties[PLY_HEADER] = header_text(ply)
    return MeshFile([mesh], origin)


def _limit_attributes(ply: Ply) -> None:
    lists = (column.lengths for name in DOMAINS for column in ply.element(name).columns.values())
    widths = (1 if each is None else each.max(initial=1) for each in lists)
    if sum(min(width, _LONGEST_LIST) for width in widths) > _MOST_VALUES:
        raise ValueError(
            f"its rows have more than {_MOST_VALUES:,} values. Export it with fewer properties"
        )


def _is_default(field: Field) -> bool:
    """Whether the writer gives these properties to a mesh that has no header."""
    default = ("x", "y", "z", "vertex_indices")
    plain = all(each.name in default and each.dtype.itemsize == 4 for each in field.properties)
    return plain and not field.attribute


def _triangulate_strips(ply: Ply, losses: Losses) -> None:
    """Turn `tristrips`, in which -1 ends a strip, into faces."""
    strips = ply.element("tristrips")
    vertices, lengths = strips.columns.get("vertex_indices", Column(np.zeros(0)))
    if lengths is None or ply.element("face").count:
        return
    vertices = np.insert(vertices.astype(np.int64), np.cumsum(lengths), -1)
    places = indices(len(vertices))
    places -= np.maximum.accumulate(np.where(run_heads(vertices < 0), places, 0))
    triangles = np.stack([vertices[:-2], vertices[1:-1], vertices[2:]], axis=1)
    odd = places[: len(triangles)] % 2 == 1
    triangles[odd] = triangles[odd][:, [1, 0, 2]]
    # Strips repeat a vertex to turn or restart. Drop those degenerate triangles.
    triangles = triangles[(triangles >= 0).all(1) & (triangles != np.roll(triangles, 1, 1)).all(1)]
    column = Column(triangles.ravel(), np.full(len(triangles), 3))
    corners = Property("vertex_indices", "int", "uchar")
    ply.elements = [each for each in ply.elements if each.name != "face" and each is not strips]
    ply.elements.append(Element("face", len(triangles), [corners], {corners.name: column}))
    losses.other.append('The "vertex_indices" of its "tristrips" are stored as faces.')
    losses.not_stored("the properties {} of the strips", set(strips.columns) - {corners.name})


def _drop_other_elements(ply: Ply, losses: Losses) -> None:
    connected = {field.element for field in fields_of(ply) if field.role is Role.VERTICES}
    kept = [ply.element(name) for name in DOMAINS if name == "vertex" or name in connected]
    for element in ply.elements:
        if element.count and not any(element is each for each in kept):
            warnings = losses.geometry if element.name in DOMAINS else losses.other
            names = quoted(element.columns) or "no properties"
            warnings.append(f'Not stored: the element "{element.name}", with {names}.')
    ply.elements = kept


def _rows(ply: Ply, field: Field) -> Array:
    columns = ply.element(field.element).columns
    return np.column_stack([columns[each.name].values for each in field.properties])


def _error(ply: Ply, field: Field, values: Array, stored: Array) -> float:
    """The largest error in positions, normals or UVs, or 0 if writing restores them."""
    if any(each.dtype == np.float64 for each in field.properties):
        return largest_error(values, widen(stored, ply))
    if values.dtype.kind != "f":
        return largest_error(values.astype(np.float64), stored)
    # The header declares 32-bit floats, so losing further digits counts only if the error is large.
    finite = values[np.isfinite(values).all(axis=1)].astype(np.float64)
    error = (
        decimal_error(values, stored) if ply.format == "ascii" else largest_error(values, stored)
    )
    return error if len(finite) and error > _NEGLIGIBLE * np.ptp(finite, axis=0).max() else 0.0


def _vertex_field(fields: list[Field], element: str) -> Field | None:
    return next(
        (each for each in fields if (each.element, each.role) == (element, Role.VERTICES)), None
    )


def _checked_vertices(ply: Ply, vertices: Array, used_by: str) -> Array:
    count = ply.element("vertex").count
    stray = vertices[~((vertices >= 0) & (vertices < count) & (vertices == np.rint(vertices)))]
    if len(stray):
        raise ValueError(
            f"{used_by} uses vertex {stray[0]}, but its {count:,} vertices are numbered from 0. "
            "Export it again"
        )
    return vertices.astype(np.int32)


def _faces(ply: Ply, fields: list[Field], losses: Losses) -> tuple[Array, Array]:
    """The sizes and the corners of the usable faces. The others are removed from `ply` too."""
    if not (field := _vertex_field(fields, "face")):
        return indices(0), indices(0)
    element = ply.element("face")
    corners, sizes = element.columns[field.properties[0].name]
    assert sizes is not None
    corners = _checked_vertices(ply, corners, "a face")
    usable = usable_faces(sizes, corners, losses)
    _keep_rows(element, usable)
    return sizes[usable], corners[np.repeat(usable, sizes)]


def _edges(ply: Ply, fields: list[Field], losses: Losses) -> Array:
    if not (field := _vertex_field(fields, "edge")):
        return indices(0).reshape(0, 2)
    edges = _checked_vertices(ply, _rows(ply, field), "an edge")
    usable = usable_edges(edges, ply.element("vertex").count, losses)
    _keep_rows(ply.element("edge"), usable)
    return edges[usable]


def _keep_rows(element: Element, kept: Array) -> None:
    element.count = int(kept.sum())
    for name, (values, lengths) in element.columns.items():
        if lengths is None:
            element.columns[name] = Column(values[kept])
        else:
            element.columns[name] = Column(values[np.repeat(kept, lengths)], lengths[kept])


def _attributes(ply: Ply, field: Field, mesh: Mesh, losses: Losses) -> list[Attribute]:
    if field.role is Role.VALUES:
        return _plain_attributes(ply, field, mesh)
    if field.role in (Role.COLORS, Role.PREVIEW):
        return [_colors(ply, field, mesh)]
    values = _face_uvs(ply, mesh, losses) if field.element == "face" else _rows(ply, field)
    stored, names = narrow(values), [each.name for each in field.properties]
    error = _error(ply, field, values, stored)
    warn_of_rounding(f"The properties {quoted(names)}", error, losses.other)
    if field.role is Role.NORMALS:
        return [Attribute(field.attribute, "POINT", stored, "FLOAT_VECTOR")]
    if not len(mesh.face_sizes):
        return [Attribute(field.attribute, "POINT", stored, UV_KIND)]
    if field.element == "vertex":
        if np.delete(stored, mesh.corner_verts, axis=0).any():
            losses.not_stored("the properties {} of the vertices that are in no face", names)
        stored = stored[mesh.corner_verts]
    return [Attribute(field.attribute, "CORNER", stored, UV_KIND)]


def _face_uvs(ply: Ply, mesh: Mesh, losses: Losses) -> Array:
    values, lengths = ply.element("face").columns["texcoord"]
    assert lengths is not None
    whole = lengths == 2 * mesh.face_sizes
    uvs = np.zeros((len(mesh.corner_verts), 2), values.dtype)
    uvs[np.repeat(whole, mesh.face_sizes)] = values[np.repeat(whole, lengths)].reshape(-1, 2)
    if not whole.all():
        losses.other.append(
            f'On {(~whole).sum():,} of its faces, "texcoord" does not give two numbers for each '
            "corner. Their UVs are stored as 0."
        )
    return uvs


def _colors(ply: Ply, field: Field, mesh: Mesh) -> Attribute:
    channels = _rows(ply, field)
    if field.role is Role.COLORS:
        colors, kind = np.full((len(channels), 4), 255, np.uint8), "BYTE_COLOR"
        colors[:, : channels.shape[1]] = channels
    else:
        channels = np.nan_to_num(channels.astype(np.float64), posinf=0, neginf=0)
        largest = channels.max(initial=0)
        is_unit = field.properties[0].dtype.kind == "f" and largest < 2
        channels /= 1 if is_unit else 255 if largest <= 255 else max(largest, 65535)
        colors, kind = np.ones((len(channels), 4), np.float32), "FLOAT_COLOR"
        colors[:, : channels.shape[1]] = np.c_[to_linear(channels[:, :3]), narrow(channels[:, 3:])]
    if field.element == "vertex":
        return Attribute(field.attribute, "POINT", colors, kind)
    # Blender shows colors only on points and corners.
    return Attribute(field.attribute, "CORNER", colors[owners_of(mesh.face_sizes)], kind)


def _list_shape(element: Element, lengths: Array, mesh: Mesh) -> tuple[str, int] | None:
    """The domain of a list property and its number of values on each element, if that is fixed."""
    options = [(DOMAINS[element.name], np.ones_like(lengths))]
    if element.name == "face":
        options.insert(0, ("CORNER", mesh.face_sizes))
    for domain, units in options:
        width = int(lengths[0] // units[0]) if len(lengths) else 0
        if width <= _LONGEST_LIST and (lengths == width * units).all():
            return domain, width
    return None


def _drop_irregular_lists(ply: Ply, mesh: Mesh, losses: Losses) -> None:
    for field in fields_of(ply):
        declared, element = field.properties[0], ply.element(field.element)
        lengths = element.columns[declared.name].lengths
        if field.role is not Role.VALUES or lengths is None:
            continue
        if not _list_shape(element, lengths, mesh):
            what = f"the {element.name} property {{}}, whose lists are too long or vary in length"
            losses.not_stored(what, [declared.name])
            element.properties.remove(declared)


def _plain_attributes(ply: Ply, field: Field, mesh: Mesh) -> list[Attribute]:
    """One attribute for a single value, and one for each place in a list."""
    (declared,), element = field.properties, ply.element(field.element)
    (values, lengths), domain = element.columns[declared.name], DOMAINS[field.element]
    columns = {field.attribute: values}
    if lengths is not None and (shape := _list_shape(element, lengths, mesh)):
        domain, width = shape
        columns = {item_name(field, place): values[place::width] for place in range(width)}
    attributes = []
    for name, column in columns.items():
        # The mesh has the edges of its faces after those that the file lists. They get zeros.
        padded = np.pad(column, (0, mesh.count(domain) - len(column)))
        attributes.append(Attribute(name, domain, *to_attribute(padded, declared)))
    return attributes
