"""The material variants that Blender's glTF add-on keeps on meshes, and names in a scene."""

from collections.abc import Callable
from typing import Any

import bpy

from ....core.records import Record, Warnings, is_text

_MOST_CHOICES, _MOST_VARIANTS = 65_536, 1024
_NAMES = "gltf2_KHR_materials_variants_variants"


def read_variants(mesh: Any, slots: int, name_of: Callable[[Any], str]) -> dict[str, Any]:
    """The add-on has these properties only while its option Material Variants is on."""
    if not getattr(mesh, "gltf2_variant_mesh_data", None):
        return {}
    names = {each.variant_idx: each.name for each in getattr(bpy.data.scenes[0], _NAMES)}
    choices = [
        {"slot": each.material_slot_index, "material": name_of(each.default_material)}
        for each in mesh.gltf2_variant_default_materials
    ]
    for each in mesh.gltf2_variant_mesh_data:
        indices = (pointer.variant.variant_idx for pointer in each.variants)
        if used := [names[index] for index in indices if index in names]:
            slot, material = each.material_slot_index, name_of(each.material)
            choices.append({"slot": slot, "material": material, "names": used})
    choices = [each for each in choices if 0 <= each["slot"] < slots]
    return {"variants": choices} if choices else {}


class VariantWriter:
    """Gathers the choices, so that the scene's list of names changes only in the last step."""

    def __init__(self, warnings: Warnings) -> None:
        self._choices: list[tuple[Any, int, Any, list[str]]] = []
        self._names: dict[str, None] = {}
        self._warnings = warnings

    def add(self, mesh: Any, record: Record, material_named: Callable[[str], Any]) -> None:
        for each in record.records("variants", _MOST_CHOICES):
            slot, names = (
                each.index("slot", len(mesh.materials)),
                each.items("names", _MOST_VARIANTS, is_text),
            )
            self._names |= dict.fromkeys(names)
            if len(self._names) > _MOST_VARIANTS:
                raise record.invalid("variants")
            self._choices.append((mesh, slot, material_named(each.text("material")), names))

    def finish(self) -> None:
        if not self._choices:
            return
        add_on: Any = bpy.context.preferences.addons.get("io_scene_gltf2")
        if not add_on:
            for mesh, *_ in self._choices:
                self._warnings.add(
                    "Left out the material variants of {}; enable the glTF add-on.", mesh.name
                )
            return
        # As the add-on's own importer does.
        if not add_on.preferences.KHR_materials_variants_ui:
            add_on.preferences.KHR_materials_variants_ui = True
        indices = _variant_indices(list(self._names))
        for mesh, slot, material, names in self._choices:
            if names:
                choice = mesh.gltf2_variant_mesh_data.add()
                choice.material = material
                for name in names:
                    choice.variants.add().variant.variant_idx = indices[name]
            else:
                choice = mesh.gltf2_variant_default_materials.add()
                choice.default_material = material
            choice.material_slot_index = slot


def _variant_indices(names: list[str]) -> dict[str, int]:
    """Adds the names that the scene lacks."""
    variants = getattr(bpy.data.scenes[0], _NAMES)
    indices = {each.name: each.variant_idx for each in variants}
    for name in names:
        if name not in indices:
            variant = variants.add()
            variant.variant_idx = indices[name] = len(variants) - 1
            variant.name = name
    return indices
