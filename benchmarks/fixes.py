"""How the time of each fix grows with the number of defects, as a Markdown table.

python3 dev.py bench fixes [--edit-mode]
"""

import argparse
import os
import sys
import time

import bpy
import project  # noqa: F401
import schnyder_woods
from many_defects import add_sheet_with
from measuring import print_table, quiet
from schnyder_woods.operators.repairs import FIXABLE

SIDES = (57, 182)


def seconds(kind: str, side: int, mode: str) -> float:
    with quiet():
        bpy.ops.wm.read_homefile(use_empty=True)
        add_sheet_with(kind, side)
        bpy.ops.object.mode_set(mode=mode)
        start = time.process_time()
        bpy.ops.mesh.schnyder_fix(kind=kind)
        return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--edit-mode", action="store_true", help="instead of Object Mode")
    mode = "EDIT" if parser.parse_args().edit_mode else "OBJECT"
    schnyder_woods.register()
    rows = []
    for kind in FIXABLE:
        few, many = (seconds(kind, side, mode) for side in SIDES)
        rows.append([f"`{kind}`", few, many, many / few])
    heads = [f"{side**2:,} defects (s)" for side in SIDES]
    print_table("Fixing many defects", ["Kind", *heads, "Ratio"], rows)
    # The bpy wheel can hang as it shuts down.
    sys.stdout.flush()
    os._exit(0)


if __name__ == "__main__":
    main()
