"""Convert file after file, with progress, going on past the bad ones."""

import argparse
import os
import sys
from pathlib import Path
from typing import TextIO

from .paths import GSW, MESH_SUFFIXES, check_input, refuse_to_overwrite, unzipped_name
from .worker import Ask

_JOB_OPTIONS = {"encode": ("position_bits", "uv_bits", "keep_order"), "decode": ("overwrite",)}


def run_batch(options: argparse.Namespace, ask: Ask, out: TextIO) -> bool:
    """Results go to `out` and all else to standard error. Returns whether every file worked."""
    written: dict[str, Path] = {}
    arguments = {name: getattr(options, name) for name in _JOB_OPTIONS[options.command]}
    total = len(options.inputs)
    for number, source in enumerate(options.inputs, 1):
        if total > 1:
            print(f"[{number}/{total}] {source}", file=sys.stderr)
        try:
            check_input(source, MESH_SUFFIXES if options.command == "encode" else (GSW,))
            target = _target_of(source, options, written)
            summary, warnings = ask(
                options.command, str(source), arguments | {"target": str(target)}
            )
        except ValueError as error:
            print(f"error: {error}", file=sys.stderr)
        else:
            written[os.path.realpath(target)] = source
            for warning in warnings:
                print(f"warning: {source}: {warning}", file=sys.stderr)
            print(f"{target}: {summary}", file=out, flush=True)
    if total > 1:
        print(f"{len(written)} written, {total - len(written)} failed", file=sys.stderr)
    return len(written) == total


def _target_of(source: Path, options: argparse.Namespace, written: dict[str, Path]) -> Path:
    folder = options.output_folder or source.parent
    target: Path = options.output_file or folder / (unzipped_name(source).stem + options.suffix)
    if earlier := written.get(os.path.realpath(target)):
        raise ValueError(f"{source} and {earlier} would both become {target}; rename one.")
    if not options.overwrite:
        refuse_to_overwrite(target)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"Cannot make the folder {folder}: {error.strerror}.") from error
    return target
