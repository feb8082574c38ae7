"""The memory that a .gsw file would take in Blender, estimated before anything is decoded.

The format limits the size of meshes. This limits what a few bytes can multiply: objects, slots,
shape keys and the like.
"""

from typing import Any

from .codec.container import Kind, unpack
from .codec.contents import COLUMNS, PRESET, Contents, MeshEntry, read_contents
from .codec.damage import inflated
from .codec.limits import MAX_CONTENTS_BYTES
from .errors import FormatError
from .mesh import DOMAINS, SceneObject
from .records import Nesting, Record

# Any file may take this many bytes, and a larger file this multiple of its size. A regular grid of
# objects, which packs as well as any real scene, takes about 13,000 times its size.
_ALWAYS_ALLOWED = 1 << 30
_ALLOWED_RATIO = 15_000
# Blender follows parents by recursion, and 30,000 overflow its stack.
_MOST_ANCESTORS = 5_000

# Bytes for each, rounded from the peak memory of imports into Blender 4.5.
_OBJECT, _MESH, _COLLECTION, _MATERIAL, _NODE, _LAYER = 28_000, 26_000, 12_000, 40_000, 45_000, 2000
_SLOT, _VALUE, _JSON_BYTE = 24, 12, 32
# An instance takes its room only while it is drawn: Blender's record of it, with its matrix.
_INSTANCE = 250
# A string takes as much room as this many other values, however short it is.
_STRING_COLUMNS = 24
# Values for each vertex, edge, face and corner that count as part of the mesh, such as its UVs.
_ORDINARY_VALUES = 4

_REMEDY = "If you trust the file, import it with Any Size, or pass --any-size to a command."


def check_footprint(data: bytes) -> None:
    """Raises FormatError if the file would cost far more than its size suggests."""
    sections = unpack(data)
    if not sections or sections[0].kind != Kind.CONTENTS:
        return  # The decoder names the damage.
    head, allowed = sections[0], max(_ALWAYS_ALLOWED, _ALLOWED_RATIO * len(data))
    preset = PRESET if head.method == COLUMNS else b""
    needed = _JSON_BYTE * len(inflated(head.payload, MAX_CONTENTS_BYTES, "bytes of names", preset))
    if needed <= allowed:
        contents = read_contents(head)
        needed += _scene_bytes(contents) + _material_bytes(contents)
        if _most_ancestors(contents.objects) > _MOST_ANCESTORS:
            raise FormatError(
                f"It has a chain of over {_MOST_ANCESTORS:,} parents, which can crash Blender. "
                + _REMEDY
            )
    if needed > allowed:
        raise FormatError(
            f"Its {len(data):,} bytes would take some {needed / 1e9:,.1f} GB of memory. {_REMEDY}"
        )


def _scene_bytes(contents: Contents) -> int:
    objects = [Record(stored.properties, stored.name) for stored in contents.objects]
    nesting = Nesting(Record(contents.properties, "the scene"), objects)
    total = _COLLECTION * len(nesting.records) + _INSTANCE * nesting.check(FormatError)
    # By mesh: what each object that uses it adds.
    each_user = [_SLOT * len(_items(record, "materials")) for _, record in contents.labels]
    for entry in contents.entries:
        total += _VALUE * _extra_values(entry)
        total += len(entry.members) * (_MESH + _LAYER * len(entry.attributes))
        # Each object has its own positions after shape keys. A batch tells only their sum.
        if any(attribute.is_shape_key for attribute in entry.attributes):
            for member in entry.members:
                each_user[member] += _VALUE * entry.counts[0] // len(entry.members)
    users = [stored.mesh for stored in contents.objects]
    users += set(range(len(each_user))).difference(users)
    return total + sum(_OBJECT + (0 if mesh is None else each_user[mesh]) for mesh in users)


def _extra_values(entry: MeshEntry) -> int:
    values = sum(
        entry.counts[DOMAINS.index(attribute.domain)]
        * max(attribute.columns, _STRING_COLUMNS if attribute.kind == "STRING" else 0)
        for attribute in entry.attributes
    )
    return max(0, values - _ORDINARY_VALUES * sum(entry.counts))


def _material_bytes(contents: Contents) -> int:
    owners = [record for _, record in contents.labels] + [o.properties for o in contents.objects]
    names = {name for owner in owners for name in _items(owner, "materials") if type(name) is str}
    trees = _items(contents.properties, "materials") + _items(contents.properties, "node_groups")
    nodes = sum(len(_items(record, key)) for record in trees for key in ("nodes", "tree"))
    # Each image, and each of its tiles, gets a copy of its blob.
    images = _items(contents.properties, "images")
    images = images + [tile for image in images for tile in _items(image, "tiles")]
    blobs = [image.get("blob") for image in images if type(image) is dict]
    sizes = contents.blob_sizes
    packed = sum(sizes[blob] for blob in blobs if type(blob) is int and 0 <= blob < len(sizes))
    return _MATERIAL * len(names) + _NODE * nodes + packed


def _items(record: Any, key: str) -> list[Any]:
    """The values in a list or a record. What is malformed has none, and is refused later."""
    found = record.get(key) if isinstance(record, dict) else None
    if isinstance(found, dict):
        return list(found.values())
    return found if isinstance(found, list) else []


def _most_ancestors(objects: list[SceneObject]) -> int:
    ancestors: dict[int | None, int] = {None: -1}
    for start in range(len(objects)):
        chain: list[int] = []
        above: Any = start
        while above not in ancestors:
            chain.append(above)
            above = objects[above].parent
        for count, index in enumerate(reversed(chain), ancestors[above] + 1):
            ancestors[index] = count
    return max(ancestors.values())
