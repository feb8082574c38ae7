"""What ships: the zip and the wheel, each used from outside the checkout."""

import json
import os
import subprocess
import sys
import tomllib
import venv
import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import real_meshes
import shapes
from content import assert_same_content
from schnyder_woods import core
from schnyder_woods.cli.worker import Worker

from devtools.build import build_wheel, build_zip
from devtools.environments import ROOT

BLENDER = os.environ.get("BLENDER")
CLOSED = "cube goathead koala torus bob skull anchor boot cheese cad_twin_right"
REAL = {real_meshes.name_of(path): path for path in real_meshes.PATHS}
NAMES = ["plate", *(name for name in CLOSED.split() if name in REAL)]
TETRAHEDRON = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n"


def shape(name):
    if name == "plate":
        positions, quads = shapes.plate(3)
        return positions, shapes.split_quads(quads)
    mesh = real_meshes.load(REAL[name])
    return mesh.positions, mesh.corner_verts.reshape(-1, 3)


def run(*command, cwd, **environment):
    return subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True, timeout=600
    )


@pytest.fixture(scope="module")
def extension(tmp_path_factory):
    return build_zip(tmp_path_factory.mktemp("zip"))


@pytest.fixture(scope="module")
def wheel(extension, tmp_path_factory):
    """The folder that the wheel unpacks into."""
    folder = tmp_path_factory.mktemp("wheel")
    zipfile.ZipFile(build_wheel(extension, extension.parent)).extractall(folder)
    return folder


@pytest.fixture(scope="module")
def results(extension, tmp_path_factory):
    folder = tmp_path_factory.mktemp("job")
    for name in NAMES:
        positions, triangles = shape(name)
        np.savez(folder / name, positions=positions, triangles=triangles)
    script = Path(__file__).with_name("installed_job.py")
    job = run(sys.executable, script, extension, folder, cwd=folder, PYTHONPATH=str(ROOT))
    assert job.returncode == 0 and "Traceback" not in job.stderr, job.stdout + job.stderr
    return folder


@pytest.mark.parametrize("name", NAMES)
def test_the_installed_extension_computes_a_valid_wood(name, results):
    triangles, result = shape(name)[1], np.load(results / f"{name}.result.npz")
    edge = result["side_edges"].reshape(-1, 3)
    along = result["edges"][::2][edge] == triangles
    special = result["special"][edge] == 1
    # The attributes do not say which face each copy of a special edge borders; the core does.
    expected = core.compute_wood(triangles)
    outer = result["color"][edge] < 0

    def copy(prefix):
        forward = (result[f"{prefix}direction"][edge] > 0) == along
        return result[f"{prefix}color"][edge], np.where(outer, expected.forward, forward)

    (color, forward), (other_color, other_forward) = copy(""), copy("other_")
    is_other = special & ((color != expected.color) | (forward != expected.forward))
    color, forward = (
        np.where(is_other, other_color, color),
        np.where(is_other, other_forward, forward),
    )
    wood = replace(expected, color=color, forward=forward, special=special)
    assert core.validate_wood(triangles, wood) == []


@pytest.mark.parametrize("name", NAMES)
def test_the_installed_extension_brings_a_mesh_back(name, results):
    result = np.load(results / f"{name}.result.npz")
    back = shapes.mesh_of(result["positions"].reshape(-1, 3), result["corners"].reshape(-1, 3))
    assert_same_content(shapes.mesh_of(*shape(name)), back)


def test_the_zip_holds_what_runs_and_no_more(extension):
    layers = ("cli", "core", "operators", "ui")
    source = {path.relative_to(ROOT) for layer in layers for path in (ROOT / layer).rglob("*.py")}
    files = {Path(name) for name in zipfile.ZipFile(extension).namelist() if name[-1] != "/"}
    assert files == source | set(map(Path, ("__init__.py", "blender_manifest.toml", "LICENSE")))


