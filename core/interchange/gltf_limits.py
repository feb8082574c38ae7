"""What keeps a glTF file from being imported: the size that it expands to, and Blender's gaps."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from .gltf_file import WIDTHS, Gltf
from .losses import quoted

# In numbers, of which the importer needs about 30 bytes each. A plain file has under one a byte.
_ALWAYS_ALLOWED, _ALLOWED_PER_BYTE = 10_000_000, 100
# Each instance becomes an object.
_NUMBERS_PER_INSTANCE = 500
# The importer names what is wrong with a file that raises these.
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, RecursionError, OSError)


def check_gltf_size(data: bytes, folder: Path) -> None:
    """Raises ValueError if its accessors, each time they are used, add up to over the limit."""
    total = limit = 0
    with suppress(*_MALFORMED):
        gltf = Gltf(data, folder)
        limit = _ALWAYS_ALLOWED + _ALLOWED_PER_BYTE * (len(data) + gltf.external_bytes())
        for numbers in _expanded(gltf):
            total += max(numbers, 0)
    if total > limit:
        raise ValueError(
            f"it expands to more than {limit:,} numbers, the limit for a file of its size. "
            "If you trust it, import it in Blender and save it as .blend"
        )


def refusal_remedy(data: bytes, folder: Path) -> str | None:
    """For a file that the importer failed on: what to do, if it has a part known to cause that."""
    with suppress(*_MALFORMED):
        gltf = Gltf(data, folder)
        attributes = (each for p in gltf.primitives() for each in p["attributes"].items())
        if names := [n for n, at in attributes if gltf.items("accessors")[at]["type"][:3] == "MAT"]:
            return f"It cannot read the matrix attributes {quoted(names)}. Export it without them"
        if keys := [
            key
            for key in ("nodes", "meshes", "materials", "cameras")
            if any(not isinstance(each.get("extras", {}), dict | None) for each in gltf.items(key))
        ]:
            return (
                f"The extras of {quoted(keys)} are not JSON objects, which some versions of "
                "Blender cannot read. Make them objects, or remove them"
            )
    return None


def _expanded(gltf: Gltf) -> Iterator[int]:
    """How many numbers each part of the import holds."""
    accessors, nodes = gltf.items("accessors"), gltf.items("nodes")
    counts = [each["count"] for each in accessors]
    widths = [WIDTHS.get(each["type"], WIDTHS["MAT4"]) for each in accessors]
    yield from (count * width for count, width in zip(counts, widths, strict=True))
    # The importer makes a mesh anew for each skin, and each set of weights, that it is used with.
    uses = {(n["mesh"], n.get("skin"), str(n.get("weights"))) for n in nodes if "mesh" in n}
    for mesh, copies in Counter(use[0] for use in uses).items():
        for primitive in gltf.items("meshes")[mesh]["primitives"]:
            sets = primitive["attributes"], *(primitive.get("targets") or ())
            used = [index for each in sets for index in each.values()]
            # Primitives may share all vertices, and each takes only those that it indexes.
            corners = [counts[index] for index in (primitive.get("indices"),) if index is not None]
            numbers = sum(min([counts[index], *corners]) * widths[index] for index in used)
            yield copies * (numbers + sum(corners))
    for animation in gltf.items("animations"):
        for sampler in (animation["samplers"][each["sampler"]] for each in animation["channels"]):
            yield from (counts[sampler[key]] * widths[sampler[key]] for key in ("input", "output"))
    for instancing in _extensions(nodes, "_mesh_gpu_instancing"):
        lengths = (counts[index] for index in instancing.get("attributes", {}).values())
        yield _NUMBERS_PER_INSTANCE * max(lengths, default=0)
    for packed in _extensions(gltf.items("bufferViews"), "_meshopt_compression"):
        yield int(packed["count"]) * int(packed["byteStride"]) // 4


def _extensions(owners: list[Any], ending: str) -> Iterator[Any]:
    extensions = (item for each in owners for item in (each.get("extensions") or {}).items())
    return (content for name, content in extensions if name.endswith(ending))
