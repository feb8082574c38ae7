"""Padding, false counts and gzip cannot make an OBJ, PLY or STL file cost much memory."""

import gzip
import tracemalloc

import numpy as np
import pytest
from mesh_files import ORDERS, binary_stl, ply_file, tetrahedron
from reading import PLY, STL, TRIANGLE, read, shape
from schnyder_woods.core.interchange import unzip


def refusal(function, *arguments):
    with pytest.raises(ValueError) as error:
        function(*arguments)
    return str(error.value)


def peak_memory(action):
    tracemalloc.start()
    try:
        return action(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("suffix", "data", "before", "padding"),
    [
        *(
            ("obj", TRIANGLE, b"f", padding)
            for padding in (b"\n", b" \r\n", b"#\n", b"#\xe9\n", b"# a", b" ", b"\\\n", b"lod 1\n")
        ),
        ("obj", TRIANGLE, b"f", b"g a\no b\nusemtl c\ns 1\ng\no\nusemtl\nmtllib d\n"),
        ("ply", PLY, b"element", b"\n"),
        *(("ply", PLY, b"3 0 2 1", padding) for padding in (b"\n", b"#\n", b"comment\n", b" ")),
        *(("stl", STL, b"facet", padding) for padding in (b"\n", b"solid\n", b"color 1\n")),
    ],
    ids=lambda value: repr(value[:8]),
)
def test_padding_costs_only_copies_of_its_bytes(suffix, data, before, padding):
    """The cost of more padding, so that the fixed cost of a block of text cancels out."""
    peaks, step = [], 140_000
    for size in (step, 2 * step):
        padded = data.replace(before, padding * (size // len(padding)) + b"\n" + before, 1)
        (mesh, _), peak = peak_memory(lambda padded=padded: read(suffix, padded))
        assert shape(mesh) == shape(read(suffix, data)[0])
        peaks.append(peak)
    assert peaks[1] - peaks[0] < 5 * step


@pytest.mark.parametrize("form", ORDERS)
@pytest.mark.parametrize("element", [b"vertex", b"face"])
def test_a_huge_count_in_a_small_ply_costs_nothing(element, form):
    data = ply_file(tetrahedron(), form).replace(element + b" 4", element + b" 2000000000")
    error, peak = peak_memory(lambda: refusal(read, "ply", data))
    assert "ends before" in error and peak < 1e6


def test_a_ply_cannot_ask_for_attributes_without_end():
    lists = {f"list ushort uchar a{n}": [[0] * 256] * 4 for n in range(16)}
    assert "more than 4,096" in refusal(read, "ply", ply_file(tetrahedron(lists)))


@pytest.mark.parametrize(
    ("suffix", "data"), [("obj", TRIANGLE), ("ply", PLY), ("stl", STL)], ids=len
)
def test_blank_lines_in_a_gzipped_file_cost_nothing(suffix, data):
    # Gzip files may be joined end to end.
    packed = gzip.compress(data) + gzip.compress(b"\n" * 10**6) * 100
    (mesh, warnings), peak = peak_memory(lambda: read(suffix, unzip(packed, f".{suffix}")))
    assert shape(mesh) == shape(read(suffix, data)[0]) and not warnings and peak < 1e7


@pytest.mark.parametrize(
    ("suffix", "start", "filling"),
    [
        (".obj", TRIANGLE, b"v 0 0 0\n"),
        (".obj", TRIANGLE, b"# filler"),
        (".stl", binary_stl(0), bytes(8)),
        # In a binary file, blanks are data.
        (".ply", ply_file(tetrahedron()), b" " * 8),
    ],
    ids=["vertices", "comment", "stl", "ply"],
)
def test_a_gzipped_file_is_refused_at_its_limit(suffix, start, filling):
    packed = gzip.compress(start) + gzip.compress(filling * 125_000) * 40
    error, peak = peak_memory(lambda: refusal(unzip, packed, suffix))
    assert "more than 8 MB" in error and peak < 1.2e7


def test_a_larger_gzipped_file_may_expand_further():
    data = np.random.default_rng(0).bytes(100_000) + bytes(9_000_000)
    assert unzip(gzip.compress(data), ".stl") == data


def test_a_gzipped_file_that_is_cut_or_altered_is_refused():
    packed = gzip.compress(STL)
    for data in (*(packed[:n] for n in range(1, len(packed))), packed[:-8] + bytes(8)):
        with pytest.raises(ValueError, match="not a whole gzip file"):
            unzip(data, ".stl")
