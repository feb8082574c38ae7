"""Convert file after file, with progress, going on past the bad ones."""

import argparse
import os
import sys
from collections import defaultdict
from pathlib import Path
from typing import TextIO

from .drafts import drafting
from .paths import check_input, folded_name, refuse_to_overwrite, suffix_of, unzipped_name
from .worker import Ask

_NAME_ENDINGS = {"repair": "_repaired", "unwrap": "_unwrapped"}
_Written = dict[str, list[tuple[Path, Path]]]
"""The results so far, each with its input, by the `folded_name` of the result."""


def run_batch(options: argparse.Namespace, ask: Ask, out: TextIO) -> bool:
    """Results go to `out` and all else to standard error. Returns whether every file worked."""
    written: _Written = defaultdict(list)
    total, failed = len(options.inputs), 0
    for number, source in enumerate(options.inputs, 1):
        if total > 1:
            print(f"[{number}/{total}] {source}", file=sys.stderr)
        try:
            check_input(source, options.input_suffixes)
            target = _target_of(source, options, written)
            with drafting(target, options.overwrite) as draft:
                places = {"target": str(target), "draft": str(draft)}
                summary, warnings = ask(options.command, str(source), options.job | places)
        except ValueError as error:
            failed += 1
            print(f"error: {error}", file=sys.stderr)
        else:
            written[folded_name(target)].append((target, source))
            for warning in warnings:
                print(f"warning: {source}: {warning}", file=sys.stderr)
            print(f"{target}: {summary}", file=out, flush=True)
    if total > 1:
        print(f"{total - failed} written, {failed} failed", file=sys.stderr)
    return not failed


def _target_of(source: Path, options: argparse.Namespace, written: _Written) -> Path:
    folder = options.output_folder or source.parent
    # Beside its input, an edited file needs a name of its own.
    ending = "" if options.output_folder else _NAME_ENDINGS.get(options.command, "")
    suffix = options.suffix or suffix_of(source)
    # STL holds no UVs.
    suffix = ".obj" if (options.command, suffix) == ("unwrap", ".stl") else suffix
    name = unzipped_name(source).stem + ending + suffix
    target: Path = options.output_file or folder / name
    for result, earlier in written[folded_name(target)]:
        # Only the file system knows whether it tells Bob.gsw from bob.gsw.
        if os.path.exists(target) and os.path.samefile(target, result):
            raise ValueError(f"{source} and {earlier} would both become {target}; rename one.")
    if not options.overwrite:
        refuse_to_overwrite(target)
    elif (
        options.command in _NAME_ENDINGS and os.path.exists(target) and not target.samefile(source)
    ):
        for other in options.inputs:
            if os.path.exists(other) and target.samefile(other):
                raise ValueError(
                    f"{source} would replace the input {other}; name a folder with -o."
                )
    return target
