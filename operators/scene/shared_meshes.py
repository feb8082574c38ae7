"""The meshes of a scene, each stored once however many objects and instances show it."""

import hashlib
from typing import Any

from ...core import Mesh
from ...core.records import Warnings
from ..compute import root_face_of, wood_kind_of
from .custom_properties import read_custom
from .evaluation import Evaluation, makes_mesh, with_edits
from .materials import MaterialReader
from .meshes import mesh_from_blender
from .omissions import warn_of_mesh

_FROZEN_KEYS = "Applying modifiers froze the shape keys of {} at their present mix."


class SharedMeshes:
    """Gathers the scene's `meshes`. `exact` is passed on to `normals.read_normals`."""

    def __init__(
        self,
        evaluation: Evaluation,
        materials: MaterialReader,
        apply_modifiers: bool,
        exact: bool,
        warnings: Warnings,
    ) -> None:
        self.meshes: list[Mesh] = []
        self._evaluation, self._materials, self._warnings = evaluation, materials, warnings
        self._apply_modifiers, self._exact = apply_modifiers, exact
        self._unmodified: dict[Any, int] = {}
        self._by_content: dict[tuple[Any, bytes], int] = {}

    def index_of(self, obj: Any) -> int | None:
        """The mesh that the object shows, or None for an empty."""
        if self._apply_modifiers and makes_mesh(obj):
            if evaluated := self._evaluation.evaluated(obj):
                if getattr(obj.data, "shape_keys", None):
                    self._warnings.add(_FROZEN_KEYS, obj.name)
                depsgraph = self._evaluation.depsgraph
                return self.add(
                    evaluated, obj.data, preserve_all_data_layers=True, depsgraph=depsgraph
                )
            self._warnings.add("Modifiers not applied, since {} is disabled; enable it.", obj.name)
        if obj.type != "MESH":
            return None
        if obj.data not in self._unmodified:
            with with_edits(obj.data) as source:
                mesh = self._read(obj, source, obj.data)
            mesh.root_face = root_face_of(obj.data)
            if (kind := wood_kind_of(obj.data)) != "conquest":
                mesh.properties["wood"] = kind
            self._unmodified[obj.data] = self._shared(mesh, obj.data)
        return self._unmodified[obj.data]

    def add(self, evaluated: Any, original: Any, **to_mesh_options: Any) -> int | None:
        """The mesh of an evaluated object or instance, which was made from the data `original`."""
        try:
            source = evaluated.to_mesh(**to_mesh_options)
            return (
                self._shared(self._read(evaluated, source, original), original) if source else None
            )
        finally:
            evaluated.to_mesh_clear()

    def _read(self, obj: Any, source: Any, original: Any) -> Mesh:
        mesh = mesh_from_blender(obj, source, original.name, self._exact, self._warnings)
        mesh.properties |= self._materials.mesh_slots(source, original) | read_custom(
            original, self._warnings
        )
        warn_of_mesh(source, mesh.name, self._warnings)
        return mesh

    def _shared(self, mesh: Mesh, original: Any) -> int:
        """Meshes that come from different data stay apart, even if they are alike."""
        key = original, _digest(mesh) if self._apply_modifiers else b""
        if key not in self._by_content:
            self._by_content[key] = len(self.meshes)
            self.meshes.append(mesh)
        return self._by_content[key]


def _digest(mesh: Mesh) -> bytes:
    arrays = [mesh.positions, mesh.face_sizes, mesh.corner_verts, mesh.edges]
    arrays += [attribute.values for attribute in mesh.attributes]
    layers = [(attribute.name, attribute.domain, attribute.kind) for attribute in mesh.attributes]
    digest = hashlib.sha256(ascii([mesh.properties, layers, [a.shape for a in arrays]]).encode())
    for values in arrays:
        digest.update(values.tobytes())
    return digest.digest()
