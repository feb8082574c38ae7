"""A file is untrusted: whatever its records say, it loads whole or not at all, and does no more."""

import copy
import itertools
import os
import shutil
from pathlib import Path

import bpy
import numpy as np
import pytest
import shapes
from schnyder_woods import core
from schnyder_woods.core import footprint
from schnyder_woods.core.records import Warnings
from schnyder_woods.core.steps import finish
from schnyder_woods.operators.scene.new_blocks import NewBlocks
from schnyder_woods.operators.scene.write_scene import write_scene_steps
from staging import png
from storing import import_scene, inventory

EVERY_KEY = Path(__file__).parent.parent / "frozen" / "v1.1" / "records"
BSDF = {"type": "BsdfPrincipled"}


def textured(image, blobs=(), nodes=None):
    texture = {"type": "TexImage", "image": 0}
    linked = BSDF | {"links": {"Base Color": {"node": 0, "output": "Color"}}}
    mesh = shapes.mesh_of(np.eye(3), [[0, 1, 2]], properties={"materials": ["M"]})
    properties = {"materials": {"M": {"nodes": nodes or [texture, linked]}}, "images": [image]}
    return core.Scene([mesh], [], properties, list(blobs))


@pytest.mark.parametrize("name", ["../../evil.png", "..\\..\\evil.png", "/evil.py", "//../..", ""])
def test_unpacking_an_image_writes_only_into_the_textures_folder(name, tmp_path):
    folder = tmp_path / "a" / "b"
    folder.mkdir(parents=True)
    import_scene(folder, textured({"name": name, "file": name, "blob": 0}, [png(0)]))
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "scene.blend"))
    for method in ("WRITE_LOCAL", "WRITE_ORIGINAL"):
        bpy.data.images[0].unpack(method=method)
        bpy.data.images[0].pack()
    (written,) = {file for file in tmp_path.rglob("*") if file.is_file() and file.stem != "scene"}
    assert (written.parent, written.suffix) == (folder / "textures", ".png")


@pytest.mark.parametrize("kind", ["absolute", "share", "pipe", "no image", "embedded"])
def test_only_image_files_near_the_file_are_opened(kind, tmp_path):
    (tmp_path / "real.png").write_bytes(png(0))
    (tmp_path / "list.png").write_text("#EXTM3U\nreal.png\n")
    os.mkfifo(tmp_path / "pipe.png")
    image = {
        "absolute": {"path": str(tmp_path / "real.png")},
        "share": {"path": f"/{tmp_path}/real.png"},
        "pipe": {"path": "pipe.png"},
        "no image": {"path": "list.png"},
        "embedded": {"blob": 0},
    }[kind]
    _, warnings = import_scene(tmp_path, textured(image, [b"#EXTM3U\nreal.png\n"]))
    assert "images" in warnings and not bpy.data.images


@pytest.mark.parametrize("kind", ["Script", "Group", "TexIES", "OutputAOV"])
def test_a_node_that_could_run_or_open_something_is_refused(kind, tmp_path):
    with pytest.raises(core.FormatError, match='invalid "type"'):
        import_scene(tmp_path, textured({}, nodes=[{"type": kind, "filepath": "a.osl"}, BSDF]))
    assert not any(inventory())


def test_embedded_images_are_limited_and_not_decoded(tmp_path):
    scene = textured({"blob": 0}, [png(0, 128)])
    import_scene(tmp_path, scene)
    assert not bpy.data.images[0].has_data
    scene.properties["images"] *= 65_536
    with pytest.raises(core.FormatError, match="GB of memory"):
        import_scene(tmp_path, scene)
    with pytest.raises(RuntimeError, match="over 4 GiB"):
        bpy.ops.import_mesh.schnyder(filepath=str(tmp_path / "scene.gsw"), any_size=True)


