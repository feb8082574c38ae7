"""Write a file so that a failure never harms the old one, and read one.

Each failure is a ValueError that names the file, the cause and the remedy.
"""

import errno
import os
import secrets
import shutil
from pathlib import Path

_REMEDIES = {
    errno.ENOSPC: "the disk is full; free some space or choose another disk",
    errno.EDQUOT: "your disk quota is used up; free some space or choose another disk",
    errno.EFBIG: "the file is larger than this disk or `ulimit -f` allows; choose another disk, "
    "or raise the limit",
    errno.EACCES: "you have no permission to write there; choose another folder",
    errno.EROFS: "the disk is read-only; choose another disk",
    errno.ENAMETOOLONG: "the name is too long; choose a shorter one",
}


def check_destination(path: Path) -> Path:
    """Refuse what cannot be written, before any time is spent on encoding.

    Returns the path with its symbolic links resolved.
    """
    target = Path(os.path.realpath(path))
    if not os.path.exists(target):
        if not os.path.isdir(target.parent):
            raise _cannot_write(path, f"the folder {target.parent} does not exist; create it first")
    elif not os.path.isfile(target):
        raise _cannot_write(path, "it is a folder or a device; give the name of a file")
    elif not os.access(target, os.W_OK):
        raise _cannot_write(path, "the file is read-only; choose another name")
    if not os.access(target.parent, os.W_OK):
        raise _cannot_write(path, _REMEDIES[errno.EACCES])
    return target


def write_atomically(path: Path, data: bytes) -> None:
    target = check_destination(path)
    temporary = target.with_name(f".schnyder-{secrets.token_hex(6)}.tmp")
    try:
        with temporary.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise write_error(path, error) from error
    finally:
        if os.path.exists(temporary):
            temporary.unlink()


def read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise ValueError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def write_error(path: Path, error: OSError) -> ValueError:
    cause = _REMEDIES.get(error.errno or 0, f"{error.strerror}; choose another place")
    return _cannot_write(path, cause)


def _cannot_write(path: Path, cause: str) -> ValueError:
    return ValueError(f"Cannot write {path}: {cause}.")
