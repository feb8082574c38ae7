"""The parts of a .gltf or .glb file."""

import base64
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from ..arrays import Array
from .mtl import find_file

_GLB_JSON_START, _GLB_CHUNK_HEADER = 20, 8
_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}


class Gltf:
    """The JSON and buffers of a file. They are not checked: Blender's importer does that."""

    def __init__(self, data: bytes, folder: Path) -> None:
        self._folder, self._buffers = folder, {}
        self.json_range = slice(0, len(data))
        if data.startswith(b"glTF"):
            end = _GLB_JSON_START + int.from_bytes(data[12:16], "little")
            self.json_range = slice(_GLB_JSON_START, end)
            self._buffers[0] = data[end + _GLB_CHUNK_HEADER :]
        self.document: dict[str, Any] = json.loads(data[self.json_range])

    def items(self, key: str) -> list[Any]:
        return self.document.get(key) or []

    def placed_meshes(self) -> set[int]:
        return {node["mesh"] for node in self.items("nodes") if "mesh" in node}

    def primitives(self) -> Iterator[Any]:
        for mesh in sorted(self.placed_meshes()):
            yield from self.items("meshes")[mesh]["primitives"]

    def values(self, accessor_index: int) -> Array | None:
        """An accessor's values in their stored type, or None if they are compressed or sparse."""
        accessor = self.items("accessors")[accessor_index]
        if "bufferView" not in accessor or "sparse" in accessor or accessor["type"] not in WIDTHS:
            return None
        view = self.items("bufferViews")[accessor["bufferView"]]
        if view.get("extensions") or not (buffer := self._buffer(view["buffer"])):
            return None
        dtype, width = np.dtype(_COMPONENTS[accessor["componentType"]]), WIDTHS[accessor["type"]]
        offset = view.get("byteOffset", 0) + accessor.get("byteOffset", 0)
        strides = view.get("byteStride") or width * dtype.itemsize, dtype.itemsize
        return np.ndarray((accessor["count"], width), dtype, buffer, offset, strides)

    def external_bytes(self) -> int:
        """The size of the files that hold its buffers."""
        uris = {each.get("uri") or "data:" for each in self.items("buffers")}
        paths = (find_file(unquote(uri), self._folder) for uri in uris if uri[:5] != "data:")
        return sum(path.stat().st_size for path in {each.resolve() for each in paths if each})

    def images(self) -> Iterator[bytes]:
        for image in self.items("images"):
            if "bufferView" in image:
                view = self.items("bufferViews")[image["bufferView"]]
                start = view.get("byteOffset", 0)
                yield self._buffer(view["buffer"])[start : start + view["byteLength"]]
            else:
                yield self._content(image.get("uri", ""))

    def _buffer(self, index: int) -> bytes:
        if not self._buffers.get(index):
            self._buffers[index] = self._content(self.items("buffers")[index].get("uri", ""))
        return self._buffers[index]

    def _content(self, uri: str) -> bytes:
        if uri.startswith("data:"):
            return base64.b64decode(uri.partition(",")[2])
        path = find_file(unquote(uri), self._folder)
        return path.read_bytes() if path else b""