def test_the_wheel_holds_the_same_code_and_needs_only_numpy(extension, wheel):
    package = wheel / "schnyder_woods"
    code = {path.relative_to(package).as_posix() for path in package.rglob("*.py")}
    assert code == {name for name in zipfile.ZipFile(extension).namelist() if name.endswith(".py")}
    version = tomllib.loads((ROOT / "blender_manifest.toml").read_text())["version"]
    lines = (wheel / f"schnyder_woods-{version}.dist-info/METADATA").read_text().splitlines()
    needs = [line.removeprefix("Requires-Dist: ") for line in lines if "Requires-Dist" in line]
    assert needs == ["numpy>=1.24", 'bpy>=4.2; extra == "blender"']


def command(wheel, folder, *arguments, python=sys.executable):
    """Run the wheel's entry point, as the script that pip writes would."""
    script = """if True:
        import sys
        from importlib.metadata import entry_points
        sys.exit(entry_points(group="console_scripts")["schnyder-woods"].load()())"""
    return run(python, "-c", script, *arguments, cwd=folder, PYTHONPATH=str(wheel))


def test_the_command_keeps_blenders_chatter_off_its_output(wheel, tmp_path):
    (tmp_path / "a.obj").write_text(TETRAHEDRON)
    encode = command(wheel, tmp_path, "encode", "missing.obj", "a.obj")
    assert encode.returncode == 1 and encode.stdout.startswith("a.gsw: ")
    assert encode.stdout.count("\n") == 1
    decode = command(wheel, tmp_path, "decode", "a.gsw", "-o", "b.glb")
    assert (decode.returncode, decode.stdout.count("\n"), decode.stderr) == (0, 1, "")
    info = command(wheel, tmp_path, "info", "b.glb", "--json")
    assert (info.returncode, info.stderr) == (0, "")
    assert json.loads(info.stdout)["objects"][0]["faces"] == 4


def test_the_worker_starts_again_after_a_crash(wheel, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(wheel))
    path = tmp_path / "a.obj"
    path.write_text(TETRAHEDRON)
    options = {"recenter": False, "any_size": False}
    with closing(Worker()) as worker:
        before = worker.ask("survey", str(path), options)
        worker._process.kill()
        with pytest.raises(ValueError, match=r"Blender crashed on .*a\.obj"):
            worker.ask("survey", str(path), options)
        assert worker.ask("survey", str(path), options) == before


def test_without_bpy_info_works_and_the_rest_says_what_to_install(wheel, tmp_path):
    venv.create(tmp_path / "bare", symlinks=True)
    (packages,) = tmp_path.glob("bare/lib/*/site-packages")
    for folder in Path(np.__file__).parent.parent.glob("numpy*"):
        (packages / folder.name).symlink_to(folder)
    python = tmp_path / "bare/bin/python"
    (tmp_path / "a.gsw").write_bytes(core.encode_mesh(shapes.mesh_of(*shapes.torus())).data)
    info = command(wheel, tmp_path, "info", "a.gsw", "--json", python=python)
    assert json.loads(info.stdout)["meshes"][0]["vertices"] == 288
    decode = command(wheel, tmp_path, "decode", "a.gsw", "a.gsw", python=python)
    assert (decode.returncode, decode.stdout) == (1, "")
    assert decode.stderr.count("pip install bpy") == 1 and "Traceback" not in decode.stderr


@pytest.mark.skipif(not BLENDER, reason="BLENDER does not name a Blender program")
def test_blender_runs_the_command_once_the_extension_is_installed(extension, tmp_path):
    def blender(*arguments):
        program = os.path.abspath(BLENDER) if os.sep in BLENDER else BLENDER
        user = {"BLENDER_USER_RESOURCES": str(tmp_path / "user")}
        return run(program, "--command", *arguments, cwd=tmp_path, **user)

    (tmp_path / "user").mkdir()
    (tmp_path / "a.obj").write_text(TETRAHEDRON)
    (tmp_path / extension.name).write_bytes(extension.read_bytes())
    blender("extension", "install-file", "--repo", "user_default", "--enable", extension.name)
    encode = blender("schnyder_woods", "encode", "a.obj", "missing.obj")
    assert encode.returncode == 1 and encode.stdout.startswith("a.gsw: "), encode
    info = blender("schnyder_woods", "info", "a.gsw", "--json")
    assert info.returncode == 0 and json.loads(info.stdout)["meshes"][0]["faces"] == 4