def points(count, *kinds, **properties):
    positions = np.zeros((count, 3), np.float32)
    values = {"SHAPE_KEY": positions, "VERTEX_GROUP": positions[:, 0]}
    values["STRING"] = np.zeros((count, 1), np.uint8)
    layers = [core.Attribute(f"A{i}", "POINT", values[kind], kind) for i, kind in enumerate(kinds)]
    return core.Mesh(positions, [], [], attributes=layers, properties=properties)


def users(count, mesh):
    return core.Scene([mesh], [core.SceneObject("Part", 0) for _ in range(count)])


def forest(levels):
    """Eight instances of each collection in the next."""
    homes = [[level] for level in range(1, levels)] + [[None]]
    empties = [
        core.SceneObject("Instance", properties={"instance": level, "collections": home})
        for level, home in enumerate(homes)
        for _ in range(8)
    ]
    tree = core.SceneObject("Tree", 0, properties={"collections": [0]})
    return core.Scene([points(1)], [tree, *empties], {"collections": [{}] * levels})


def painted(count, nodes, key="nodes"):
    names = [str(index) for index in range(count)]
    records = {name: {key: [BSDF] * nodes} for name in names} if nodes else {}
    return core.Scene([points(1, materials=names)], [], {"materials": records})


COSTLY = {
    "objects": lambda: users(50_000, points(1)),
    "slots of many objects": lambda: users(2000, points(1, materials=[""] * 32_767)),
    "users of shape keys": lambda: users(2000, points(50_000, "SHAPE_KEY")),
    "strings": lambda: users(1, points(100_000, *["STRING"] * 50)),
    "collections": lambda: core.Scene([points(1)], [], {"collections": [{}] * 100_000}),
    "materials": lambda: painted(32_000, 0),
    "nodes": lambda: painted(200, 200),
    "node trees": lambda: painted(200, 200, "tree"),
    "instances": lambda: forest(7),
    "custom properties": lambda: users(1, points(1, custom={"a": " " * 40_000_000})),
}


@pytest.mark.parametrize("kind", COSTLY)
def test_a_small_file_that_would_take_gigabytes_is_refused(kind, tmp_path):
    with pytest.raises(core.FormatError, match=r"bytes would take some \d.* GB .* Any Size"):
        import_scene(tmp_path, COSTLY[kind]())
    assert (tmp_path / "scene.gsw").stat().st_size < 100_000 and not any(inventory())


@pytest.mark.parametrize("kind", ["SHAPE_KEY", "VERTEX_GROUP"])
def test_layers_count_towards_the_limit_and_any_size_lifts_it(kind, tmp_path, monkeypatch):
    monkeypatch.setattr(footprint, "_ALWAYS_ALLOWED", 1 << 22)
    monkeypatch.setattr(footprint, "_ALLOWED_RATIO", 1)
    import_scene(tmp_path, users(1, points(10_000, kind, kind)))
    with pytest.raises(core.FormatError, match="Any Size"):
        import_scene(tmp_path, users(1, points(10_000, *[kind] * 50)))
    bpy.ops.import_mesh.schnyder(filepath=str(tmp_path / "scene.gsw"), any_size=True)
    obj = bpy.context.object
    assert len(obj.vertex_groups or obj.data.shape_keys.key_blocks) == 50


def test_a_regular_grid_of_objects_is_within_the_limit():
    """Such as the instances of geometry nodes. It is the most compact of real scenes."""
    places = itertools.product(np.arange(-298.5, 299, 3).tolist(), repeat=2)
    objects = [core.SceneObject("Cube", 0)] + [
        core.SceneObject(f"Cube {index:05}", 1, 0, {"location": [x, y, 0]})
        for index, (x, y) in enumerate(places, 1)
    ]
    scene = core.Scene([points(0), points(8)], objects, {"unit": 1})
    data = core.encode_scene(scene).data
    assert len(objects) == 40_001 and len(data) < 100_000
    footprint.check_footprint(data)


