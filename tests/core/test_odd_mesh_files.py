"""OBJ, MTL, PLY and STL as other programs write them, whole or cut short."""

import numpy as np
import pytest
from mesh_files import CORNERS, FACES, ORDERS, binary_stl, ply_file, tetrahedron
from reading import PLY, STL, TRIANGLE, read, shape
from schnyder_woods.core.interchange import find_file, parse_mtl, split_map

# The faces of a strip, the last of which ends in an index of two digits.
STRIP = [[n, n + 1, n + 2] for n in range(38)]
POINTS = [[n / 4, n % 2, 0.125] for n in range(40)]


def attribute(mesh, name):
    return next(each.values for each in mesh.attributes if each.name == name)


def unnoticed_cuts(suffix, data):
    """The beginnings of a file that give another mesh than the whole, with no warning."""
    whole, warnings = read(suffix, data)
    assert not warnings
    found = []
    for length in range(len(data)):
        try:
            mesh, warnings = read(suffix, data[:length])
        except ValueError:
            continue
        if mesh and len(mesh.positions) and not warnings and shape(mesh) != shape(whole):
            found.append(data[:length])
    return found


def lines(pattern, rows):
    return b"".join(pattern % tuple(row) for row in np.array(rows).tolist())


def strip_ply(form, faces=STRIP):
    columns = {f"float {axis}": [row[n] for row in POINTS] for n, axis in enumerate("xyz")}
    data = ply_file({"vertex": columns} | ({"face": {CORNERS: faces}} if faces else {}), form)
    return data.replace(b" \n", b"\n") if form == "ascii" else data


@pytest.mark.parametrize(
    ("word", "value"),
    [
        *((word, np.nan) for word in b"1.#QNAN0 -1.#IND00 1.#SNAN -1.#IND00e+000 1.#qnan".split()),
        *((word, np.nan) for word in b"-nan(ind) nan(snan) NAN(0x7ff8) NaNQ -NaN qnan".split()),
        *((word, np.nan) for word in b"-1.#J 1.#QO 1.#R 1.#QNB 1.$".split()),
        *((word, np.inf) for word in b"1.#INF 1.#INF00e+000 +Infinity INF".split()),
        (b"-1.#INF00", -np.inf),
    ],
)
def test_numbers_that_are_not_finite_are_read_in_every_spelling(word, value):
    obj = b"v 0 0 X # a\nv 1 0 0\nv 0 1 0\nvt X 0.5\nvn X X X\nf 1/1/1 2/1/1 3/1/1\n"
    files = {
        "obj": obj,
        "ply": PLY.replace(b"header\n0 0 0", b"header\n0 0 X"),
        "stl": STL.replace(b"normal 0 0 0", b"normal X X X").replace(b"x 0 0 0", b"x 0 0 X", 1),
    }
    for suffix, data in files.items():
        mesh, warnings = read(suffix, data.replace(b"X", word))
        np.testing.assert_equal(mesh.positions[0], [0, 0, value])
        assert not warnings
    mesh, _ = read("obj", obj.replace(b"X", word))
    np.testing.assert_equal(attribute(mesh, "UVMap")[0], [value, 0.5])
    np.testing.assert_equal(attribute(mesh, "normal")[0], [value] * 3)


@pytest.mark.parametrize("comment", [b"#top", b"#Inside", b"# INF", b"# in C:\\scans\\"])
def test_a_comment_is_neither_a_number_nor_continued(comment):
    mesh, warnings = read("obj", b"%b\nv 0 0 1.%b\n%b" % (comment, comment, TRIANGLE))
    assert mesh.positions.tolist() == [[0, 0, 1], [0, 0, 0], [1, 0, 0], [0, 1, 0]] and not warnings


@pytest.mark.parametrize(
    ("last", "words"),
    [
        (b"v 1 2 x", "line 40003 has 'v 1 2 x'"),
        (b"f 1 2/x 3", "line 40003 has 'f 1 2/x 3'"),
        (b"f 1 2 " + b"9" * 30, 'line 40003 .* has 30,001 "v"'),
        (b"f 1 2 4294967297", 'line 40003 .* has 30,001 "v"'),
    ],
)
def test_an_error_far_into_an_obj_has_its_line(last, words):
    with pytest.raises(ValueError, match=words):
        read("obj", b"v 0 \\\n0 0\n" + TRIANGLE * 10_000 + last + b"\nv 0 0 0\n" * (b"x" in last))


