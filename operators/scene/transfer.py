"""Export and import of one file, for the operators and the command line alike.

Both raise ValueError, with a sentence for the user, and then leave everything as it was.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import bpy

from ...core import FormatError
from ...core.codec import EncodedFile, decode_steps, encode_steps
from ...core.files import check_destination, read_file, write_atomically
from ...core.footprint import check_footprint
from ...core.records import Warnings
from ...core.steps import Steps, finish, stage
from .new_blocks import NewBlocks
from .read_scene import read_scene
from .write_scene import write_scene_steps


class Exported(NamedTuple):
    summary: str
    warnings: list[str]


class Imported(NamedTuple):
    objects: list[bpy.types.Object]
    warnings: list[str]


def export_file(path: Path, objects: Iterable[Any], **options: Any) -> Exported:
    return finish(export_steps(path, objects, **options))


def export_steps(
    path: Path,
    objects: Iterable[Any],
    *,
    apply_modifiers: bool = False,
    images: str = "EMBED",
    collection: bpy.types.Collection | None = None,
    **options: Any,
) -> Steps[Exported]:
    """`options` are those of `core.encode_scene`.

    The first step reads the scene, and the last writes the file. The others do without Blender.
    """
    check_destination(path)
    warnings = Warnings()
    scene = read_scene(
        objects,
        warnings,
        apply_modifiers=apply_modifiers,
        exact=options.get("keep_order") or not options.get("position_bits"),
        collection=collection,
        image_folder=path.parent if images == "REFERENCE" else None,
    )
    if not scene.objects:
        raise ValueError("There is no mesh to store; add one, or convert an object to a mesh.")
    source = bpy.context.scene.session_uid
    yield 0.2
    encoded = yield from stage(encode_steps(scene, **options), 0.2, 1.0)
    sentences = [*encoded.warnings, *warnings.sentences(), *_import_refusal(encoded.data)]
    write_atomically(path, encoded.data)
    summary = _summary(encoded, is_whole=not sentences)
    if all(each.session_uid != source for each in bpy.data.scenes):
        sentences.append("The scene was deleted during the export; the file has it as it was.")
    return Exported(summary, sentences)


def import_file(path: Path, collection: bpy.types.Collection, **options: Any) -> Imported:
    return finish(import_steps(path, collection, **options))


def import_steps(
    path: Path,
    collection: bpy.types.Collection,
    outer: NewBlocks | None = None,
    *,
    any_size: bool = False,
    **options: Any,
) -> Steps[Imported]:
    """`options` are those of `write_scene_steps`. `outer` can take the import back afterwards."""
    warnings = Warnings()
    try:
        data = read_file(path)
        if not any_size:
            check_footprint(data)
        scene = yield from stage(decode_steps(data), 0.0, 0.7)
        with NewBlocks(outer) as new:
            steps = write_scene_steps(
                scene, collection, new, warnings, folder=path.parent, **options
            )
            objects = yield from stage(steps, 0.7, 1.0)
    except FormatError as error:
        raise FormatError(f"Cannot read {path}. {error}") from error
    return Imported(objects, warnings.sentences())


def _import_refusal(data: bytes) -> list[str]:
    """A warning if an import would refuse the file for its size, so that the author knows."""
    try:
        check_footprint(data)
    except FormatError as error:
        return [f'An import will say: "{error}"']
    return []


def _summary(encoded: EncodedFile, is_whole: bool) -> str:
    parts = [f"{len(encoded.data):,} bytes"]
    if encoded.vertices:
        used, bound = (
            b / encoded.vertices for b in (encoded.connectivity_bits, encoded.bound_bits)
        )
        parts.append(f"connectivity {used:.2f} bits a vertex (the paper's bound is {bound:.2f})")
    errors = [
        f"{error:.3g} in {where}"
        for error, where in ((encoded.position_error, "positions"), (encoded.uv_error, "UVs"))
        if error
    ]
    unrounded = "exact" if is_whole else "nothing rounded"
    parts.append(f"largest error {' and '.join(errors)}" if errors else unrounded)
    return ", ".join(parts)
