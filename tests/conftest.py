"""Load the project under its package name, whatever its folder is called."""

import importlib.util
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

spec = importlib.util.spec_from_file_location(
    "schnyder_woods", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
)
sys.modules["schnyder_woods"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["schnyder_woods"])
