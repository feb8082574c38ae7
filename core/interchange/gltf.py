"""What a glTF file holds that Blender's importer leaves out or changes."""

from typing import Any

import numpy as np

from ..arrays import Array
from ..mesh import Mesh
from .gltf_file import Gltf
from .losses import Losses
from .meshes import COLOR_KINDS, srgb_of
from .precision import to_srgb
from .shear import is_sheared

_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_MOST_UV_MAPS = 8
_WITHOUT_EXTRAS = (
    *("scenes", "accessors", "textures", "images", "samplers"),
    *("skins", "animations", "buffers", "bufferViews"),
)
# These need no warning here. Each is either an encoding, or is imported as objects or material
# settings, and then our export warns of what a .gsw file cannot hold.
_HANDLED_EXTENSIONS = (
    *("KHR_draco_mesh_compression", "KHR_mesh_quantization", "EXT_meshopt_compression"),
    *("KHR_meshopt_compression", "KHR_texture_transform", "KHR_lights_punctual"),
    *("KHR_materials_emissive_strength", "KHR_materials_ior", "KHR_materials_specular"),
    *("KHR_materials_clearcoat", "KHR_materials_sheen", "KHR_materials_transmission"),
    *("KHR_materials_unlit", "KHR_materials_volume", "KHR_materials_anisotropy"),
    *("KHR_materials_variants", "EXT_mesh_gpu_instancing"),
)


def check_gltf(gltf: Gltf, meshes: list[Mesh], losses: Losses) -> None:
    """Add what the import lost to `losses`. `meshes` are those that the importer made."""
    listed, read = _triangle_count(gltf), sum(len(mesh.face_sizes) for mesh in meshes)
    reason = "Blender's importer leaves out repeated and degenerate triangles"
    losses.dropped(listed - read, listed, "faces", reason)
    if unused_vertices := _unused_vertex_count(gltf):
        losses.not_stored(f"{unused_vertices:,} {{}} that no primitive uses", ["POSITION"])
    nodes = enumerate(gltf.items("nodes"))
    sheared = (node.get("name", str(n)) for n, node in nodes if _is_sheared(node))
    losses.not_stored("the shear of the nodes {}, which Blender's importer leaves out", sheared)
    _check_attributes(gltf, meshes, losses)
    materials = {each.get("material") for p in gltf.primitives() for each in (p, *_variants(p))}
    for key, used in (("meshes", gltf.placed_meshes()), ("materials", materials)):
        unused = (
            each.get("name", str(n)) for n, each in enumerate(gltf.items(key)) if n not in used
        )
        losses.not_stored(f"the {key} {{}}, which no node uses", unused)
    if len(scenes := gltf.items("scenes")) > 1:
        names = (each.get("name", str(n)) for n, each in enumerate(scenes))
        losses.not_stored("the scenes {} as such: they become collections of one scene", names)
    losses.other += lost_details(gltf)


def lost_details(gltf: Gltf, result: Gltf | None = None) -> list[str]:
    """Warnings of what only another glTF file can keep, less what that file, `result`, has."""
    losses, kept = Losses(), _details(result) if result else {}
    for what, names in _details(gltf).items():
        losses.not_stored(what, (name for name in names if name not in kept.get(what, ())))
    return losses.other


def _details(gltf: Gltf) -> dict[str, list[str]]:
    targets = (target for each in gltf.primitives() for target in each.get("targets") or ())
    owners = {"the file": [gltf.document], "primitives": list(gltf.primitives())}
    owners |= {key: gltf.items(key) for key in _WITHOUT_EXTRAS}
    # Only a record of names and values can become custom properties.
    for key in ("nodes", "meshes", "materials", "cameras"):
        owners[key] = [x for x in gltf.items(key) if not isinstance(x.get("extras"), dict)]
    return {
        "the {} of its morph targets": [n for each in targets for n in each if n != "POSITION"],
        "what the extensions {} add": [
            name for name in gltf.items("extensionsUsed") if name not in _HANDLED_EXTENSIONS
        ],
        "the {} of its asset": [
            key for key in ("copyright", "extras") if gltf.document["asset"].get(key)
        ],
        "the extras of {}": [
            key for key, items in owners.items() if any(each.get("extras") for each in items)
        ],
    }


def _variants(primitive: Any) -> list[Any]:
    return (primitive.get("extensions") or {}).get("KHR_materials_variants", {}).get("mappings", [])