def test_a_chain_of_parents_that_could_overflow_blenders_stack_is_refused(tmp_path):
    scene = users(5002, points(1))
    for index, stored in enumerate(scene.objects[:-1]):
        stored.parent = index + 1
    with pytest.raises(core.FormatError, match="a chain of over 5,000 parents"):
        import_scene(tmp_path, scene)


def test_a_record_sets_nothing_but_its_own_keys(tmp_path):
    scene = textured({"blob": 0, "source": "MOVIE", "filepath": "/a.png"}, [png(0)])
    scene.meshes[0].properties["custom"] = {"schnyder": {"group": {"root_face": 99}}}
    obj, warnings = import_scene(tmp_path, scene)
    assert (bpy.data.images[0].source, bpy.data.images[0].filepath) == (
        "FILE",
        "//textures/Image.png",
    )
    assert '"source", "filepath"' in warnings and obj.data.schnyder.root_face == 0


JUNK = [
    *(None, True, -1, 0, 1, 2, 3, 2**31, 10**400, 0.5, 1e30, "nan", "-inf"),
    *("", "\0", "\ud800", "é" * 300, "../a.png", "#frame", "Color", "TexImage", "Mix", "RGBA"),
    *([], [0], [0, 0], [None], [1, "a"], [[1], [2]], [{}], [[[]]], {}),
    *({"group": 1}, {"group": {"\0": 1}}, {"ints": [1.5]}, {"bytes": "?"}, {"flags": []}),
    {"node": 0, "output": "Color"},
]
KEYS = """custom custom_ui collections children instance hide exclude key_active group_active unit
    blob path file colorspace alpha image links values nodes data_type items default subtype step"""


def places_in(value):
    """Every (container, key) in nested JSON, but for the numbers of a vector."""
    keys = value if isinstance(value, dict) else range(len(value))
    for key in keys:
        if isinstance(value, dict) or not isinstance(value[key], float):
            yield value, key
        if isinstance(value[key], dict | list):
            yield from places_in(value[key])


def spoil(scene, rng):
    def pick(choices):
        return choices[rng.integers(len(choices))]

    def size_of(owner):
        return len(list(places_in(owner.properties)))

    others = scene.objects + scene.meshes
    owner = scene if rng.random() < 0.6 else max(pick(others), pick(others), key=size_of)
    places = list(places_in(owner.properties)) or [(owner.properties, "custom")]
    (container, key), way = pick(places), rng.random()
    if way < 0.2 and isinstance(container, dict):
        key = pick(KEYS.split())
    other, its_key = pick(list(places_in(scene.properties)))
    container[key] = copy.deepcopy(other[its_key] if way > 0.85 else pick(JUNK))


def test_fuzzed_records_load_whole_or_not_at_all(tmp_path):
    shutil.copytree(EVERY_KEY, tmp_path, dirs_exist_ok=True)
    original = core.decode_scene((tmp_path / "scene.gsw").read_bytes())
    files, rng = sorted(tmp_path.rglob("*")), np.random.default_rng(4)
    trials, refused = int(os.environ.get("SCHNYDER_FUZZ_TRIALS", 250)), 0
    for _ in range(trials):
        scene = copy.deepcopy(original)
        spoil(scene, rng)
        try:
            with NewBlocks() as new:
                collection = bpy.context.scene.collection
                finish(write_scene_steps(scene, collection, new, Warnings(), folder=tmp_path))
        except core.FormatError:
            refused += 1
            assert not any(inventory())
            continue
        assert len(list(bpy.context.evaluated_depsgraph_get().object_instances)) < 100
        blocks = [*bpy.data.objects, *bpy.data.meshes, *bpy.data.materials]
        assert not bpy.data.texts and not any(block.animation_data for block in blocks)
        assert all(
            i.packed_file or i.filepath.startswith(str(tmp_path.parent)) for i in bpy.data.images
        )
        bpy.data.batch_remove([*blocks, *bpy.data.collections, *bpy.data.images])
    assert trials / 3 < refused < 0.9 * trials and sorted(tmp_path.rglob("*")) == files
