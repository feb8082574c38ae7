"""A result is written as a draft in a hidden folder, and then moved into place with its companions.

The worker writes the draft. The main process moves or deletes it, since it outlives a worker that
crashes or is stopped.
"""

import filecmp
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..core.files import check_destination, write_error
from .paths import refuse_to_overwrite
from .signals import uninterrupted


@contextmanager
def drafting(path: Path, overwrite: bool) -> Iterator[Path]:
    """Yield a draft path, which replaces `path` on success. Files beside the draft move with it.

    The draft's folder is left for its writer to make. On failure the disk is as it was.
    """
    # Not from tempfile: on Windows, files would keep the owner-only rights of its folders.
    scratch = path.with_name(f".schnyder-{secrets.token_hex(6)}").absolute()
    # Some exporters append their suffix unless it is there in lower case.
    draft = scratch / (path.stem + path.suffix.lower())
    if draft.suffix == ".blend":
        # A .blend file holds relative paths, so its draft must be in the final folder.
        draft = scratch.with_suffix(".blend")
    new_folders = [folder for folder in path.parents if not os.path.lexists(folder)]
    try:
        _make_folder(path.parent)
        check_destination(path)
        yield draft
        _move_into_place(draft, path, overwrite)
    except OSError as error:
        raise write_error(path, error) from error
    except ValueError as error:
        raise ValueError(str(error).replace(str(draft), str(path))) from error
    finally:
        with uninterrupted():
            discard(draft)
            for folder in new_folders:
                # One that holds a result is not empty, and stays.
                with suppress(OSError):
                    folder.rmdir()


def discard(draft: Path) -> None:
    if draft.suffix != ".blend":
        shutil.rmtree(draft.parent, ignore_errors=True)
    # Blender writes a .blend file under a name that ends in @, and then renames it.
    for file in (draft, f"{draft}@"):
        with suppress(OSError):
            os.unlink(file)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"{error.strerror}. Name another with -o"
        raise ValueError(f"Cannot make the folder {folder}: {cause}.") from error


def _move_into_place(draft: Path, path: Path, overwrite: bool) -> None:
    companions = set() if draft.suffix == ".blend" else set(draft.parent.iterdir()) - {draft}
    moves = {file: path.with_name(file.name) for file in sorted(companions)}
    moves = {file: place for file, place in moves.items() if not _is_copy(place, file)}
    for place in (*moves.values(), path):
        check_destination(place)
        if not overwrite:
            refuse_to_overwrite(place)
    for file, place in (*moves.items(), (draft, path)):
        # A network disk may report that it is full only here.
        with file.open("r+b") as stream:
            os.fsync(stream.fileno())
        if os.path.exists(place):
            shutil.copymode(place, file)
    # The result moves last. Until it has, a failure puts the old companions back.
    with uninterrupted(), ExitStack() as undo:
        for number, (file, place) in enumerate(moves.items()):
            if os.path.lexists(place):
                old = place.replace(draft.with_name(f".old-{number}"))
                undo.callback(old.replace, place)
            file.replace(place)
            undo.callback(place.unlink)
        draft.replace(os.path.realpath(path))
        undo.pop_all()


def _is_copy(path: Path, original: Path) -> bool:
    return os.path.isfile(path) and filecmp.cmp(path, original, shallow=False)
