"""Odd and damaged OBJ, MTL, PLY and STL files, through the command line."""

import gzip
import json
from pathlib import Path

import bpy
import numpy as np
import pytest
from commands import files, run_fixture, write  # noqa: F401
from mesh_files import ascii_stl, binary_stl, ply_file, tetrahedron
from schnyder_woods import core

POINTS = "v 0 0 0\nv 1 0 0\nv 0 1 0\n"
PLY = ply_file(tetrahedron(), "ascii")
STL = ascii_stl()


def stored_mesh():
    return core.decode_mesh(Path("a.gsw").read_bytes())


@pytest.mark.parametrize(
    ("name", "content", "faces", "words"),
    [
        ("a.stl", STL.rpartition(b"facet normal")[0], 3, "cut short"),
        ("a.stl", binary_stl(0), 4, "as 0, but it holds 4"),
        ("a.stl.gz", gzip.compress(binary_stl(0)), 4, "as 0, but it holds 4"),
        (
            "a.ply",
            ply_file(tetrahedron(face={"int a": [9] * 4}), "ascii").replace(b"property int a", b""),
            4,
            'end of 4 rows of "face"',
        ),
        (
            "a.ply",
            PLY.replace(b"end_header", b"property list uchar float texcoord\nend_header"),
            4,
            'lack the list "texcoord"',
        ),
    ],
    ids=["cut stl", "count 0", "gzipped", "extra values", "omitted list"],
)
def test_a_doubtful_file_is_read_but_not_called_exact(name, content, faces, words, run):
    status, summary, warnings = run("encode", write(name, content))
    assert status == 0 and "exact" not in summary and words in warnings
    assert len(stored_mesh().face_sizes) == faces
    assert words in run("info", name)[2]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.stl", STL.rpartition(b"\nendloop")[0] + b".2", "ends before"),
        ("a.obj.gz", gzip.compress(POINTS.encode() * 50_000) * 10, "more than 8 MB"),
    ],
    ids=["cut in a number", "over the limit"],
)
def test_a_refused_file_leaves_nothing(name, content, words, run):
    status, _, messages = run("encode", write(name, content))
    assert status == 1 and words in messages and files() == [name]


def test_what_is_not_a_number_stays_so(run):
    text = f"{POINTS}v 0 1 1.#QNAN0\nvt -1.#IND00 0.5\nf 1/1 2/1 3/1\n"
    assert run("encode", write("a.obj", text), "--keep-order")[0] == 0
    mesh = stored_mesh()
    np.testing.assert_equal(mesh.positions[3], [0, 1, np.nan])
    (uvs,) = [each.values for each in mesh.attributes if each.name == "UVMap"]
    np.testing.assert_equal(uvs[0], [np.nan, 0.5])


@pytest.mark.parametrize(
    ("name", "content", "faces"),
    [
        ("a.obj", f"{POINTS}vn -nan(ind) -nan(ind) -nan(ind)\nf 1//1 2//1 3//1\n", 1),
        ("a.stl", STL.replace(b"normal 0 0 0", b"normal" + b" -nan(ind)" * 3), 4),
        (
            "a.obj.gz",
            gzip.compress(b"\n" * 10**6) * 100 + gzip.compress(f"{POINTS}f 1 2 3\n".encode()),
            1,
        ),
    ],
    ids=["obj normals", "stl normals", "100 MB of blank lines"],
)
def test_a_file_that_blender_reads_is_read(name, content, faces, run):
    status, report, warnings = run("info", write(name, content), "--json")
    assert (status, warnings) == (0, "") and json.loads(report)["objects"][0]["faces"] == faces
    assert run("repair", name, "-o", "b.obj")[0] == 0
    assert Path("b.obj").read_text().count("\nf ") == faces


@pytest.mark.parametrize(
    ("statement", "is_whole"),
    [
        ("bump t.png -bm 0.5", True),
        ("MAP_BUMP -BM 0.5 T.PNG # from Windows", True),
        ("bump -t 1 -colorspace linear t.png -bm 0.5", False),
    ],
)
def test_a_texture_is_found_among_its_options(statement, is_whole, run):
    image = bpy.data.images.new("t", 2, 2)
    image.filepath_raw, image.file_format = str(Path("t.png").absolute()), "PNG"
    image.save()
    write("a.mtl", f"newmtl a\n{statement}\n")
    warnings = run("encode", write("a.obj", f"mtllib a.mtl\n{POINTS}usemtl a\nf 1 2 3\n"))[2]
    assert "missing" not in warnings and bool(warnings) != is_whole
    assert run("decode", "a.gsw", "-o", "out", "--format", "obj")[0] == 0
    assert "map_Bump -bm 0.500000 t.png" in Path("out/a.mtl").read_text()
    assert Path("out/t.png").read_bytes() == Path("t.png").read_bytes()
