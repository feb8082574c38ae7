"""Mesh files of other programs, as far as they can be handled without Blender.

PLY, OBJ and STL are read here, since Blender's importers drop much of what they hold.

Reading  `gzipped` unpacks, and `plain_text` converts text to UTF-8. The syntax is parsed by
         `obj_statements`, by `stl_facets`, or by `ply_header`, `ply_tables` and `ply_text`, all
         with the help of `words`. `obj_reader`, `ply_reader` and `stl_reader` build the meshes,
         and `truncation` looks for signs that a text was cut short.
Writing  `obj_writer`; `stl_writer`; or `joining`, `ply_choice` and `ply_writer`, in that order.
Both     `meshes` and `ply_fields` name the attributes, and `precision` converts the floats.

Blender reads the other formats, and `gltf`, `fbx` and `mtl` compare the file with what it imported.
`gltf_limits` checks a file before that, and `gltf_result` what Blender wrote. All modules for glTF
read through `gltf_file`.
Whatever is not kept becomes a warning in `Losses`.
"""

from .fbx import check_fbx, check_fbx_form, check_fbx_size, fbx_mesh_properties, fbx_takes
from .gltf import check_gltf, lost_details
from .gltf_file import Gltf
from .gltf_limits import check_gltf_size, refusal_remedy
from .gltf_result import correct_color_types, is_cut_image, missing_colors, tinted_materials
from .gzipped import unzip
from .losses import Losses, quoted
from .meshes import NORMALS, OBJ_GROUPS, PLY_HEADER, MeshFile, PlacedMesh, is_content
from .mtl import Material, changed_statements, find_file, is_map, mtl_text, parse_mtl, split_map
from .obj_reader import read_obj
from .obj_writer import one_line, write_obj
from .plain_text import has_bom_or_is_utf16, is_text, plain_text
from .ply_header import texture_files, with_texture_files
from .ply_reader import read_ply
from .ply_writer import write_ply
from .precision import is_too_far
from .shear import is_sheared
from .stl_reader import read_stl
from .stl_writer import write_stl

__all__ = [
    "NORMALS",
    "OBJ_GROUPS",
    "PLY_HEADER",
    "Gltf",
    "Losses",
    "Material",
    "MeshFile",
    "PlacedMesh",
    "changed_statements",
    "check_fbx",
    "check_fbx_form",
    "check_fbx_size",
    "check_gltf",
    "check_gltf_size",
    "correct_color_types",
    "fbx_mesh_properties",
    "fbx_takes",
    "find_file",
    "has_bom_or_is_utf16",
    "is_content",
    "is_cut_image",
    "is_map",
    "is_sheared",
    "is_text",
    "is_too_far",
    "lost_details",
    "missing_colors",
    "mtl_text",
    "one_line",
    "parse_mtl",
    "plain_text",
    "quoted",
    "read_obj",
    "read_ply",
    "read_stl",
    "refusal_remedy",
    "split_map",
    "texture_files",
    "tinted_materials",
    "unzip",
    "with_texture_files",
    "write_obj",
    "write_ply",
    "write_stl",
]
