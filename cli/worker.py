"""Blender in a process of its own, so that a batch survives a crash in an importer.

Requests and replies are lines of JSON. All else that Blender prints is thrown away.
"""

import errno
import json
import os
import shutil
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO

from .drafts import discard
from .signals import uninterrupted

Ask = Callable[[str, str, dict[str, Any]], Any]
"""Runs a job on a file: `Worker.ask`, or `jobs.perform` in a process that has Blender."""

# Marks a reply, since Blender and other add-ons also print as they start.
_REPLY = b"schnyder-woods reply: "
_STDOUT = 1
OUT_OF_MEMORY = "Out of memory; close other programs, or split the file."


class NoBlenderError(Exception):
    """Blender cannot start, which ends a batch. The message says what to install."""


class Worker:
    """Starts on the first request, and again after a crash."""

    def __init__(self) -> None:
        self._process: Any = None
        self._temporary = ""

    def ask(self, job: str, source: str, arguments: dict[str, Any]) -> Any:
        try:
            if self._process is None:
                self._start()
            self._send(json.dumps([job, source, arguments]))
            reply = self._reply(f"Blender crashed on {source}, which may be damaged or too large.")
        except BaseException:
            # It must have stopped writing before the caller deletes its draft.
            self.close()
            raise
        if "error" in reply:
            raise ValueError(reply["error"])
        return reply["result"]

    def close(self) -> None:
        with uninterrupted():
            if self._process is not None:
                # Blender would answer no other signal in the middle of a long operation.
                self._process.kill()
                with suppress(OSError):
                    self._process.communicate()
            if self._temporary:
                shutil.rmtree(self._temporary, ignore_errors=True)
            self._process, self._temporary = None, ""

    def _start(self) -> None:
        script = f"from {__name__} import serve; serve()"
        bpy = sys.modules.get("bpy")
        if bpy and bpy.app.binary_path:
            command = [bpy.app.binary_path, "--background", "--python-expr", script]
        else:
            # -B: short of room, Python can leave a cut .pyc file that breaks every later run.
            command = [sys.executable, "-B", "-P", "-c", script]
        pipe = subprocess.PIPE
        with uninterrupted():
            try:
                self._process = subprocess.Popen(
                    command,
                    stdin=pipe,
                    stdout=pipe,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | self._own_temporary_folder(),
                )
            except OSError as error:
                raise NoBlenderError(f"Cannot start {command[0]}: {error.strerror}.") from error
        reply = self._reply(
            "Blender stopped as it started. Check that it runs on its own, and has enough memory."
        )
        if "error" in reply:
            raise NoBlenderError(reply["error"])

    def _own_temporary_folder(self) -> dict[str, str]:
        """The variables that put Blender's temporary files where `close` deletes them."""
        # Most jobs need no temporary file, and those that do say so.
        with suppress(OSError):
            self._temporary = tempfile.mkdtemp(prefix="schnyder-")
        return dict.fromkeys(("TMPDIR", "TEMP", "TMP"), self._temporary) if self._temporary else {}

    def _send(self, request: str) -> None:
        try:
            self._process.stdin.write(request.encode() + b"\n")
            self._process.stdin.flush()
        except OSError as error:
            if not is_dead_pipe(error):
                raise

    def _reply(self, if_none: str) -> Any:
        for line in self._process.stdout:
            if _REPLY in line:
                return json.loads(line.partition(_REPLY)[2])
        self.close()
        return {"error": if_none}


def is_dead_pipe(error: OSError) -> bool:
    """Windows reports a pipe whose reader has gone as an invalid argument."""
    return isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL


def take_standard_output() -> TextIO:
    """Return the only stream that reaches standard output from here on.

    Blender prints from C, bypassing `sys.stdout`, and also at exit, so this is never undone.
    """
    if sys.stdout is None:
        raise OSError(errno.EBADF, "Standard output is closed")
    sys.stdout.flush()
    original = os.dup(_STDOUT)
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), _STDOUT)
    return open(original, "w", encoding=sys.stdout.encoding, errors="backslashreplace")


def serve() -> None:
    """The worker's side: report that Blender has started, then answer each request."""
    out = take_standard_output()

    def reply(**message: Any) -> None:
        print(_REPLY.decode() + json.dumps(message), file=out, flush=True)

    try:
        import bpy
    except ImportError as error:
        reply(error=_how_to_install(error))
        return
    from .. import operators
    from .jobs import perform

    # Inside Blender, the extension has registered itself.
    if not hasattr(bpy.types, "EXPORT_MESH_OT_schnyder"):
        operators.register()
    try:
        reply()
        for line in sys.stdin:
            job, source, arguments = json.loads(line)
            try:
                reply(**_outcome(perform, job, source, arguments))
            except OSError:
                # The main process was killed, and cannot delete the draft.
                if "draft" in arguments:
                    discard(Path(arguments["draft"]))
    finally:
        # Blender has nothing to save, and the bpy wheel can hang while it shuts down.
        os._exit(0)


def _outcome(perform: Ask, job: str, source: str, arguments: dict[str, Any]) -> dict[str, Any]:
    try:
        return {"result": perform(job, source, arguments)}
    except ValueError as error:
        return {"error": str(error)}
    except MemoryError:
        return {"error": f"{source}: {OUT_OF_MEMORY}"}
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(place.filename).name}, line {place.lineno}"
        cause = f"{type(error).__name__}: {error} ({where})"
        return {"error": f"{source} is damaged, or this is a bug in Schnyder Woods. {cause}"}


def _how_to_install(error: ImportError) -> str:
    if not isinstance(error, ModuleNotFoundError):
        remedy = "Install that system library, or allow more memory"
        return f"Blender's bpy module does not load: {error}. {remedy}."
    return (
        "This command needs Blender. Install it with the extra [blender], or with "
        f'"{sys.executable} -m pip install bpy"; its wheels are for Python 3.11 and 3.13. '
        "Or install the extension, and run: blender --command schnyder_woods"
    )
