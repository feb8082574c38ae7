"""A file that is not whole gets a FormatError that says why."""

import json
import subprocess
import sys
import tracemalloc
import zlib
from pathlib import Path

import numpy as np
import pytest
import shapes
from schnyder_woods.core import (
    Attribute,
    FormatError,
    Mesh,
    Scene,
    SceneObject,
    decode_mesh,
    decode_scene,
    describe,
    encode_mesh,
    encode_scene,
)
from schnyder_woods.core.codec import container


@pytest.fixture(scope="module")
def data():
    return encode_mesh(shapes.mesh_of(*shapes.torus(5, 4)), keep_order=True).data


def with_contents(data, change):
    head, *rest = container.unpack(data)
    document = json.loads(zlib.decompress(head.payload, -15))
    change(document)
    payload = zlib.compress(json.dumps(document).encode(), 9, -15)
    return container.pack([head._replace(payload=payload), *rest])


def test_a_file_cut_at_any_length_is_truncated(data):
    for length in range(len(data)):
        with pytest.raises(FormatError, match="truncated"):
            decode_scene(data[:length])


def test_any_changed_bit_is_noticed(data):
    for bit in range(8 * len(data)):
        changed = bytearray(data)
        changed[bit // 8] ^= 1 << bit % 8
        cause = "not a Schnyder" if bit < 32 else "newer|altered" if bit < 40 else "altered"
        with pytest.raises(FormatError, match=cause):
            decode_scene(changed)


def test_bytes_after_the_end_are_noticed(data):
    with pytest.raises(FormatError, match="altered"):
        decode_scene(data + b"\0")


@pytest.mark.parametrize("foreign", [b"glTF\2\0\0\0", b"v 0 0 0\n", b"\x89PNG\r\n\x1a\n"])
def test_a_foreign_file_is_called_so(foreign):
    with pytest.raises(FormatError, match="not a Schnyder Woods file"):
        describe(foreign)


def test_a_newer_version_kind_or_method_asks_for_an_update(data):
    sections = container.unpack(data)
    for newer in (
        data[:4] + b"\2" + data[5:],
        container.pack([*sections, container.Section(99, 0, b"")]),
        container.pack([sections[0], sections[1]._replace(method=7), *sections[2:]]),
    ):
        with pytest.raises(FormatError, match=r"newer.*Update"):
            decode_scene(newer)


@pytest.mark.parametrize(
    ("count", "cause"), [(50_000_001, "over the limit of 50,000,000"), (49_000_000, "altered")]
)
def test_a_false_count_is_refused_before_anything_is_allocated(data, count, cause):
    false = with_contents(data, lambda document: document[0][0][1].__setitem__(0, count))
    tracemalloc.start()
    with pytest.raises(FormatError, match=cause):
        decode_scene(false)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


def test_many_meshes_within_their_limits_still_count_together(data):
    def multiply(document):
        document[0][0][1][0] = 50_000_000
        document[0] *= 100

    with pytest.raises(FormatError, match=r"unpacked data, over the limit"):
        decode_scene(with_contents(data, multiply))


@pytest.mark.parametrize(
    ("scene", "cause"),
    [
        (Scene([], [SceneObject("a", parent=1), SceneObject("b", parent=0)]), "own ancestor"),
        (Scene([], [SceneObject("a", mesh=0)]), "'a' refers to nothing"),
        (Scene([], [SceneObject("a", properties={"k": {1, 2}})]), "not JSON serializable"),
        (
            Scene(
                [Mesh([[0, 0, 0]], attributes=[Attribute("w", "POINT", np.zeros((1, 2000), bool))])]
            ),
            "over the limit",
        ),
    ],
)
def test_the_writer_refuses_what_the_reader_would(scene, cause):
    with pytest.raises(ValueError, match=cause):
        encode_scene(scene)


@pytest.mark.parametrize(
    "options", [{"position_bits": 31}, {"uv_bits": -1}, {"position_bits": 1.5}, {"method": "zip"}]
)
def test_a_bad_option_names_the_good_ones(options):
    with pytest.raises(ValueError, match="; use "):
        encode_mesh(Mesh([[0, 0, 0]]), **options)


def test_decode_mesh_points_to_decode_scene_for_several():
    with pytest.raises(FormatError, match="decode_scene"):
        decode_mesh(encode_scene(Scene([Mesh([[0, 0, 0]])] * 2)).data)


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_damage_behind_good_checksums_gives_an_error_or_a_valid_mesh():
    script = Path(__file__).parent.parent / "fuzzing.py"
    run = subprocess.run([sys.executable, script, "1", "1200"], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    refused, decoded = map(int, run.stdout.split())
    assert refused > 600 and decoded > 10
