"""Material slots, which a file fills by name, and the material behind each name."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import bpy

from ....core import FormatError, Scene
from ....core.records import Record, Setting, Warnings, fitted_name, is_text, read_settings
from ..custom_properties import read_custom, write_custom
from ..new_blocks import LONGEST_BLOCK_NAME, NewBlocks
from ..omissions import warn_of_animation
from .images import MOST_IMAGES, ImageReader, check_packed_size, write_image
from .limits import MOST_IN_FILE, check_trees
from .looks import LookDigests, is_untouched
from .read_nodes import NodeReader
from .variants import VariantWriter, read_variants
from .working_space import ColorConversion, add_working_space
from .write_nodes import NodeWriter

_MOST_SLOTS = 32767
_SETTINGS = (
    Setting("color", "diffuse_color", (0.8, 0.8, 0.8, 1.0)),
    Setting("metallic", "metallic", 0.0),
    Setting("roughness", "roughness", 0.4),
    Setting("specular", "specular_intensity", 0.5),
    Setting("render_method", "surface_render_method", "DITHERED"),
    Setting("backface_culling", "use_backface_culling", False),
    Setting("transparency_overlap", "use_transparency_overlap", True),
    Setting("transparent_shadow", "use_transparent_shadow", True),
    Setting("refraction", "use_raytrace_refraction", False),
    Setting("specular_color", "specular_color", (1.0, 1.0, 1.0)),
    Setting("shadow_culling", "use_backface_culling_shadow", False),
    Setting("probe_culling", "use_backface_culling_lightprobe_volume", True),
    Setting("displacement", "displacement_method", "BUMP"),
    Setting("max_displacement", "max_vertex_displacement", 0.0),
    Setting("thickness", "thickness_mode", "SPHERE"),
    Setting("thickness_from_shadow", "use_thickness_from_shadow", False),
    Setting("volume_intersection", "volume_intersection_method", "FAST"),
)


class MaterialReader:
    """Reads slots, and the materials in them. `image_folder` is that of `ImageReader`."""

    def __init__(self, image_folder: Path | None, warnings: Warnings) -> None:
        self._images, self._warnings = ImageReader(image_folder, warnings), warnings
        self._names: dict[bpy.types.Material, str] = {}
        self._records: dict[str, dict[str, Any]] = {}
        self._nodes = NodeReader(self._images, warnings)
        self._digests = LookDigests(self._images.records, self._nodes.groups)
        self._looks: dict[bpy.types.Material, str] = {}

    def mesh_slots(self, source: Any, original: Any = None) -> dict[str, Any]:
        """An evaluated mesh has no variants, so they are taken from its `original`."""
        names = [self._name_of(material) for material in source.materials]
        variants = read_variants(original or source, len(names), self._name_of)
        return {"materials": names} | variants if names else {}

    def object_slots(self, obj: Any, count: int) -> dict[str, Any]:
        """Of the mesh's `count` slots, those that the object fills itself; None for the others."""
        slots = obj.material_slots[:count]
        names = [self._name_of(slot.material) if slot.link == "OBJECT" else None for slot in slots]
        return {"materials": names} if any(name is not None for name in names) else {}

    def add_to(self, scene: Scene) -> None:
        found = {"materials": self._records, "images": self._images.records}
        found["node_groups"] = self._nodes.groups
        scene.properties |= {key: records for key, records in found.items() if records}
        add_working_space(scene)
        self._nodes.sizes.check_total(ValueError)
        scene.blobs = list(self._images.blobs)
        check_packed_size(self._images.records, scene.blobs, ValueError)

    def look_of(self, material: Any) -> str:
        """A digest that is equal for materials that look the same."""
        if material not in self._looks:
            self._looks[material] = self._digests.of_material(self._read(material))
        return self._looks[material]

    def _name_of(self, material: Any) -> str:
        if material is None:
            return ""
        material = material.original
        if material not in self._names:
            # Materials from different libraries can have the same name.
            name, number = material.name, 0
            while name in self._records:
                number += 1
                name = f"{material.name}.{number:03}"
            self._names[material], self._records[name] = name, self._read(material)
        return self._names[material]

    def _read(self, material: Any) -> dict[str, Any]:
        warn_of_animation(material.name, self._warnings, material, material.node_tree)
        record = read_settings(material, _SETTINGS) | read_custom(material, self._warnings)
        return record | self._nodes.read(material)


