"""Every kind of data that a mesh can hold, each with a way to add it and to read it."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import bpy
import numpy as np
from schnyder_woods.core.mesh import DOMAINS
from schnyder_woods.operators.scene.attributes import TYPES, read_values, write_values
from schnyder_woods.operators.scene.geometry import read_geometry
from shapes import faces_of


class Layer(NamedTuple):
    """`add` takes the object and a number from 0 to 1 for each element; `read` gives their values.

    `words` name the layer in a warning. A mark, such as a seam, is absent where it is zero.
    """

    words: str
    domain: str
    add: Callable
    read: Callable
    is_mark: bool = False


def places_of(obj):
    """By domain: where each element is, which identifies it however the mesh is numbered."""
    mesh = read_geometry(obj.data)
    points = list(map(tuple, mesh.positions.tolist()))
    faces = [[points[vertex] for vertex in face] for face in faces_of(mesh)]
    return {
        "POINT": points,
        "EDGE": [frozenset((points[a], points[b])) for a, b in mesh.edges.tolist()],
        "FACE": list(map(frozenset, faces)),
        "CORNER": [(frozenset(face), point) for face in faces for point in face],
    }


def values_by_place(obj, layer, places):
    """By place: the set of the values there, as bytes."""
    found = defaultdict(set)
    for place, value in zip(places[layer.domain], layer.read(obj), strict=True):
        found[place].add(np.asarray(value).tobytes())
    return dict(found)


def _attribute(name, data_type, domain, words="", is_mark=False):
    def add(obj, numbers):
        data = obj.data
        attribute = data.attributes.get(name) or data.attributes.new(name, data_type, domain)
        if data_type == "STRING":
            for item, number in zip(attribute.data, numbers, strict=True):
                item.value = str(number).encode()
            return
        _, dtype, width = TYPES[data_type]
        values = np.outer(numbers, np.linspace(1, 0.5, width))
        scaled = {"f": values, "b": values > 0.5}.get(np.dtype(dtype).kind, 100 * values)
        write_values(attribute, scaled.astype(dtype))

    def read(obj):
        attribute = obj.data.attributes[name]
        assert (attribute.data_type, attribute.domain) == (data_type, domain)
        if data_type == "STRING":
            return [item.value for item in attribute.data]
        return read_values(attribute)

    return Layer(words or f'"{name}"', domain, add, read, is_mark)


def _property(words, domain, elements, name, width=1, make=lambda obj: None):
    """A flag, or with a width of 2 or more a vector, of the collection that `elements` gives."""

    def add(obj, numbers):
        make(obj)
        values = numbers > 0.5 if width == 1 else np.repeat(np.float32(numbers), width)
        elements(obj).foreach_set(name, values)

    def read(obj):
        values = np.empty((len(elements(obj)), width), bool if width == 1 else np.float32)
        elements(obj).foreach_get(name, values.ravel())
        return values

    return Layer(words, domain, add, read, is_mark=domain == "EDGE")


def _add_weights(obj, numbers):
    group = obj.vertex_groups.new(name="Bone")
    for index, number in enumerate(numbers):
        group.add([index], number, "REPLACE")


def _read_weights(obj):
    return [[each.weight for each in vertex.groups] for vertex in obj.data.vertices]


def _add_keys(obj):
    obj.shape_key_add(name="Basis")
    obj.shape_key_add(name="Key")
    obj.active_shape_key_index = 1


def _freestyle(domain, elements):
    name, words = f"freestyle_{domain.lower()}", f"Freestyle {domain.lower()} marks"
    if bpy.app.version >= (5, 0):
        return _attribute(name, "BOOLEAN", domain, words, is_mark=domain == "EDGE")

    def add(obj, numbers):
        for element, number in zip(getattr(obj.data, elements), numbers, strict=True):
            element.use_freestyle_mark = bool(number > 0.5)

    def read(obj):
        return [element.use_freestyle_mark for element in getattr(obj.data, elements)]

    return Layer(words, domain, add, read, is_mark=domain == "EDGE")


_TYPES = bpy.types.Attribute.bl_rna.properties["data_type"].enum_items.keys()
LAYERS = {
    f"{data_type}_{domain}": _attribute(f"{data_type}_{domain}", data_type, domain)
    for data_type in _TYPES
    for domain in DOMAINS
} | {
    "weights": Layer('"Bone"', "POINT", _add_weights, _read_weights),
    "shape_key": _property(
        "shape key",
        "POINT",
        lambda obj: obj.data.shape_keys.key_blocks["Key"].data,
        "co",
        3,
        _add_keys,
    ),
    "skin": _property(
        "skin",
        "POINT",
        lambda obj: obj.data.skin_vertices[0].data,
        "radius",
        2,
        lambda obj: bpy.ops.mesh.customdata_skin_add(),
    ),
    "pins": _attribute(".pn.FLOAT2_CORNER", "BOOLEAN", "CORNER", "pins"),
    "seams": _property("seam", "EDGE", lambda obj: obj.data.edges, "use_seam"),
    "sharp_edges": _attribute("sharp_edge", "BOOLEAN", "EDGE", is_mark=True),
    "flat_faces": _attribute("sharp_face", "BOOLEAN", "FACE"),
    "edge_creases": _attribute("crease_edge", "FLOAT", "EDGE", is_mark=True),
    "vertex_creases": _attribute("crease_vert", "FLOAT", "POINT", is_mark=True),
    "edge_bevels": _attribute("bevel_weight_edge", "FLOAT", "EDGE", is_mark=True),
    "vertex_bevels": _attribute("bevel_weight_vert", "FLOAT", "POINT", is_mark=True),
    "materials": _attribute("material_index", "INT", "FACE"),
    "face_sets": _attribute(".sculpt_face_set", "INT", "FACE", "face sets"),
    "mask": _attribute(".sculpt_mask", "FLOAT", "POINT", "mask"),
    "freestyle_edges": _freestyle("EDGE", "edges"),
    "freestyle_faces": _freestyle("FACE", "polygons"),
    "long_name": _attribute("n" * (200 if bpy.app.version >= (5, 1) else 63), "FLOAT2", "CORNER"),
}
