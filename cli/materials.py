"""The materials and textures of OBJ and PLY files.

Blender's mapping between MTL and shader nodes runs only while it imports or exports an OBJ file.
So both directions go through a temporary stand-in: a mesh with one triangle for each material.
"""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy_extras.node_shader_utils import PrincipledBSDFWrapper

from ..core import Attribute, interchange
from ..core.interchange import PLY_HEADER, Losses, Material, MeshFile, find_file, is_map, quoted
from .calls import call
from .paths import unzipped_name
from .textures import TEMPORARY_FILE_FAILED

# A material with one of these is written with MTL's extension for physically based rendering.
_PBR_STATEMENTS = ("Pm", "Ps", "Pc", "aniso")


def load_obj_materials(file: MeshFile, path: Path, losses: Losses) -> None:
    """Make the materials that the meshes name. Warn of what writing them back would change."""
    used = {name for mesh in file.meshes for name in mesh.properties.get("materials", ())}
    materials: dict[str, Material] = {}
    libraries = _libraries(file.libraries, path, bool(used), losses)
    for library in libraries:
        try:
            text = interchange.plain_text(library.read_bytes(), losses.other).decode()
        except (OSError, ValueError) as error:
            raise ValueError(f"its material library {library} cannot be read: {error}") from error
        found = interchange.parse_mtl(text)
        losses.not_stored(
            "the materials {}, which no face uses", (n for n in found if n not in used)
        )
        for name in used.intersection(found).difference(materials):
            materials[name] = _with_found_textures(found[name], library.parent, losses)
    names, undefined = sorted(materials), sorted(used.difference(materials, [""]))
    if libraries and undefined:
        losses.other.append(f"Its material library lacks {quoted(undefined)}. Export it again.")
    written = library_of(_import_materials({name: materials[name] for name in names}))
    changed = (
        keyword
        for name, after in zip(names, written, strict=True)
        for keyword in interchange.changed_statements(materials[name], after)
    )
    losses.not_stored("the values of {} in its materials, which Blender's do not hold", changed)


def _libraries(statements: list[str], path: Path, any_used: bool, losses: Losses) -> list[Path]:
    found, missing = [], []
    for text in statements:
        # It may be one name with spaces, or several names.
        several = all(word.lower().strip('"').endswith(".mtl") for word in text.split())
        for name in text.split() if several else [text]:
            library = find_file(name.strip('"'), path.parent)
            found += [library] if library else []
            missing += [] if library else [name]
    # Blender's importer also looks for a library with the name of the file.
    if any_used and not found:
        found += filter(None, [find_file(f"{unzipped_name(path).stem}.mtl", path.parent)])
    if missing:
        losses.other.append(f'Its "mtllib" {quoted(missing)} is missing. Put it beside the file.')
    return list(dict.fromkeys(found))


def _with_found_textures(material: Material, folder: Path, losses: Losses) -> Material:
    """The material with an absolute path for each texture, and without the missing ones."""
    result = {keyword: words for keyword, words in material.items() if not is_map(keyword)}
    for keyword in filter(is_map, material):
        options, name = interchange.split_map(material[keyword])
        if texture := find_file(name, folder):
            result[keyword] = [*options, str(texture)]
        else:
            losses.other.append(
                f'The texture "{name}" ("{keyword}") is missing. Put it beside the file.'
            )
    return result


def load_ply_materials(file: MeshFile, path: Path, losses: Losses) -> None:
    """Make a material for each image that the header names, unless any image is missing."""
    (mesh,) = file.meshes
    names = interchange.texture_files(mesh.properties.get(PLY_HEADER, ""))
    textures = [texture for name in names if (texture := find_file(name, path.parent))]
    if not textures or len(textures) < len(names):
        return
    wanted = {f"{mesh.name}_{n}": {"map_Kd": [str(each)]} for n, each in enumerate(textures)}
    mesh.properties["materials"] = [material.name for material in _import_materials(wanted)]
    for each in list(mesh.attributes):
        if (each.name, each.domain, each.kind) == ("texnumber", "FACE", "INT") and len(names) > 1:
            slots = np.clip(each.values, 0, len(names) - 1)
            mesh.attributes.append(Attribute("material_index", "FACE", slots, "INT"))


def _import_materials(materials: dict[str, Material]) -> list[Any]:
    if not materials:
        return []
    # Import under numbers and rename afterwards, as the importer alters some characters in names.
    numbered = {f"stand-in_{n}": each for n, each in enumerate(materials.values())}
    triangles = (f"usemtl {name}\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf -3 -2 -1\n" for name in numbered)
    with _temporary_folder() as scratch:
        text = interchange.mtl_text(numbered)
        Path(scratch, "a.mtl").write_bytes(text.encode(errors="surrogateescape"))
        Path(scratch, "a.obj").write_text("mtllib a.mtl\n" + "".join(triangles))
        call("wm.obj_import", filepath=str(Path(scratch, "a.obj")))
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes])
    made = [bpy.data.materials[name] for name in numbered]
    for material, name in zip(made, materials, strict=True):
        material.name = name
    return made


def library_of(materials: list[Any]) -> list[Material]:
    """The MTL statements that Blender exports for each material. Texture paths are bare names."""
    if not materials:
        return []
    names = [material.name for material in materials]
    mesh = bpy.data.meshes.new("stand-in")
    count = len(names) + 1
    mesh.from_pydata([(0, 0, 0)] * 3 * count, [], np.arange(3 * count).reshape(-1, 3).tolist())
    mesh.polygons.foreach_set("material_index", range(count))
    stand_in, collection = (
        bpy.data.objects.new("stand-in", mesh),
        bpy.data.collections.new("stand-in"),
    )
    collection.objects.link(stand_in)
    bpy.context.scene.collection.children.link(collection)
    for number, material in enumerate(materials):
        material.name = f"stand-in_{number}"
        mesh.materials.append(material)
    # The exporter reports no write error. A library is whole if it has this one, which comes last.
    mesh.materials.append(last := bpy.data.materials.new("stand-in_last"))
    plain, extended = (_export_library(collection.name, pbr) for pbr in (False, True))
    if any(each.name not in plain or each.name not in extended for each in mesh.materials):
        raise ValueError(TEMPORARY_FILE_FAILED)
    bpy.data.batch_remove([stand_in, mesh, collection, last])
    library = []
    for material, name in zip(materials, names, strict=True):
        own, more = plain[material.name], extended[material.name]
        is_pbr = any(
            float(more.get(key, "0")[0]) or f"map_{key}" in more for key in _PBR_STATEMENTS
        )
        library.append(own | more if is_pbr else own)
        material.name = name
    return library


def _export_library(collection: str, pbr: bool) -> dict[str, Material]:
    with _temporary_folder() as scratch:
        options = {"collection": collection, "path_mode": "STRIP", "export_pbr_extensions": pbr}
        call("wm.obj_export", filepath=str(Path(scratch, "a.obj")), **options)
        return interchange.parse_mtl(Path(scratch, "a.mtl").read_text("utf-8", "replace"))


@contextmanager
def _temporary_folder() -> Iterator[str]:
    try:
        with tempfile.TemporaryDirectory(prefix="schnyder-") as folder:
            yield folder
    except OSError as error:
        raise ValueError(TEMPORARY_FILE_FAILED) from error


def base_color_image(material: Any) -> Any:
    texture = material and PrincipledBSDFWrapper(material).base_color_texture  # type: ignore[call-arg]
    return texture.image if texture else None
