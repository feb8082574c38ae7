"""Before elements are merged: keep the marks of all of them, and name the values that will be lost.

A mark, such as a crease or a seam, is absent where it is zero. Of any other data one value stays.
"""

from typing import Any

import numpy as np

from ...core import Attribute
from ...core.arrays import Array, indices
from ...core.interchange import NORMALS
from ...core.mending import differs, strongest
from ...core.records import Warnings
from ...core.steps import Steps, in_sequence
from .attributes import (
    NORMALS_NAME,
    PINS,
    holds_normals,
    read_attributes,
    read_freestyle_marks,
    read_values,
)
from .editing import MeshEdit, for_each

_FREESTYLE_EDGE, _SKIN = "freestyle_edge", "skin_modifier_radius"
_MARKS = {
    *(("POINT", "FLOAT", name) for name in ("crease_vert", "bevel_weight_vert")),
    *(("POINT", "BOOLEAN", name) for name in ("skin_modifier_root", "skin_modifier_loose")),
    *(("EDGE", "FLOAT", name) for name in ("crease_edge", "bevel_weight_edge")),
    *(("EDGE", "BOOLEAN", name) for name in ("uv_seam", "sharp_edge", _FREESTYLE_EDGE)),
}
# By the start of an attribute's name. Other names that start with a dot are not the artist's data.
_LABELS = {
    PINS: "UV pins",
    ".sculpt_face_set": "face sets",
    ".sculpt_mask": "the sculpt mask",
    "freestyle_face": "Freestyle face marks",
    NORMALS_NAME: "custom normals",
    _SKIN: "their skin radii",
}


def read_mergeable(edit: MeshEdit) -> list[Attribute]:
    """All that a merge could lose, and that can be read as arrays."""
    with edit.as_mesh() as source:
        attributes = read_attributes(source, Warnings())
        free = source.attributes.get(NORMALS_NAME)
        if free and holds_normals(free) and free.domain == "POINT":
            attributes.append(Attribute(NORMALS_NAME, "POINT", read_values(free)))
        attributes += read_freestyle_marks(source)
    # Normals on corners go with their face.
    return [each for each in attributes if (each.name, each.domain) != (NORMALS, "CORNER")]


def merge_values(
    edit: MeshEdit, attributes: list[Attribute], targets: dict[str, Array], subject: str
) -> Steps[None]:
    """Give the elements that will merge each other's marks, and warn of what else differs.

    `targets` has, by domain and then by element, the element that it merges into. `subject` names
    them in the warning.
    """
    lost, writes = [], []
    # Freestyle marks go first, since they can only be copied along with all else.
    for each in sorted(attributes, key=lambda each: each.name != _FREESTYLE_EDGE):
        target = targets.get(each.domain)
        if target is None:
            continue
        if (each.domain, each.kind, each.name) in _MARKS:
            kept = strongest(each.values, target)
            is_lost = (each.values != 0) & (each.values < kept)
            writes.append(_write_marks(edit, each, kept, target))
        else:
            is_lost = differs(each.values, target)
        lost += _label(each.name) if is_lost.any() else []
    yield from in_sequence(writes, [1] * len(writes))
    if "POINT" in targets:
        skin_is_read = any(each.name == _SKIN for each in attributes)
        lost += _merge_weights_and_skin(edit, targets["POINT"], skin_is_read)
    if lost:
        names = ", ".join(dict.fromkeys(lost))
        edit.warnings.append(f"{subject} differed in {names}; one value was kept.")


def _label(name: str) -> list[str]:
    known = [label for start, label in _LABELS.items() if name.startswith(start)]
    return known or ([] if name.startswith(".") else [f'"{name}"'])


def _write_marks(edit: MeshEdit, marks: Attribute, kept: Array, target: Array) -> Steps[None]:
    elements: Any = edit.bm.verts if marks.domain == "POINT" else edit.bm.edges
    marked = indices(len(target))
    marked[target[marks.values != 0]] = np.flatnonzero(marks.values)

    def write(index: int) -> None:
        if marks.name == _FREESTYLE_EDGE:
            elements[index].copy_from(elements[marked[target[index]]])
        elif marks.name == "uv_seam":
            elements[index].seam = bool(kept[index])
        elif marks.name == "sharp_edge":
            elements[index].smooth = not kept[index]
        else:
            layers = elements.layers.float if marks.kind == "FLOAT" else elements.layers.bool
            elements[index][layers[marks.name]] = kept[index].item()

    is_merged = np.bincount(target)[target] > 1
    return for_each(np.flatnonzero(is_merged & (kept != 0)).tolist(), write)


def _merge_weights_and_skin(edit: MeshEdit, target: Array, skin_is_read: bool) -> list[str]:
    """Returns the labels of what differs. Only in later versions is the skin an attribute."""
    vertices, layers = edit.bm.verts, edit.bm.verts.layers
    weights, skin = layers.deform.active, None if skin_is_read else layers.skin.active
    merged = np.flatnonzero(target != indices(len(target))).tolist() if weights or skin else []
    pairs = [(vertices[index], vertices[target[index]]) for index in merged]
    unequal = (set(a[weights].items()) ^ set(b[weights].items()) for a, b in pairs if weights)
    # A weight of 0 is as good as none.
    groups = {group for each in unequal for group, weight in each if weight}
    labels = [f'the weights of "{name}"' for i, name in enumerate(edit.groups) if i in groups]
    for gone, kept in ((a[skin], b[skin]) for a, b in pairs if skin):
        kept.use_root |= gone.use_root
        kept.use_loose |= gone.use_loose
        labels += [_LABELS[_SKIN]] * (gone.radius[:2] != kept.radius[:2])
    return labels
