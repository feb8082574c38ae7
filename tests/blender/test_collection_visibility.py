"""An object in several collections comes back as visible as it was, and hiding costs little."""

from itertools import product

import bpy
import numpy as np
import pytest
from schnyder_woods import core
from schnyder_woods.operators.scene import layers
from schnyder_woods.operators.scene.transfer import import_steps
from staging import add_collection, add_scatter, layer_of
from storing import add, add_empty, export, import_scene, round_trip

WAYS = None, "exclude", "eye", "hide_viewport", "hide_render"


def hide(layer, way):
    if way in ("exclude", "eye"):
        setattr(layer, "exclude" if way == "exclude" else "hide_viewport", True)
    elif way:
        setattr(layer.collection, way, True)


@pytest.fixture
def visibility():
    """By name: whether Blender shows an object in the viewport, and hands it to a renderer."""
    rendered = []

    class Lister(bpy.types.RenderEngine):
        bl_idname = bl_label = "LISTER"

        def render(self, depsgraph):
            rendered[:] = [each.object.name for each in depsgraph.object_instances]

    def find():
        scene = bpy.context.scene
        scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
        scene.render.engine = "LISTER"
        scene.render.resolution_x = scene.render.resolution_y = 4
        bpy.ops.render.render()
        bpy.data.objects.remove(scene.camera)
        return {obj.name: (obj.visible_get(), obj.name in rendered) for obj in scene.objects}

    bpy.utils.register_class(Lister)
    yield find
    bpy.utils.unregister_class(Lister)


@pytest.mark.parametrize(("first", "second"), list(product(WAYS, WAYS)))
def test_an_object_in_two_collections_is_as_visible_when_one_is_stored(
    first, second, visibility, tmp_path
):
    cube = add("cube")
    add_collection("First", cube, add("cone"))
    add_collection("Second").objects.link(cube)
    hide(layer_of("First"), first), hide(layer_of("Second"), second)
    before = visibility()
    assert before["Cube"] == (True, True) or (first and second)
    round_trip(tmp_path, collection="First")
    assert visibility() == before
    assert sorted(bpy.data.collections["First"].objects.keys()) == ["Cone", "Cube"]


def test_the_instances_of_such_an_object_are_shown_with_it(tmp_path):
    cube = add("cube")
    add_scatter(cube)
    add_collection("First").objects.link(cube)
    layer_of("First").exclude = True
    round_trip(tmp_path, collection="First", apply_modifiers=True)
    assert [obj.visible_get() for obj in bpy.data.objects] == [True] * 9


@pytest.mark.parametrize("seed", range(20))
def test_tangled_collections_show_what_they_showed(seed, visibility, tmp_path):
    rng, collections = np.random.default_rng(seed), [bpy.context.scene.collection]
    for index in range(6):
        collection = bpy.data.collections.new(f"Set {index}")
        for parent in set(rng.integers(len(collections), size=2).tolist()):
            collections[parent].children.link(collection)
        collections.append(collection)
    for index in range(40):
        obj = bpy.data.objects.new(f"Part {index}", None)
        for home in {1 + index % 6, int(rng.integers(1, 7))}:
            collections[home].objects.link(obj)
        if rng.random() < 0.4:
            obj.hide_set(True)
    places = list(bpy.context.view_layer.layer_collection.children)
    for layer in places:
        places += layer.children
    for layer in places:
        if rng.random() < 0.4:
            hide(layer, WAYS[rng.integers(1, len(WAYS))])
    before = visibility()
    names = ["", *bpy.data.collections.keys()[:3]]
    for path in [export(tmp_path / f"of {name}.gsw", collection=name) for name in names]:
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.ops.import_mesh.schnyder(filepath=str(path))
        after = visibility()
        assert after and after == {name: before[name] for name in after}


def test_collections_that_are_nested_too_deeply_are_refused(tmp_path):
    collection = None
    for _ in range(600):
        collection = add_collection("Level", parent=collection)
    collection.objects.link(add_empty("Deep"))
    with pytest.raises(RuntimeError, match="nested too deeply"):
        export(tmp_path / "deep.gsw")


def hidden_sets(count, **flags):
    objects = [
        core.SceneObject(f"Part {index}", None, None, {"collections": [index], "hide": True})
        for index in range(count)
    ]
    records = [{"name": f"Set {index}"} | flags for index in range(count)]
    return core.Scene([], objects, {"collections": records, "children": list(range(count))})


@pytest.mark.parametrize("flag", [setting.key for setting in layers.LAYER_SETTINGS])
def test_hidden_collections_cost_no_rebuild_of_the_view_layer_each(flag, tmp_path, monkeypatch):
    """Blender rebuilds it after each assignment to a layer collection, and each `hide_set`."""
    rebuilds = []

    def assign(layer, name, value):
        rebuilds.append(name)
        bpy.types.bpy_struct.__setattr__(layer, name, value)

    def fetch(obj, name):
        rebuilds.extend([name] if name == "hide_set" else [])
        return bpy.types.bpy_struct.__getattribute__(obj, name)

    with monkeypatch.context() as patch:
        patch.setattr(bpy.types.LayerCollection, "__setattr__", assign, raising=False)
        patch.setattr(bpy.types.Object, "__getattribute__", fetch, raising=False)
        import_scene(tmp_path, hidden_sets(60, **{flag: True}))
    assert len(rebuilds) == 1
    name = "hide_viewport" if flag == "hide" else flag
    assert [getattr(layer_of(f"Set {index}"), name) for index in range(60)] == [True] * 60
    assert [obj.hide_get() for obj in bpy.data.objects] == [flag != "exclude"] * 60
    assert len(bpy.context.view_layer.objects) == 60 * (flag != "exclude")
    assert len(bpy.data.collections) == 60


def test_collections_are_made_one_in_a_step(tmp_path):
    (tmp_path / "sets.gsw").write_bytes(core.encode_scene(hidden_sets(9, exclude=True)).data)
    steps = import_steps(tmp_path / "sets.gsw", bpy.context.scene.collection)
    assert {len(bpy.data.collections) for _ in steps} == set(range(10))
