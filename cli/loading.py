"""Load a mesh file into an empty scene, and list what was lost on the way."""

from pathlib import Path
from typing import Any

import bpy

from ..core import interchange
from ..core.interchange import Losses, MeshFile, quoted
from .calls import call
from .conversion import Normals, add_meshes, mesh_with_attributes
from .materials import load_obj_materials, load_ply_materials
from .paths import read_input_file, suffix_of, unzipped_name

_READERS = {
    ".obj": interchange.read_obj,
    ".ply": interchange.read_ply,
    ".stl": interchange.read_stl,
}
_DEFAULT_MATERIAL = "DefaultMaterial"
# Keyed by words in the importer's error. For any other error, the file is taken to be damaged.
_REMEDIES = {
    "Extension ": "Export it again without that extension",
    "Missing resource": "Put that file beside it",
    "json error: utf-8": "Save it as UTF-8",
    "add-on for this format": "Then run the command again",
    "future Blender": "Open it with that version",
    "newer version": "Open it with that version",
}


def empty_scene() -> None:
    # Factory settings, since the user's startup file may have other units.
    call("wm.read_homefile", use_empty=True, use_factory_startup=True)


def load_mesh_file(
    path: Path, *, recenter: bool = False, normals: Normals = Normals.KEEP, needs_mesh: bool = True
) -> Losses:
    """Raises ValueError for a bad file. `normals` and `recenter` are for our own readers."""
    data, suffix, losses = read_input_file(path), suffix_of(path), Losses()
    empty_scene()
    try:
        data = _unzipped(data, path)
        if suffix in _READERS:
            file = _read(data, path, recenter, losses)
            add_meshes(file, losses, y_up=suffix == ".obj", wanted=normals)
        elif suffix == ".fbx":
            interchange.check_fbx_form(data)
            interchange.check_fbx_size(data)
            _import("import_scene.fbx", path)
            interchange.check_fbx(data, _face_count(), losses)
        elif suffix == ".blend":
            _import("wm.open_mainfile", path, load_ui=False, use_scripts=False)
        else:
            _load_gltf(data, path, losses)
    except ValueError as error:
        raise ValueError(f"Cannot read {path}: {error}.") from error
    # A .blend file may have been saved in Edit Mode, where its arrays cannot be read.
    if bpy.context.mode != "OBJECT":
        call("object.mode_set", mode="OBJECT")
    bpy.context.view_layer.update()
    if needs_mesh or not bpy.context.scene.objects:
        _require_mesh(path)
    active = bpy.context.scene
    if {obj for scene in bpy.data.scenes for obj in scene.objects}.difference(active.objects):
        losses.geometry.append(f'Only its active scene, "{active.name}", was read.')
    elif len(bpy.data.scenes) > 1:
        losses.not_stored("which objects are in the scenes {}", bpy.data.scenes.keys())
    return losses


def _unzipped(data: bytes, path: Path) -> bytes:
    if path != unzipped_name(path):
        data = interchange.unzip(data, suffix_of(path))
    if not data:
        raise ValueError("it is empty")
    return data


def _require_mesh(path: Path) -> None:
    objects = bpy.context.scene.objects
    if any(
        obj.instance_collection or (obj.type == "MESH" and obj.data.vertices) for obj in objects
    ):
        return
    if kinds := sorted({obj.type.lower() for obj in objects} - {"mesh"}):
        raise ValueError(
            f"{path} has no mesh, only objects of the kinds {quoted(kinds)}. "
            "Convert them to meshes in Blender."
        )
    raise ValueError(
        f"Reading found no mesh in {path}. Check that it is the right file, and whole."
    )


def _read(data: bytes, path: Path, recenter: bool, losses: Losses) -> MeshFile:
    """Read an OBJ, PLY or STL file with the core, and make the materials that it names."""
    suffix = suffix_of(path)
    if interchange.is_text(data, suffix):
        data = interchange.plain_text(data, losses.geometry)
    # A file's name need not be valid UTF-8, as Blender's names must be.
    name = unzipped_name(path).stem.encode(errors="replace").decode()
    file = _READERS[suffix](data, name, losses, recenter)
    if suffix == ".obj":
        load_obj_materials(file, path, losses)
    elif suffix == ".ply":
        load_ply_materials(file, path, losses)
    return file


def _load_gltf(data: bytes, path: Path, losses: Losses) -> None:
    if interchange.has_bom_or_is_utf16(data):
        raise ValueError("glTF must be UTF-8 with no byte-order mark. Save it that way")
    interchange.check_gltf_size(data, path.parent)
    # glTF has to split vertices along UV seams, which would count as holes.
    _import("import_scene.gltf", path, merge_vertices=True, disable_bone_shape=True)
    gltf = interchange.Gltf(data, path.parent)
    _remove_default_materials([each.get("name") or "" for each in gltf.items("materials")])
    interchange.check_gltf(gltf, [mesh_with_attributes(mesh) for mesh in _meshes()], losses)


def _remove_default_materials(names_in_file: list[str]) -> None:
    """Remove the material that the importer invents for faces with colors but no material."""
    if not any(name.startswith(_DEFAULT_MATERIAL) for name in names_in_file):
        made_up = [each for each in bpy.data.materials if each.name.startswith(_DEFAULT_MATERIAL)]
        bpy.data.batch_remove(made_up)
    for mesh in _meshes():
        if not any(mesh.materials):
            mesh.materials.clear()


def _import(operator: str, path: Path, **arguments: Any) -> None:
    try:
        call(operator, filepath=str(path.absolute()), **arguments)
    except ValueError as error:
        remedies = (remedy for words, remedy in _REMEDIES.items() if words in str(error))
        remedy = next(remedies, None)
        if not remedy and operator == "import_scene.gltf":
            remedy = interchange.refusal_remedy(read_input_file(path), path.parent)
        remedy = remedy or f"Check that it is a whole {path.suffix} file"
        raise ValueError(f"{error}. {remedy}") from error


def _meshes() -> set[Any]:
    return {obj.data for obj in bpy.data.objects if obj.type == "MESH"}


def _face_count() -> int:
    return sum(len(mesh.polygons) for mesh in _meshes())
