"""ruff on all code, and mypy on the source alone. Their settings are in pyproject.toml."""

import sys
from pathlib import Path

from .environments import ROOT, run, source_folder


def main() -> int:
    python = Path(sys.executable)
    settings = ["--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache"]
    statuses = [
        run(python, ["-m", "ruff", "check"]),
        run(python, ["-m", "mypy", *settings, "-p", "schnyder_woods"], cwd=source_folder(python)),
    ]
    return int(any(statuses))


if __name__ == "__main__":
    sys.exit(main())
