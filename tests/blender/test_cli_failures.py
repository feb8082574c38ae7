"""A command that fails or is stopped leaves the disk as it was, and says why in plain words."""

import errno
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import bpy
import numpy as np
import pytest
from commands import MAIN, contents, ended, run_fixture, start_fixture, write  # noqa: F401
from schnyder_woods.cli import gltf_export, materials, saving
from schnyder_woods.cli.calls import call
from schnyder_woods.cli.signals import Interrupted, interruptible
from storing import add, export

resource = pytest.importorskip("resource")

TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
FORMATS = ("stl", "obj", "ply", "glb", "gltf", "fbx", "blend")
SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)


def add_textured_ball(socket="Base Color"):
    """Blender's glTF exporter copies an image of colors, and converts one of roughness."""
    image = bpy.data.images.new("noise", 32, 32)
    image.pixels = np.random.default_rng(0).random(32 * 32 * 4).tolist()
    image.pack()
    material = bpy.data.materials.new("Paint")
    material.use_nodes = True
    nodes = material.node_tree.nodes
    (texture := nodes.new("ShaderNodeTexImage")).image = image
    material.node_tree.links.new(texture.outputs[0], nodes["Principled BSDF"].inputs[socket])
    add("ico_sphere", subdivisions=3).data.materials.append(material)


def limited(kind, limit):
    return lambda: resource.setrlimit(kind, (limit, limit))


def test_a_file_repaired_in_place_survives_a_limit_on_its_size(start):
    add("uv_sphere")
    bpy.ops.wm.stl_export(filepath=str(Path("part.stl").absolute()))
    before, limit = contents(), limited(resource.RLIMIT_FSIZE, 20 * 1024)
    command = start("repair", "part.stl", "-o", "part.stl", "--overwrite", preexec_fn=limit)
    status, out, messages = ended(command)
    assert (status, out) == (1, "") and contents() == before and not os.listdir(start.tmp)
    assert messages.startswith("error: Cannot write part.stl: the file is larger than")


def test_so_does_every_format_under_every_command(start):
    add_textured_ball()
    export(write("in/a.gsw", ""))
    bpy.ops.wm.save_as_mainfile(filepath=str(Path("in/a.blend").absolute()), compress=True)
    for suffix in (*FORMATS, "gsw", "mtl", "bin"):
        write(f"in/old.{suffix}", "old")
    commands = [f"decode a.gsw --overwrite -o old.{suffix}" for suffix in FORMATS]
    commands += [f"repair a.blend --overwrite -o {name}" for name in ("old.gsw", "a.blend")]
    commands += ["encode a.blend -o new/folder/a.gsw", "unwrap a.gsw -o new/a.obj"]
    script = Path(__file__).with_name("limited_job.py").read_text()
    status, out, messages = ended(start(*commands, script=script))
    assert status == 0, messages
    results = json.loads(out)
    assert list(results) == commands
    for command, runs in results.items():
        for status, messages, changed in runs:
            (line,) = [line for line in messages.splitlines() if line.startswith("error: ")]
            assert (status, changed) == (1, {}), command
            assert line.startswith(f"error: Cannot write {command.split()[-1]}: "), line
            assert "ulimit -f" in line and ".schnyder" not in line, line


def cutting(pattern, part):
    """Blender's own call, after which the files that it wrote lack a part."""

    def call_and_cut(name, **arguments):
        call(name, **arguments)
        for file in Path(arguments["filepath"]).parent.glob(pattern):
            data = bytearray(file.read_bytes())
            del data[part]
            file.write_bytes(data)

    return call_and_cut


@pytest.mark.parametrize("part", [slice(-5, None), slice(700, 1200)], ids=["end", "middle"])
@pytest.mark.parametrize(
    ("module", "pattern", "target"),
    [(saving, ".schnyder*", "b.blend"), (gltf_export, "*.png", "b.gltf")],
)
@pytest.mark.parametrize("compress", [False, True])
def test_a_write_that_failed_unreported_is_found_in_the_file(
    module, pattern, target, part, compress, run, monkeypatch
):
    add_textured_ball("Roughness")
    bpy.ops.wm.save_as_mainfile(filepath=str(Path("a.blend").absolute()), compress=compress)
    before = contents()
    monkeypatch.setattr(module, "call", cutting(pattern, part))
    status, _, messages = run("repair", "a.blend", "-o", target)
    assert status == 1 and "Free some space" in messages and contents() == before


def test_so_is_a_material_library_that_was_cut_short(run, monkeypatch):
    add_textured_ball()
    export("a.gsw")
    monkeypatch.setattr(materials, "call", cutting("*.mtl", slice(150, None)))
    status, _, messages = run("decode", "a.gsw", "-o", "b.obj")
    assert status == 1 and "Free some space" in messages and list(contents()) == ["a.gsw"]


