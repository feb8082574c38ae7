"""Textures through the command line: they come back, and stay in the output folder."""

from pathlib import Path

import bpy
import pytest
from commands import files, run_fixture, write  # noqa: F401
from mesh_files import ply_file, tetrahedron
from schnyder_woods import core

OBJ = "mtllib my look.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl old oak\nf 1/1 2/1 3/1\n"
MTL = "newmtl old oak\nNs 250\nKs 0.5 0.5 0.5\nd 0.75\nmap_Kd -s 2 2 1 maps\\oak bark.png\n"


def png(name, red=1):
    image = bpy.data.images.new("test", 2, 2)
    image.pixels[0] = red
    image.filepath_raw, image.file_format = str(Path(name).absolute()), "PNG"
    image.save()
    return Path(name).read_bytes()


def textured_obj(folder="in", library=MTL, red=1):
    write(f"{folder}/my look.mtl", library.encode("utf-8-sig"))
    Path(folder, "maps").mkdir()
    return write(f"{folder}/{folder}.obj", OBJ), png(f"{folder}/maps/oak bark.png", red)


def texture_of(obj):
    library = obj.with_name(obj.read_text().splitlines()[0].removeprefix("mtllib ")).read_text()
    assert "newmtl old oak\n" in library and "usemtl old oak\n" in obj.read_text()
    (line,) = [line for line in library.splitlines() if line.startswith("map_Kd -s 2 2 1 ")]
    return obj.with_name(line.split()[-1]).read_bytes()


def test_a_textured_obj_comes_back_with_its_texture(run):
    source, image = textured_obj()
    _, summary, warnings = run("encode", source, "-o", "a.gsw")
    assert summary.endswith(", exact\n") and not warnings
    Path("in").rename("gone")
    assert run("decode", "a.gsw", "-o", "out/")[0] == run("decode", "a.gsw", "-o", "b.glb")[0] == 0
    assert run("decode", "a.gsw", "-o", "out/a.obj")[::2] == (0, "")
    assert texture_of(Path("out/a.obj")) == image and image in Path("b.glb").read_bytes()
    assert run("repair", "out/a.obj", "-o", "fixed")[::2] == (0, "")
    assert texture_of(Path("fixed/a.obj")) == image


def test_textures_of_one_name_do_not_replace_each_other(run):
    (first, red), (second, black) = textured_obj("a"), textured_obj("b", red=0.25)
    run("encode", first, second, "-o", ".")
    for _ in range(2):
        assert (
            run("decode", "a.gsw", "b.gsw", "-o", "out", "--format", "obj", "--overwrite")[0] == 0
        )
    assert [texture_of(Path(f"out/{name}.obj")) for name in "ab"] == [red, black]
    assert len(list(Path("out").iterdir())) == 6


def test_what_a_material_loses_is_named(run):
    library = MTL + "Ka 0.2 0.1 0\nmap_Ks gone.png\nnewmtl spare\n"
    _, summary, warnings = run("encode", textured_obj(library=library)[0])
    assert all(name in warnings for name in ('"Ka"', '"gone.png"', '"spare"'))
    assert "exact" not in summary
    assert 'library lacks "old oak"' in run("encode", textured_obj("empty", library="")[0])[2]
    assert '"my look.mtl" is missing' in run("encode", write("alone.obj", OBJ))[2]


def test_a_scan_comes_back_with_the_texture_that_its_header_names(run):
    faces = {"list uchar float texcoord": [[0, 0, 1, 0, 0, 1]] * 4}
    data = ply_file(tetrahedron(face=faces), remarks=["comment TextureFile skin.png"])
    image = png("skin.png")
    assert run("encode", write("a.ply", data))[::2] == (0, "")
    assert run("decode", "a.gsw", "-o", "out", "--format", "ply")[::2] == (0, "")
    assert b"comment TextureFile skin.png\n" in Path("out/a.ply").read_bytes()
    assert Path("out/skin.png").read_bytes() == image


def renamed(value, name):
    """With `name` in place of every text that names the image."""
    if isinstance(value, dict):
        return {key: renamed(each, name) for key, each in value.items()}
    if isinstance(value, list):
        return [renamed(each, name) for each in value]
    return name if isinstance(value, str) and "oak bark" in value else value


@pytest.mark.parametrize("name", ["../../up.png", "{root}/up.png", "..\\up.bat", "..", "a.mtl"])
def test_no_name_in_a_file_leads_out_of_the_output_folder(name, run, tmp_path):
    source, image = textured_obj()
    run("encode", source, "-o", "a.gsw")
    scene = core.decode_scene(Path("a.gsw").read_bytes())
    name, before = name.format(root=tmp_path), scene.properties
    scene.properties = renamed(before, name)
    assert scene.properties != before
    scene.objects[0].name = scene.meshes[0].name = name
    write("a.gsw", core.encode_scene(scene).data)
    existing = files()
    for suffix in ("obj", "gltf", "fbx"):
        assert run("decode", "a.gsw", "-o", f"deep/er/{suffix}", "--format", suffix)[0] == 0
        new = [Path(each) for each in files() if each not in existing]
        assert {each.parent for each in new} == {Path("deep/er", suffix)}
        assert {each.suffix for each in new} <= {f".{suffix}", ".png", ".mtl", ".bin"}
        assert any(image in each.read_bytes() for each in new)
        existing = files()


def test_unwrap_names_the_images_of_the_old_map(run):
    status, _, messages = run("unwrap", textured_obj()[0])
    assert status == 0 and 'made for the old one: "oak bark.png". Bake or paint' in messages
