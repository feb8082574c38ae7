"""The commands and their flags. Wrong arguments exit with status 2."""

import argparse
import math
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from ..core import unwrap
from ..core.analysis import DEFECT_KINDS
from ..core.codec import MAX_BITS
from .info import CHECKS
from .paths import ALL_SUFFIXES, GSW, MESH_SUFFIXES, expand_wildcards

_DEFAULT_FORMAT = "blend"
# All other options go to the job as they are.
_NOT_FOR_THE_JOB = (
    *("command", "input", "inputs", "output"),
    *("overwrite", "format", "json", "fail_on"),
)


def parse(argv: Sequence[str], program: str) -> argparse.Namespace:
    """The parsed options, with `job` added: the keyword arguments for `jobs.perform`.

    A command that writes files also gets `input_suffixes`, `output_file`, `output_folder`, and
    `suffix`, which is empty if each result keeps the format of its input.
    """
    parser = argparse.ArgumentParser(
        prog=program, description="Store meshes in small .gsw files, check, repair and unwrap them."
    )
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary, add_arguments in (
        ("encode", "turn mesh files into .gsw files", _add_encode),
        ("decode", "turn .gsw files into mesh files", _add_decode),
        ("info", "report on a .gsw file or a mesh file", _add_info),
        ("repair", "fix defects, and fill holes or close handles if asked", _add_repair),
        ("unwrap", "cut seams and make a UV map", _add_unwrap),
    ):
        add_arguments(
            commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        )
    options = parser.parse_args(argv)
    options.job = {
        key: value for key, value in vars(options).items() if key not in _NOT_FOR_THE_JOB
    }
    command = commands.choices[options.command]
    if options.command == "info":
        options.input, *others = options.input
        if others:
            command.error(f"INPUT matches {len(others) + 1} files; name one")
    else:
        options.inputs = [path for paths in options.inputs for path in paths]
        _resolve_output(options, command)
    return options


def _add_encode(parser: argparse.ArgumentParser) -> None:
    _add_batch(parser, f"mesh files: {' '.join(MESH_SUFFIXES)}")
    for what in ("position", "uv"):
        summary = f"round to a grid of 2^N - 1 steps; 1 to {MAX_BITS}, or 0 for exact (default)"
        parser.add_argument(f"--{what}-bits", type=_bits, default=0, metavar="N", help=summary)
    _add_flag(parser, "--keep-order", "keep the index of every vertex, edge and face")
    _add_flag(parser, "--apply-modifiers", "store each mesh as modifiers and armatures leave it")
    _add_flag(parser, "--drop-normals", "leave out the normals of an OBJ or PLY, to save room")
    _add_recenter(parser)


def _add_decode(parser: argparse.ArgumentParser) -> None:
    _add_batch(parser, ".gsw files")
    _add_format(parser, MESH_SUFFIXES, _DEFAULT_FORMAT)
    _add_any_size(parser)


def _add_info(parser: argparse.ArgumentParser) -> None:
    inputs = "a .gsw file or a mesh file"
    parser.add_argument("input", type=expand_wildcards, metavar="INPUT", help=inputs)
    _add_flag(parser, "--json", "print one JSON value and nothing else")
    parser.add_argument(
        "--fail-on",
        type=_names_from((*CHECKS, *DEFECT_KINDS)),
        action="extend",
        default=[],
        metavar="WHAT",
        help=f"exit with 3 if a mesh has any of these, given with commas: {', '.join(CHECKS)}, "
        "or kinds of defect",
    )
    _add_recenter(parser)
    _add_any_size(parser)


def _add_repair(parser: argparse.ArgumentParser) -> None:
    _add_edit_options(parser)
    fixable = [name for name, kind in DEFECT_KINDS.items() if kind.remedy]
    parser.add_argument(
        "--fix",
        type=lambda text: [] if text == "none" else _names_from(fixable)(text),
        default=fixable,
        metavar="KINDS",
        help=f"the defects to fix, given with commas, or none (default: {', '.join(fixable)})",
    )
    for flag, kind, metavar, summary in (
        ("--fill-holes", int, "EDGES", "fill the holes with at most so many edges, or all"),
        ("--close-handles", float, "LENGTH", "close the handles up to this length, or all"),
    ):
        parser.add_argument(flag, type=_limit(kind), default=0, metavar=metavar, help=summary)


