"""For test_cli_failures.py: run commands under several limits on the size of a file.

Prints JSON with, for each limit, the status, the messages and the files that differ afterwards.
"""

import io
import json
import os
import resource
import shutil
import sys
from contextlib import redirect_stderr
from pathlib import Path

from schnyder_woods import cli, operators
from schnyder_woods.cli.arguments import parse
from schnyder_woods.cli.jobs import perform
from schnyder_woods.cli.worker import take_standard_output


def run(arguments, limit):
    """In a fresh copy of the folder "in". Returns the sizes of the files that differ too."""
    shutil.copytree("in", "copy")
    os.chdir("copy")
    before, messages = snapshot(), io.StringIO()
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    with redirect_stderr(messages):
        status = cli.run(parse(arguments, ""), perform, io.StringIO())
    resource.setrlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    changed = {name: len(data) for name, data in before ^ snapshot()}
    changed |= {name: os.path.getsize(name) for name in changed if os.path.isfile(name)}
    os.chdir("..")
    shutil.rmtree("copy")
    return status, messages.getvalue(), changed


def snapshot():
    return {(str(p), p.read_bytes() if p.is_file() else b"") for p in Path().rglob("*")}


out = take_standard_output()
operators.register()
results = {}
for command in sys.argv[1:]:
    status, messages, sizes = run(command.split(), resource.RLIM_INFINITY)
    assert status == 0, messages
    most = max(sizes.values())
    # Compressed .blend files vary by some bytes from run to run.
    limits = 0, 100, most // 2, most - (200 if command.endswith(".blend") else 1)
    results[command] = [run(command.split(), limit) for limit in limits]
print(json.dumps(results), file=out, flush=True)
os._exit(0)