def _unused_vertex_count(gltf: Gltf) -> int:
    """The vertices that no primitive indexes. With compressed indices, all count as used."""
    is_used: dict[int, Array] = {}
    for each in gltf.primitives():
        if (accessor := each["attributes"].get("POSITION")) is not None:
            count = gltf.items("accessors")[accessor]["count"]
            corners = gltf.values(each["indices"]) if "indices" in each else None
            marks = is_used.setdefault(accessor, np.zeros(count, bool))
            marks[slice(None) if corners is None else corners[corners < count]] = True
    return sum(int(np.count_nonzero(~marks)) for marks in is_used.values())


def _is_sheared(node: Any) -> bool:
    return is_sheared(np.reshape(node.get("matrix", np.eye(4)), (4, 4)).T)


def _triangle_count(gltf: Gltf) -> int:
    total = 0
    for each in gltf.primitives():
        accessor = each.get("indices", each["attributes"].get("POSITION"))
        if accessor is not None and each.get("mode", _TRIANGLES) == _TRIANGLES:
            total += gltf.items("accessors")[accessor]["count"] // 3
        elif accessor is not None and each["mode"] in (_STRIP, _FAN):
            total += _strip_or_fan_triangles(gltf, each, accessor)
    return total


def _strip_or_fan_triangles(gltf: Gltf, primitive: Any, accessor: int) -> int:
    """The number of triangles in a strip or a fan, less the degenerate ones that join strips."""
    corners = gltf.values(accessor) if "indices" in primitive else None
    if corners is None or primitive["mode"] == _FAN:
        return max(gltf.items("accessors")[accessor]["count"] - 2, 0)
    a, b, c = corners[:-2], corners[1:-1], corners[2:]
    return int(((a != b) & (b != c) & (a != c)).sum())


def _check_attributes(gltf: Gltf, meshes: list[Mesh], losses: Losses) -> None:
    """Look for each attribute's values in the meshes, as what survives varies by version."""
    attributes = [each for mesh in meshes for each in mesh.attributes]
    colors = [srgb_of(each) for each in attributes if each.kind in COLOR_KINDS]
    imported = {"COLOR": np.unique(np.concatenate([np.ones((1, 4)), *colors]))}
    unread, changed, unmeasured = [], [], []
    for primitive in gltf.primitives():
        has_faces = primitive.get("mode", _TRIANGLES) >= _TRIANGLES
        for name, accessor in primitive["attributes"].items():
            semantic, _, number = name.partition("_")
            if semantic in ("POSITION", "JOINTS", "WEIGHTS"):
                unread += [] if semantic == "POSITION" or gltf.items("skins") else [name]
                continue
            if semantic in ("NORMAL", "TEXCOORD"):
                is_read = has_faces and (not number.isdecimal() or int(number) < _MOST_UV_MAPS)
                unread += [] if is_read else [name]
                continue
            key = semantic if semantic == "COLOR" else name
            if key not in imported:
                own = [each.values.ravel() for each in attributes if each.name == name]
                imported[key] = np.unique(np.concatenate([np.zeros(0), *own]))
            if not len(imported[key]) or (key == "COLOR" and not colors):
                unread.append(name)
            elif (values := _used_values(gltf, primitive, accessor)) is None:
                unmeasured.append(name)
            elif not _are_among(values, imported[key], key == "COLOR"):
                changed.append(name)
    losses.not_stored("the attributes {}, which Blender's importer does not read", unread)
    losses.not_stored("all values of {}, which Blender's importer rounds or merges", changed)
    losses.not_stored("perhaps, some values of {}: compressed ones are not compared", unmeasured)


def _used_values(gltf: Gltf, primitive: Any, accessor: int) -> Array | None:
    values = gltf.values(accessor)
    corners = gltf.values(primitive["indices"]) if "indices" in primitive else None
    return values if values is None or corners is None else values[np.unique(corners)]


def _are_among(values: Array, imported: Array, are_colors: bool) -> bool:
    """Whether each value is in the sorted `imported`. Colors are linear, but sRGB in `imported`."""
    low = high = values.astype(np.float64)
    if are_colors:
        steps = np.iinfo(values.dtype).max if values.dtype.kind == "u" else 1
        slack = 0.51 / steps if steps > 1 else 1e-6
        low, high = (
            np.column_stack([to_srgb(bound[:, :3]), bound[:, 3:]])
            for bound in (low / steps - slack, high / steps + slack)
        )
    return bool((np.searchsorted(imported, low) < np.searchsorted(imported, high, "right")).all())
