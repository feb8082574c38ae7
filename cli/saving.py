"""Write the scene as a mesh file, with its materials and textures."""

from pathlib import Path
from typing import Any

import bpy

from ..core import interchange
from ..core.files import write_error
from ..core.interchange import PLY_HEADER, quoted
from .calls import call
from .conversion import FORMAT_PROPERTIES, placed_meshes, placed_triangles
from .expansion import check_expansion, meshes_of, reached_collections, reached_objects
from .fbx_export import export_fbx
from .gltf_export import export_gltf
from .material_omissions import fit_materials
from .materials import base_color_image, library_of
from .omissions import omissions_in
from .paths import SCENE_SUFFIXES
from .textures import write_textures

_LAST_BLOCK, _BLOCK_HEADER_BYTES = b"ENDB", 32 if bpy.app.version >= (5, 0) else 24
# A compressed .blend file ends with the table of Zstandard's seekable format.
_SEEK_TABLE_END = (0x8F92EAB1).to_bytes(4, "little")


def save_mesh_file(
    draft: Path, path: Path, keep_order: bool = True, copyright: str = ""
) -> list[str]:
    """Write the draft of `path`, and the files that go with it. Returns warnings.

    `copyright` is for glTF.
    """
    try:
        if draft.suffix == ".blend":
            _write_blend(draft)
            return []
        # Linked data is read-only, and the writers rename and relink materials and images.
        if bpy.data.libraries:
            call("object.make_local", type="ALL")
        objects = reached_objects()
        hidden = _show_everything(objects)
        check_expansion(copies_meshes=draft.suffix not in SCENE_SUFFIXES)
        warnings = omissions_in(draft.suffix, objects, hidden)
        if draft.suffix not in (".ply", ".stl"):
            warnings += fit_materials(objects, draft.suffix)
        draft.parent.mkdir()
        if draft.suffix == ".obj":
            _write_obj(draft, path, keep_order, warnings)
        elif draft.suffix == ".ply":
            _write_ply(draft, path, objects, warnings)
        elif draft.suffix == ".stl":
            draft.write_bytes(interchange.write_stl(placed_triangles()))
        else:
            _export(draft, path, objects, copyright, warnings)
    except OSError as error:
        raise write_error(path, error) from error
    except ValueError as error:
        raise ValueError(f"Cannot write {path}: {str(error).rstrip('.')}.") from error
    return warnings


def _show_everything(objects: list[Any]) -> list[Any]:
    """Exporters skip what is hidden. Returns the objects that were."""
    placed = set(bpy.context.scene.objects)
    hidden = [
        obj
        for obj in objects
        if obj.hide_viewport or obj.hide_render or (obj in placed and not obj.visible_get())
    ]

    def show(layer: Any) -> None:
        for child in layer.children:
            if child.exclude or child.hide_viewport:
                child.exclude = child.hide_viewport = False
            show(child)

    show(bpy.context.view_layer.layer_collection)
    # Each write makes Blender go through the scene, so only what is hidden is written to.
    for each in (*reached_collections(), *hidden):
        if each.hide_viewport or each.hide_render:
            each.hide_viewport = each.hide_render = False
    bpy.context.view_layer.update()
    for obj in placed.intersection(hidden):
        obj.hide_set(False)
    bpy.context.view_layer.update()
    return hidden


def _images() -> list[Any]:
    """Those that are one file each."""
    images = [image for image in bpy.data.images if image.users and image.type == "IMAGE"]
    return [image for image in images if image.source != "TILED"]


def _add_textures(images: list[Any], draft: Path, path: Path, warnings: list[str]) -> None:
    if missing := write_textures(images, draft, path):
        warnings.append(
            f"Not written, since their files are missing: the images {quoted(missing)}."
        )


def _write_obj(draft: Path, path: Path, keep_order: bool, warnings: list[str]) -> None:
    placed = placed_meshes(y_up=True)
    names = {name for each in placed for name in each.mesh.properties["materials"]}
    materials = [material for material in bpy.data.materials if material.name in names]
    library = draft.with_suffix(".mtl")
    if materials:
        _add_textures(_images(), draft, path, warnings)
        names_in_file = [interchange.one_line(material.name) for material in materials]
        text = interchange.mtl_text(dict(zip(names_in_file, library_of(materials), strict=True)))
        library.write_bytes(text.encode())
        unused = [
            file for file in draft.parent.iterdir() if file != library and file.name not in text
        ]
        for file in unused:
            file.unlink()
        if unused:
            warnings.append(
                f"Not written to .obj: the images {quoted(file.name for file in unused)}."
            )
    draft.write_bytes(
        interchange.write_obj(placed, library.name * bool(materials), keep_order, warnings)
    )


def _write_ply(draft: Path, path: Path, objects: list[Any], warnings: list[str]) -> None:
    placed = placed_meshes(y_up=False, joined=True)
    names = [name for each in placed for name in each.mesh.properties["materials"] if name]
    header = str(placed[0].mesh.properties.get(PLY_HEADER, "")) if len(placed) == 1 else ""
    if interchange.texture_files(header):
        warnings += fit_materials(objects, ".ply")
    images = [base_color_image(bpy.data.materials.get(name)) for name in names]
    if images and all(images) and len(images) == len(interchange.texture_files(header)):
        _add_textures(list(dict.fromkeys(images)), draft, path, warnings)
        files = [Path(image.filepath_raw).name for image in images]
        placed[0].mesh.properties[PLY_HEADER] = interchange.with_texture_files(header, files)
    elif names:
        warnings.append(f"Not written to .ply: the materials {quoted(names)}.")
    draft.write_bytes(interchange.write_ply(placed, warnings))


def _export(
    draft: Path, path: Path, objects: list[Any], copyright: str, warnings: list[str]
) -> None:
    # These exporters name files after the images, and write or embed them on their own.
    _add_textures(_images(), draft, path, warnings)
    # Remove the add-on's own properties, which would be exported as the user's.
    for mesh in meshes_of(objects):
        for key in set(mesh.keys()).intersection(("schnyder", *FORMAT_PROPERTIES)):
            del mesh[key]
    if draft.suffix == ".fbx":
        export_fbx(draft, objects, warnings)
    else:
        export_gltf(draft, objects, copyright, warnings)


def _write_blend(draft: Path) -> None:
    """Blender misses a write that fails near the end of a compressed file, so it is read back."""
    try:
        call("wm.save_as_mainfile", filepath=str(draft), copy=True)
        is_whole = _is_whole_blend(draft)
    except ValueError:
        # The cause that Blender gives is often that of another, earlier error.
        is_whole = False
    if not is_whole:
        raise ValueError("Blender could not write it whole. Free some space, or raise `ulimit -f`")


def _is_whole_blend(path: Path) -> bool:
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size - _BLOCK_HEADER_BYTES, 0))
        end = stream.read()
    # In the path of a library, Blender takes a backslash for a separator on every system.
    if not any("\\" in name for name in path.parts[1:]):
        libraries: Any = bpy.data.libraries
        try:
            with libraries.load(str(path)):
                pass
        except OSError:
            return False
    return end.startswith(_LAST_BLOCK) or end.endswith(_SEEK_TABLE_END)
