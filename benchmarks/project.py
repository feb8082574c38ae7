"""Import this first: it makes the package and the tests' shapes importable in a benchmark."""

import importlib
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
importlib.import_module("conftest")