def _add_unwrap(parser: argparse.ArgumentParser) -> None:
    _add_edit_options(parser)
    defaults = unwrap.Options()
    for flag, limits, default, summary in (
        ("--max-stretch", unwrap.STRETCH_RANGE, defaults.max_stretch, "the limit; 0.1 is 10%%"),
        ("--margin", unwrap.MARGIN_RANGE, defaults.margin, "the gap between islands"),
    ):
        summary += f" ({limits[0]:g} to {limits[1]:g}, default: {default:g})"
        parser.add_argument(flag, type=_within(*limits), default=default, metavar="X", help=summary)
    for flag, summary in (
        ("--fill-texture", "split islands to fill the texture, at the price of longer seams"),
        ("--keep-seams", "keep the seams that a mesh has"),
        ("--symmetry", "mirror the seams of a symmetric mesh"),
    ):
        action = argparse.BooleanOptionalAction
        parser.add_argument(flag, action=action, default=True, help=f"{summary} (on by default)")
    _add_flag(parser, "--prefer-sharp", "run seams along creases and sharp edges")
    parser.add_argument(
        "--avoid-group", default="", metavar="NAME", help="keep seams off this vertex group"
    )
    _add_flag(parser, "--weld", "weld unwelded vertices first, as is always done for glTF")


def _add_edit_options(parser: argparse.ArgumentParser) -> None:
    _add_batch(parser, "mesh files or .gsw files")
    _add_format(parser, ALL_SUFFIXES, "that of the input")
    _add_recenter(parser)
    _add_any_size(parser)


def _add_batch(parser: argparse.ArgumentParser, inputs: str) -> None:
    parser.add_argument("inputs", nargs="+", type=expand_wildcards, metavar="INPUT", help=inputs)
    parser.add_argument(
        "-o", "--output", help="a file for one input, or a folder (default: beside each input)"
    )
    _add_flag(parser, "--overwrite", "replace files that exist")


def _add_format(parser: argparse.ArgumentParser, suffixes: tuple[str, ...], default: str) -> None:
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=[suffix[1:] for suffix in suffixes],
        help=f"what to write, unless OUTPUT names a file (default: {default})",
    )


def _add_recenter(parser: argparse.ArgumentParser) -> None:
    _add_flag(parser, "--recenter", "keep the digits of an OBJ, PLY or STL far from the origin")


def _add_any_size(parser: argparse.ArgumentParser) -> None:
    _add_flag(parser, "--any-size", "also read a small .gsw file that would take gigabytes")


def _add_flag(parser: argparse.ArgumentParser, flag: str, summary: str) -> None:
    parser.add_argument(flag, action="store_true", help=summary)


def _bits(text: str) -> int:
    if not text.isdecimal() or int(text) > MAX_BITS:
        raise argparse.ArgumentTypeError(f"give a whole number from 0 to {MAX_BITS}, not {text}")
    return int(text)


def _within(low: float, high: float) -> Callable[[str], float]:
    def parse_number(text: str) -> float:
        with suppress(ValueError):
            if low <= float(text) <= high:
                return float(text)
        raise argparse.ArgumentTypeError(f"give a number from {low:g} to {high:g}, not {text}")

    return parse_number


def _limit(kind: Callable[[str], float]) -> Callable[[str], float]:
    def parse_limit(text: str) -> float:
        with suppress(ValueError):
            if (limit := math.inf if text == "all" else kind(text)) > 0:
                return limit
        raise argparse.ArgumentTypeError(f"give a number above 0, or all, not {text}")

    return parse_limit


def _names_from(choices: Sequence[str]) -> Callable[[str], list[str]]:
    def parse_names(text: str) -> list[str]:
        names = [name.strip().replace("-", "_") for name in text.split(",")]
        if unknown := [name for name in names if name not in choices]:
            raise argparse.ArgumentTypeError(f"{unknown[0]!r} is not one of {', '.join(choices)}")
        return names

    return parse_names


def _resolve_output(options: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    options.input_suffixes, suffixes, default = {
        "encode": (MESH_SUFFIXES, (GSW,), GSW),
        "decode": ((GSW,), MESH_SUFFIXES, f".{_DEFAULT_FORMAT}"),
    }.get(options.command, (ALL_SUFFIXES, ALL_SUFFIXES, ""))
    chosen = getattr(options, "format", None)
    options.suffix = f".{chosen}" if chosen else default
    options.output_file = options.output_folder = None
    named = options.suffix, Path(options.output or "").suffix.lower()
    if options.command == "unwrap" and ".stl" in named:
        parser.error("STL holds no UVs; write another format")
    if options.output is None:
        return
    output = Path(options.output)
    suffix = output.suffix.lower()
    if not suffix or options.output.endswith(("/", os.sep)) or os.path.isdir(output):
        options.output_folder = output
    elif suffix not in suffixes:
        parser.error(f"end OUTPUT in {' or '.join(suffixes)}, or in / for a folder")
    elif len(options.inputs) > 1:
        parser.error("several inputs need a folder as OUTPUT")
    elif chosen and suffix != options.suffix:
        parser.error(f"--format {chosen} contradicts {output}; leave it out")
    else:
        options.output_file = output
