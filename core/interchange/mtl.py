"""OBJ's material libraries as lists of statements, to be rewritten and compared."""

import math
import os
import re
from itertools import chain, starmap
from pathlib import Path, PureWindowsPath

from .words import without_comments

Material = dict[str, list[str]]
"""One material: for each keyword, the words that follow it."""

_MAPS = ("bump", "disp", "decal", "refl", "norm")
_SYNONYMS = {"bump": "map_bump", "refl": "map_refl"}
# Blender's importer knows a keyword only in this case.
_SPELLINGS = {
    f"{prefix}{keyword}".lower(): prefix + keyword
    for keyword in ("Ka", "Kd", "Ks", "Ke", "Ns", "Ni", "d", "Tf", "Pr", "Pm", "Ps", "Pc", "Pcr")
    for prefix in ("", "map_")
} | {keyword.lower(): keyword for keyword in (*_MAPS, "newmtl", "illum", "map_Bump", "map_refl")}
_NUMBER = r"[-+]?[.\d]+(?:e[-+]?\d+)?"
_OPTION = re.compile(
    rf"""(?ix) (?<!\S) - (?: (?:[ost]|mm) (?:\ +{_NUMBER}){{1,3}} | [a-z]+ \ +(?:{_NUMBER}|on|off)
    | (?:imfchan|type|colorspace) \ +\w+ ) (?:\ +|$)"""
)
_USED_OPTIONS = ("-o", "-s", "-bm", "-type")
_END_OF_NAME = re.compile(r'\.\w+"? +(?=[-#])')
# In "scan.v2 #3.png", all is the name.
_NOTHING_OR_COMMENT = re.compile(r"$|# |#[^.]*$")
# Values that mean the same as no statement.
_NEUTRAL = {"ke": 0, "tr": 0, "tf": 1, "pr": 0, "pm": 0, "ps": 0, "pc": 0, "aniso": 0, "anisor": 0}
# Blender writes six decimals, and keeps the specular exponent as a roughness.
_TOLERANCE = 2e-6


def parse_mtl(text: str) -> dict[str, Material]:
    materials: dict[str, Material] = {}
    current: Material = {}
    for line in re.finditer(r"\S.*", text.replace("\t", " ")):
        keyword, _, rest = line[0].strip().partition(" ")
        keyword = _SPELLINGS.get(keyword.lower(), keyword)
        if keyword == "newmtl":
            current = materials.setdefault(rest.strip(), {})
        elif is_map(keyword):
            # Splitting at single spaces keeps the name of a file as it is.
            current[keyword] = rest.strip().split(" ")
        elif not keyword.startswith("#"):
            current[keyword] = without_comments(rest.encode()).decode().split()
    return materials


def mtl_text(materials: dict[str, Material]) -> str:
    return "\n".join(
        f"newmtl {name}\n" + "".join(starmap(_statement, material.items()))
        for name, material in materials.items()
    )


def _statement(keyword: str, words: list[str]) -> str:
    """With only the options that Blender uses. It takes some others for part of the file's name."""
    text = " ".join(words)
    end = _after_options(text, 0) if is_map(keyword) else 0
    used = (each for each in _OPTION.findall(text[:end]) if each.split()[0] in _USED_OPTIONS)
    return f"{keyword} {''.join(used)}{text[end:]}\n"


def is_map(keyword: str) -> bool:
    return keyword.lower().startswith("map_") or keyword.lower() in _MAPS


def split_map(words: list[str]) -> tuple[list[str], str]:
    """Split the words of a texture statement into its options and the name of its file.

    Options may stand on either side of the name, and a comment after it.
    """
    text = " ".join(words).strip()
    start = _after_options(text, 0)
    options, name = text[:start], text[start:]
    for found in _END_OF_NAME.finditer(text, start):
        end = _after_options(text, found.end())
        if _NOTHING_OR_COMMENT.match(text, end):
            options, name = options + text[found.end() : end], text[start : found.end()]
            break
    return options.lower().split(), name.strip(' "')


def _after_options(text: str, position: int) -> int:
    while found := _OPTION.match(text, position):
        position = found.end()
    return position


def find_file(name: str, folder: Path) -> Path | None:
    """The file that a mesh file in `folder` names, perhaps with the path of another computer.

    A path on a network share is looked for only in the folder, so that it causes no connection.
    """
    path = PureWindowsPath(name)
    candidates = [] if path.drive.startswith("\\\\") else [folder / path.as_posix()]
    candidates += [folder / path.name, folder / path.parent.name / path.name]
    for each in chain(candidates, map(_in_any_case, candidates)):
        if os.path.isfile(each):
            return each.absolute()
    return None


def _in_any_case(path: Path) -> Path:
    """The path as the disk spells it. A name that was written on Windows may be in another case."""
    result = Path()
    for part in path.parts:
        if not os.path.exists(result / part):
            try:
                part = min(n for n in os.listdir(result) if n.casefold() == part.casefold())
            except (OSError, ValueError):
                return path
        result /= part
    return result


def changed_statements(before: Material, after: Material) -> list[str]:
    """The keywords whose values differ. Of a texture, only the options are compared."""
    kept = {_SYNONYMS.get(key.lower(), key.lower()): words for key, words in after.items()}
    if "d" in kept:
        kept.setdefault("tr", [str(1 - _number(word)) for word in kept["d"]])
    changed = []
    for keyword, words in before.items():
        key = _SYNONYMS.get(keyword.lower(), keyword.lower())
        if is_map(key):
            same = key in kept and _has_options(split_map(kept[key])[0], split_map(words)[0])
        else:
            found = kept.get(key, [str(_NEUTRAL.get(key))] * len(words))
            # One number stands for a gray.
            words = words * len(found) if len(words) == 1 else words
            same = len(words) == len(found) and all(map(_same, words, found))
        changed += [] if same else [keyword]
    return changed


def _has_options(options: list[str], wanted: list[str]) -> bool:
    return all(any(_same(word, each) for each in options) for word in wanted)


def _same(a: str, b: str) -> bool:
    return a == b or math.isclose(_number(a), _number(b), rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan
