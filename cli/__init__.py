"""The command line: `schnyder-woods`, and `blender --command schnyder_woods`.

Blender is imported only by the commands that need it, so `info` on a .gsw file runs without.
"""

import argparse
import json
import sys
from collections.abc import Sequence
from functools import partial
from typing import TextIO

from .arguments import parse
from .batch import run_batch
from .info import describe_file, file_text, survey_text
from .paths import GSW, check_input, suffix_of
from .startup import blender
from .streams import take_standard_output

_FAILED, _INTERRUPTED = 1, 130


def main(argv: Sequence[str] | None = None, program: str = "schnyder-woods") -> int:
    """Run a command and return its exit status. Takes over the process's standard output."""
    options = parse(sys.argv[1:] if argv is None else argv, program)
    try:
        with take_standard_output() as out:
            return run(options, out)
    except BrokenPipeError:
        return _FAILED
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return _INTERRUPTED


def run(options: argparse.Namespace, out: TextIO) -> int:
    try:
        if options.command == "info":
            print(_info(options), file=out)
            return 0
        with blender():
            from . import convert

            if options.command == "decode":
                job = partial(convert.decode_file, overwrite=options.overwrite)
            else:
                job = partial(convert.encode_file, options=options)
            return 0 if run_batch(options, job, out) else _FAILED
    except ValueError as error:
        print(f"error: {error}", file=sys.stderr)
        return _FAILED


def _info(options: argparse.Namespace) -> str:
    check_input(options.input)
    if suffix_of(options.input) == GSW:
        record, as_text = describe_file(options.input), file_text
    else:
        with blender():
            from .survey import survey_file

            record, as_text = survey_file(options.input), survey_text
        for warning in record["warnings"]:
            print(f"warning: {warning}", file=sys.stderr)
    return json.dumps(record, indent=2) if options.json else as_text(record)
