"""glTF and FBX files that ask for too much, or that Blender refuses, get the true cause."""

import json
import struct
import zlib

import bpy
import numpy as np
import pytest
from commands import run_fixture, write  # noqa: F401
from schnyder_woods.core.interchange import check_gltf_size

TRIANGLE = {"attributes": {"POSITION": 0}}


def gltf(accessors=(), primitives=(TRIANGLE,), stored=3, **more):
    """Accessor 0 holds `stored` positions. Each of the others is a count of zeros, and a type."""
    data = np.resize(np.eye(3, dtype="<f4"), (stored, 3)).tobytes()
    floats = {"componentType": 5126, "type": "VEC3"}
    document = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": list(primitives)}],
        "buffers": [{"uri": write("a.bin", data), "byteLength": len(data)}],
        "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
        "accessors": [floats | {"bufferView": 0, "count": stored}]
        + [floats | {"count": count, "type": kind} for count, kind in accessors],
    }
    return json.dumps(document | more).encode()


MANY = [(30_000_000, "VEC3")]
INSTANCING = {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 1}}}
MESHOPT = {"EXT_meshopt_compression": {"count": 10**9, "byteStride": 12}}
CHANNEL = {"sampler": 0, "target": {"node": 0, "path": "scale"}}
TOO_LARGE = {
    "zeros": lambda: gltf(MANY, [{"attributes": {"POSITION": 1}}]),
    "targets": lambda: gltf(MANY, [TRIANGLE | {"targets": [{"POSITION": 1}]}]),
    "reused": lambda: gltf(primitives=[TRIANGLE] * 1000, stored=30_000),
    "skins": lambda: gltf(stored=30_000, nodes=[{"mesh": 0, "skin": n} for n in range(1000)]),
    "instances": lambda: gltf([(10**6, "VEC3")], nodes=[{"mesh": 0, "extensions": INSTANCING}]),
    "meshopt": lambda: gltf(bufferViews=[{"buffer": 0, "byteLength": 1, "extensions": MESHOPT}]),
    "keys": lambda: gltf(
        [(10**5, "VEC3")],
        animations=[{"samplers": [{"input": 1, "output": 1}], "channels": [CHANNEL] * 100}],
    ),
}


@pytest.mark.parametrize("case", TOO_LARGE)
def test_a_gltf_file_that_expands_too_far_is_refused(case, run):
    status, _, messages = run("info", write("a.gltf", TOO_LARGE[case]()))
    assert status == 1 and "the limit for a file of its size" in messages


def test_shared_vertices_sparse_targets_and_placed_copies_are_within_the_limit(run, tmp_path):
    parts = [TRIANGLE | {"indices": 1}] * 1000
    check_gltf_size(gltf([(90, "SCALAR")], parts, 30_000), tmp_path)
    face = TRIANGLE | {"targets": [{"POSITION": 1}] * 300}
    check_gltf_size(gltf([(30_000, "VEC3")], [face], 30_000), tmp_path)
    check_gltf_size(gltf(stored=30_000, nodes=[{"mesh": 0}] * 1000), tmp_path)


@pytest.mark.parametrize("declared", [1, 12_500_000])
def test_an_fbx_file_that_expands_too_far_is_refused(declared, run):
    body = zlib.compress(bytes(100_000_000))
    values = b"d" + struct.pack("<III", declared, 1, len(body)) + body
    node = struct.pack("<IIIB", 41 + len(values), 1, len(values), 1) + b"V" + values
    data = b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", 7400) + node + bytes(13)
    status, _, messages = run("info", write("a.fbx", data))
    assert status == 1 and "the limit for a file of its size" in messages


def test_a_matrix_attribute_is_named_as_the_cause(run):
    data = gltf([(3, "MAT4")], [{"attributes": {"POSITION": 0, "_FRAME": 1}}])
    status, _, messages = run("info", write("a.gltf", data))
    assert status == ('matrix attributes "_FRAME"' in messages) == (bpy.app.version >= (4, 3))
    assert "whole" not in messages


def test_extras_that_are_not_records_are_read_or_named_as_the_cause(run):
    data = gltf(nodes=[{"mesh": 0, "extras": "text"}])
    status, _, messages = run("encode", write("a.gltf", data))
    assert status == (bpy.app.version >= (5, 3))
    assert 'extras of "nodes"' in messages and "whole" not in messages
