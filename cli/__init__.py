"""The command line: `schnyder-woods`, and `blender --command schnyder_woods`.

`arguments` parses a command. `batch` sends one request for each input file to `worker`, a Blender
process that starts when it is first needed. There `jobs` fills an empty scene through `loading`,
changes it through `edits`, and writes it through `saving`. For `info`, `survey` measures the scene
and the module `info` formats the report.

Loading and saving use `conversion` for the core's readers and writers, `calls` for Blender's, and
`materials` and `textures`. Before saving, `expansion` limits what instances may become, and
`omissions` warns of what the format lacks, with `animation` and `material_omissions`.
`shader_reduction` cuts a material's `shader_graph` down to the `shader_patterns` that Blender's
exporters understand. Those run in `gltf_export` and in `fbx_export`, which uses `keyed_modifiers`.
`drafts` makes writing atomic, and `signals` lets it clean up when the command is stopped.
"""

import argparse
import json
import sys
from collections.abc import Sequence
from contextlib import closing, suppress
from typing import TextIO

from .arguments import parse
from .batch import run_batch
from .info import describe_file, failed_checks, file_text, survey_text
from .paths import GSW, check_input, suffix_of
from .signals import Interrupted, interruptible
from .worker import OUT_OF_MEMORY, Ask, NoBlenderError, Worker, is_dead_pipe, take_standard_output

_FAILED, _FOUND = 1, 3


def main(argv: Sequence[str] | None = None, program: str = "schnyder-woods") -> int:
    """Run a command and return its exit status. Takes over the process's standard output."""
    try:
        with interruptible():
            options = parse(sys.argv[1:] if argv is None else argv, program)
            with take_standard_output() as out, closing(Worker()) as worker:
                return run(options, worker.ask, out)
    except Interrupted as interruption:
        status, message = interruption.status, "Interrupted."
    except MemoryError:
        status, message = _FAILED, f"error: {OUT_OF_MEMORY}"
    except OSError as error:
        remedy = "Check that the current folder exists, and that the output can be written"
        status, message = _FAILED, f"error: {error.strerror}. {remedy}."
        if is_dead_pipe(error):
            return status
    # After SIGHUP there may be no terminal to print to.
    with suppress(OSError):
        print(message, file=sys.stderr)
    return status


def run(options: argparse.Namespace, ask: Ask, out: TextIO) -> int:
    try:
        if options.command == "info":
            return _info(options, ask, out)
        return 0 if run_batch(options, ask, out) else _FAILED
    except (ValueError, NoBlenderError) as error:
        print(f"error: {error}", file=sys.stderr)
        return _FAILED


def _info(options: argparse.Namespace, ask: Ask, out: TextIO) -> int:
    path = options.input
    check_input(path)
    described = describe_file(path) if suffix_of(path) == GSW else None
    survey = ask("survey", str(path), options.job) if options.fail_on or not described else {}
    for warning in survey.get("warnings", ()):
        print(f"warning: {warning}", file=sys.stderr)
    record, as_text = (described, file_text) if described else (survey, survey_text)
    print(json.dumps(record, indent=2) if options.json else as_text(record), file=out)
    failures = failed_checks(survey, options.fail_on) if options.fail_on else []
    for clause in failures:
        print(f"found: {clause}", file=sys.stderr)
    return _FOUND if failures else 0