@pytest.mark.parametrize(
    ("suffix", "data"),
    [
        ("stl", STL.replace(b"vertex 0 0 1", b"vertex 0 0 1.25")),
        ("stl", STL.replace(b"\n", b" ")),
        ("stl", binary_stl()),
        ("stl", binary_stl(header=b"solid a")),
        *(("ply", strip_ply(form)) for form in ORDERS),
        ("ply", strip_ply("ascii", faces=None)),
    ],
    ids=lambda value: value if isinstance(value, str) else len(value),
)
def test_no_cut_of_an_stl_or_ply_file_goes_unnoticed(suffix, data):
    assert not unnoticed_cuts(suffix, data)


@pytest.mark.parametrize(
    "text",
    [
        lines(b"v %.3f %.3f %.3f\n", POINTS),
        lines(b"v %g %g %g 0.25 0.25 0.25\n", [[n, n, n] for n in range(12)]),
        lines(b"v %g %g %g\n", POINTS) + lines(b"f %d %d %d\n", np.add(STRIP, 1)),
        lines(b"v %g %g %g\n", POINTS) + lines(b"f %d %d %d 9\n", np.add(STRIP[9:], 1)),
        TRIANGLE[:-8] + b"vt 0 0\nvn 0 0 1\nf 1/1/1 2/1/1 3/1/1\nf 3/1/1 2/1/1 1/1/1\n",
    ],
    ids=["decimals", "colors", "index", "quads", "corner"],
)
def test_an_obj_that_is_cut_inside_its_last_line_is_noticed(text):
    for length in range(text.rindex(b"\n", 0, -1) + 2, len(text) - 1):
        try:
            assert read("obj", text[:length])[1], text[:length][-30:]
        except ValueError as error:
            assert "line" in str(error)
    assert not read("obj", text[:-1])[1]


@pytest.mark.parametrize("end", [b"f 1 2 3 \\\n", bytes(4096)])
def test_an_obj_that_ends_in_a_continuation_or_in_zeros_is_noticed(end):
    assert "cut short" in read("obj", TRIANGLE + end)[1]


def test_a_whole_file_needs_no_last_line_end():
    # The last face closes a ring, so its last index is small.
    ring = [*STRIP, [38, 39, 0], [39, 0, 1]]
    obj = lines(b"v %g %g %g\n", POINTS) + lines(b"f %d %d %d\n", np.add(ring, 1))
    quads = strip_ply("ascii", [[*face, 39] for face in STRIP[:9]] + [[0, 1, 2]])
    for suffix, data in ("obj", obj), ("ply", strip_ply("ascii", ring)), ("ply", quads):
        assert not read(suffix, data.strip())[1]