class MaterialWriter:
    """Fills slots. A material that the .blend file has by that name is used if it looks the same.

    With `reuse`, or if the file's has nothing but a name and defaults, it is used however it looks.
    """

    def __init__(
        self,
        record: Record,
        blobs: list[bytes],
        folder: Path | None,
        reuse: bool,
        new: NewBlocks,
        warnings: Warnings,
    ) -> None:
        self._records = record.mapping("materials")
        groups = record.items("node_groups", MOST_IN_FILE, lambda item: True)
        check_trees(groups, self._records.values())
        self._colors = ColorConversion(record, warnings)
        self._nodes = NodeWriter(groups, self._image_at, self._colors, new, warnings)
        self._image_records = record.items("images", MOST_IMAGES, lambda item: True)
        check_packed_size(self._image_records, blobs, FormatError)
        self._blobs, self._folder, self._reuse = blobs, folder, reuse
        self._new, self._warnings = new, warnings
        self._variants = VariantWriter(warnings)
        self._by_name: dict[str, Any] = {"": None}
        self._images: dict[int | None, Any] = {None: None}
        self._unused: list[bpy.types.ID] = []
        self._reader = MaterialReader(None, Warnings())
        self._existing: dict[str, list[Any]] = defaultdict(list)
        for material in bpy.data.materials:
            self._existing[_without_number(material.name)].append(material)

    def fill_mesh(self, mesh: bpy.types.Mesh, record: Record) -> None:
        """Each slot that is added makes Blender go through all objects, so do this before those."""
        for name in record.items("materials", _MOST_SLOTS, is_text):
            mesh.materials.append(self._named(name))
        self._variants.add(mesh, record, self._named)

    def fill_object(self, obj: bpy.types.Object, record: Record) -> None:
        """Call this once the object has its color."""
        self._colors.convert_object(obj)
        slots = obj.material_slots
        names = record.items("materials", len(slots), lambda name: name is None or is_text(name))
        for slot, name in zip(slots, names, strict=False):
            if name is not None:
                slot.link = "OBJECT"
                slot.material = self._named(name)

    def remove_unused(self) -> None:
        """The last step: add the variants, and remove what was built only to be compared."""
        self._variants.finish()
        self._new.remove(self._unused)
        # Removing a group may leave those in it unused.
        while groups := [index for index, group in self._nodes.groups.items() if not group.users]:
            self._new.remove([self._nodes.groups.pop(index) for index in groups])
        self._new.remove([image for image in self._images.values() if image and not image.users])

    def _named(self, name: str) -> Any:
        if name not in self._by_name:
            self._by_name[name] = self._find_or_build(name)
        return self._by_name[name]

    def _find_or_build(self, stored_name: str) -> Any:
        name = fitted_name(stored_name, LONGEST_BLOCK_NAME, self._warnings)
        relatives = self._existing[_without_number(name)]
        namesake = next((material for material in relatives if material.name == name), None)
        if namesake and (self._reuse or stored_name not in self._records):
            return namesake
        # Under its own name, a material that goes unused would take ".001" from another.
        built = self._new.add(bpy.data.materials, "~" if namesake else name, self._warnings)
        if stored_name in self._records:
            self._colors.owner = name
            self._build(built, Record(self._records[stored_name], f"the material {name!r}"))
        if namesake:
            look_of, is_any = self._reader.look_of, is_untouched(self._records[stored_name])
            for material in (namesake, *relatives):
                if is_any or look_of(material) == look_of(built):
                    self._unused.append(built)
                    return material
            built.name = name
        return built

    def _build(self, material: Any, record: Record) -> None:
        record.apply(material, _SETTINGS, strict=False)
        write_custom(material, record, self._warnings)
        for name in ("diffuse_color", "specular_color"):
            self._colors.convert(material, name)
        self._nodes.write(material, record)
        record.warn_of_unread(self._warnings)

    def _image_at(self, node: Record) -> Any:
        index = node.index("image", len(self._image_records), None)
        if index not in self._images:
            record = Record(self._image_records[index], "an image")
            self._images[index] = write_image(
                record, self._blobs, self._folder, self._new, self._warnings
            )
        return self._images[index]


def _without_number(name: str) -> str:
    return re.sub(r"\.\d{3,}$", "", name)