@pytest.fixture
def old_obj(run):
    """The command that replaces an OBJ file and its library, and adds a texture."""
    add_textured_ball()
    export("a.gsw")
    write("a.obj", "old")
    write("a.mtl", "old")
    return "decode", "a.gsw", "--format", "obj", "--overwrite"


@pytest.mark.parametrize("failing", range(4))
def test_a_move_that_fails_takes_the_others_back(failing, old_obj, run, monkeypatch):
    before, replace, moves = contents(), Path.replace, iter(range(99))

    def move(path, target):
        if next(moves) == failing:
            raise OSError(errno.ENOSPC, "")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", move)
    status, _, messages = run(*old_obj)
    assert status == 1 and "the disk is full" in messages and contents() == before


def test_a_signal_between_moves_waits_for_the_last(old_obj, run, monkeypatch):
    replace = Path.replace

    def move(path, target):
        signal.raise_signal(signal.SIGTERM)
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", move)
    with pytest.raises(Interrupted), interruptible():
        run(*old_obj)
    assert sorted(contents()) == ["a.gsw", "a.mtl", "a.obj", "noise.png"]
    assert b"old" not in contents().values()


@pytest.mark.parametrize(
    ("number", "send"), [*((n, os.kill) for n in SIGNALS), (signal.SIGTERM, os.killpg)]
)
def test_a_signal_leaves_no_file_and_no_process(number, send, start):
    kit = bpy.data.collections.new("Kit")
    kit.objects.link(add("uv_sphere"))
    for _ in range(2000):
        bpy.context.scene.collection.objects.link(tree := bpy.data.objects.new("Tree", None))
        tree.instance_type, tree.instance_collection = "COLLECTION", kit
    export("a.gsw")
    command = start(
        *("decode", "a.gsw", "-o", "out/a.obj"),
        start_new_session=True,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    )
    while command.poll() is None and not list(Path().glob("out/.schnyder-*")):
        time.sleep(0.01)
    send(command.pid, number)
    assert ended(command) == (128 + number, "", "Interrupted.\n")
    assert list(contents()) == ["a.gsw"] and not os.listdir(start.tmp)
    with pytest.raises(ProcessLookupError):
        os.killpg(command.pid, 0)


def test_a_signal_that_is_ignored_stays_so():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    with interruptible():
        during = signal.getsignal(signal.SIGHUP)
    signal.signal(signal.SIGHUP, before)
    assert during == signal.SIG_IGN


@pytest.mark.parametrize(
    ("output", "words"),
    [
        ("a.obj/b.stl", "Cannot make the folder a.obj"),
        ("new/" + "n" * 300 + ".stl", "the name is too long"),
        ("taken/", "it is a folder"),
        ("dangling.stl", "does not exist"),
    ],
    ids=["in a file", "long", "a folder", "a link"],
)
def test_an_output_that_cannot_be_is_refused(output, words, run):
    Path("taken/a.obj").mkdir(parents=True)
    Path("dangling.stl").symlink_to("gone/a.stl")
    write("a.obj", TRIANGLE)
    before = contents()
    status, _, messages = run("repair", "a.obj", "-o", output, "--overwrite")
    assert status == 1 and words in messages and contents() == before


@pytest.mark.parametrize("suffix", [*FORMATS, "gsw"])
@pytest.mark.parametrize("stem", ["-a b#{c}%20'\"*\n", "a\\b", os.fsdecode(b"caf\xe9")], ids=ascii)
def test_an_odd_name_is_written_and_read(stem, suffix, run):
    name = f"./{stem}/{stem}.{suffix}"
    status, _, messages = run("repair", write("a.obj", TRIANGLE), "-o", name)
    if status:
        assert "Rename" in messages and list(contents()) == ["a.obj"]
    else:
        assert run("repair", name, "-o", "b.obj")[0] == 0


@pytest.mark.parametrize(
    ("before", "words"),
    [
        ("os.dup2(os.open('/dev/full', os.O_WRONLY), 1)", "No space left"),
        ("os.close(1); sys.stdout = None", "output is closed"),
        ("read, pipe = os.pipe(); os.close(read); os.dup2(pipe, 1)", ""),
    ],
    ids=["full", "closed", "no reader"],
)
def test_an_output_stream_that_fails_gives_no_traceback(before, words, start):
    add("cube")
    export("a.gsw")
    command = start("info", "a.gsw", script=f"import os, sys; {before}; {MAIN}")
    status, _, messages = ended(command)
    assert status == 1 and words in messages and messages.count("\n") == bool(words)


def test_nor_does_too_little_memory(start):
    write("a.obj", TRIANGLE)
    limit = limited(resource.RLIMIT_AS, 600 << 20)
    command = start("encode", "a.obj", preexec_fn=limit, stdout=subprocess.DEVNULL)
    status, _, messages = ended(command)
    assert status == 1 and "memory" in messages and messages.count("\n") == 1
    assert list(contents()) == ["a.obj"]