@pytest.mark.parametrize(
    "data",
    [
        STL.upper(),
        STL.replace(b"\n", b" "),
        STL.replace(b"end", b"end "),
        STL.replace(b" normal 0 0 0", b""),
        STL.replace(b" a\n", b" vertex of a facet\0\0\n"),
        STL.partition(b"\n")[2],
        b"# by hand\n" + b"\n" * 5000 + STL + b"\0",
        binary_stl(header=b"solid a\nfacet normal".ljust(80)),
        binary_stl(header="a part".encode("utf-16")),
    ],
    ids=len,
)
def test_forms_of_stl_give_the_same_mesh(data):
    mesh, warnings = read("stl", data)
    assert shape(mesh) == shape(read("stl", STL)[0]) and not warnings


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (binary_stl(0), "as 0, but it holds 4"),
        (binary_stl(2**32 - 1, b"solid".ljust(80)), "but it holds 4"),
        (binary_stl(3), "as 3, but it holds 4"),
        (binary_stl() + bytes(100), "100 bytes after"),
        (binary_stl() + b"text " * 10, "50 bytes after"),
        (STL.rpartition(b"endsolid")[0], "cut short"),
        (STL + b"solid b\n", "cut short"),
        (STL.replace(b"endfacet\n", b"endfacet\nendsolid\nsolid a\n", 1), 'solids "a"'),
        (STL.replace(b"x 1 0 0", b"x 1 0 0 0.5"), "after the third"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_doubtful_stl_is_read_with_a_warning(data, words):
    mesh, warnings = read("stl", data)
    assert shape(mesh) == shape(read("stl", STL)[0]) and words in warnings


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (binary_stl(0)[:-1], "ends before"),
        (binary_stl(4_000_000_000), "ends before"),
        # Four vertices and then two still make six.
        (
            STL.replace(b"vertex 0 0 1\n", b"", 1).replace(b"endloop", b"vertex 0 0 1\nendloop", 1),
            "facet 1 does not have three",
        ),
        (STL.replace(b"x 1 0 0", b"x 1 zero 0"), "'zero' is not a number"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_stl_is_refused_with_the_cause(data, words):
    with pytest.raises(ValueError, match=words):
        read("stl", data)


@pytest.mark.parametrize("element", ["vertex", "face"])
def test_undeclared_values_in_ply_rows_are_skipped_and_never_misread(element):
    elements = tetrahedron(**{element: {"int extra": [3] * 4}})
    data = ply_file(elements, "ascii").replace(b"property int extra\n", b"")
    mesh, warnings = read("ply", data)
    assert shape(mesh) == shape(read("ply", PLY)[0]) and f'4 rows of "{element}"' in warnings


def test_undeclared_values_do_not_pass_for_the_rows_that_were_cut_off():
    elements = {"vertex": tetrahedron({"int extra": [3] * 4})["vertex"]}
    data = ply_file(elements, "ascii").replace(b"property int extra\n", b"")
    assert "cut short" in read("ply", data.removesuffix(b"0 0 1 3 \n"))[1]


def test_ply_rows_may_omit_their_last_list():
    declared = PLY.replace(b"end_header", b"property list uchar float texcoord\nend_header")
    mesh, warnings = read("ply", declared)
    assert mesh.corner_verts.tolist() == np.ravel(FACES).tolist() and '"texcoord"' in warnings
    assert "UVMap" not in [each.name for each in mesh.attributes]
    mesh, warnings = read("ply", declared.replace(b"3 0 1 3", b"3 0 1 3 6 1 2 3 4 5 6"))
    assert attribute(mesh, "UVMap").ravel().tolist() == [0] * 6 + [1, 2, 3, 4, 5, 6] + [0] * 12
    assert "3 of its 4 rows" in warnings


def test_forms_of_ply_give_the_same_mesh():
    header, end, body = PLY.partition(b"end_header\n")
    binary = ply_file(tetrahedron()).partition(end)
    for data in (
        header + end + body.replace(b"\n", b""),
        header + end + body.replace(b" ", b"\n"),
        header + end + body.replace(b"\n", b"# a row\n\ncomment 1 2\n"),
        PLY.replace(b"ascii 1.0", b"ascii"),
        *((binary[0] + end).replace(b"\n", each) + binary[2] for each in (b"\r", b"\r\n")),
    ):
        mesh, warnings = read("ply", data)
        assert shape(mesh) == shape(read("ply", PLY)[0]) and not warnings


@pytest.mark.parametrize(
    ("text", "options", "name"),
    [
        ("t.png -bm 0.5", "-bm 0.5", "t.png"),
        ("-o 1 2 old  oak.png -S 2 2 1 -clamp on", "-o 1 2 -s 2 2 1 -clamp on", "old  oak.png"),
        ('"old oak.png" -imfchan l # a bump', "-imfchan l", "old oak.png"),
        ("-s 2 2 2 01 oak.png", "-s 2 2 2", "01 oak.png"),
        ("v1.2 - oak #3.png -bm -1e-2", "-bm -1e-2", "v1.2 - oak #3.png"),
        ("scan.v2 #3.png #old", "", "scan.v2 #3.png"),
        ("-old oak.png", "", "-old oak.png"),
        ("oak -s 2.png", "", "oak -s 2.png"),
    ],
)
def test_options_of_a_texture_may_be_on_either_side_of_its_name(text, options, name):
    words = parse_mtl(f"NEWMTL a\nMAP_KD {text}\n")["a"]["map_Kd"]
    assert split_map(words) == (options.split(), name)


def test_a_texture_is_found_in_another_case(tmp_path):
    (tmp_path / "Maps").mkdir()
    (tmp_path / "Maps/Oak.png").write_text("oak")
    assert find_file("MAPS\\OAK.PNG", tmp_path).read_text() == "oak"
