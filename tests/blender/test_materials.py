"""Materials and their images come back, are not doubled, and what is lost is named."""

import bpy
import numpy as np
import pytest
from bpy_extras.node_shader_utils import PrincipledBSDFWrapper
from mathutils import Color
from schnyder_woods import core
from staging import add_material, add_node, load_image, png, render
from storing import add, export, inventory, load_afresh, round_trip, warnings_of


@pytest.fixture
def path(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out" / "scene.gsw"


def shader_of(obj):
    return PrincipledBSDFWrapper(obj.active_material)


def values_of(material):
    inputs = PrincipledBSDFWrapper(material).node_principled_bsdf.inputs
    values = {
        each.name: each.default_value for each in inputs if each.enabled and not each.hide_value
    }
    values |= {name: getattr(material, name) for name in ("diffuse_color", "metallic", "roughness")}
    return {name: np.array(value).tolist() for name, value in values.items()}


def test_every_principled_value_and_the_viewport_color_come_back(path):
    shader, rng = add_material(add("cube"), "All"), np.random.default_rng(0)
    for socket in shader.node_principled_bsdf.inputs:
        value = socket.default_value
        socket.default_value = (
            not value if isinstance(value, bool) else rng.random(np.shape(value)).tolist()
        )
    shader.material.diffuse_color, shader.material.metallic = rng.random(4), 0.25
    before = values_of(shader.material)
    assert not warnings_of(path)
    assert values_of(load_afresh(path).active_material) == before


@pytest.mark.parametrize("packed", [False, True])
def test_an_image_is_embedded_once_as_its_own_bytes(packed, path, tmp_path):
    obj, image = add("cube"), load_image(tmp_path / "wood.png")
    if packed:
        image.pack()
        (tmp_path / "wood.png").unlink()
    # The wrapper copies the image for this socket, since it needs another color space.
    add_material(obj, "Wood", image).roughness_texture.image = image
    shader = shader_of(load_afresh(export(path, images="REFERENCE" if packed else "EMBED")))
    images = shader.base_color_texture.image, shader.roughness_texture.image
    assert [image.packed_file.data for image in images] == [png(0)] * 2
    assert [image.colorspace_settings.name for image in images] == ["sRGB", "Non-Color"]
    assert images[0].filepath == "//textures/wood.png" and images[0].size[:] == (8, 8)
    assert core.decode_scene(path.read_bytes()).blobs == [png(0)]
    assert list(path.parent.iterdir()) == [path]


def test_a_reference_follows_the_file_when_its_folder_moves(tmp_path):
    add_material(add("cube"), "Wood", load_image(tmp_path / "a" / "maps" / "木.png"))
    (tmp_path / "a" / "out").mkdir()
    export(tmp_path / "a" / "out" / "scene.gsw", images="REFERENCE")
    (tmp_path / "a").rename(tmp_path / "b")
    image = shader_of(load_afresh(tmp_path / "b" / "out" / "scene.gsw")).base_color_texture.image
    assert image.filepath == str(tmp_path / "b" / "maps" / "木.png")
    assert not image.packed_file and image.size[:] == (8, 8)


@pytest.mark.parametrize("kind", ["generated", "float", "painted"])
def test_pixels_that_are_in_no_file_come_back(kind, path, tmp_path):
    if kind == "painted":
        image = load_image(tmp_path / "old.png")
    else:
        image = bpy.data.images.new("New", 8, 8, alpha=True, float_buffer=kind == "float")
        image.generated_type = "COLOR_GRID"
    if kind != "generated":
        image.pixels = np.random.default_rng(1).random(256).tolist()
    add_material(add("cube"), "Paint", image)
    pixels, state = image.pixels[:], (image.source, image.is_dirty, inventory())
    assert not warnings_of(path)
    assert (image.source, image.is_dirty, inventory()) == state and not image.packed_file
    assert shader_of(load_afresh(path)).base_color_texture.image.pixels[:] == pixels


@pytest.mark.parametrize("suffix", ["obj", "fbx", "glb"])
def test_what_blenders_importers_build_is_stored_whole(suffix, path, tmp_path):
    obj = add("monkey", size=7)
    shader = add_material(obj, "Scan", load_image(tmp_path / "color.png"))
    shader.roughness_texture.image = load_image(tmp_path / "rough.png", 1)
    shader.normalmap_texture.image = load_image(tmp_path / "normal.png", 2)
    shader.normalmap_strength = 0.3
    shader.alpha_texture.image = load_image(tmp_path / "alpha.png", 3)
    wm, exporters, importers = bpy.ops.wm, bpy.ops.export_scene, bpy.ops.import_scene
    save, load = {
        "obj": (wm.obj_export, wm.obj_import),
        "fbx": (exporters.fbx, importers.fbx),
        "glb": (exporters.gltf, importers.gltf),
    }[suffix]
    save(filepath=str(tmp_path / f"scan.{suffix}"))
    bpy.ops.wm.read_homefile(use_empty=True)
    load(filepath=str(tmp_path / f"scan.{suffix}"))
    before = render(tmp_path / "before.png", 24)
    assert not warnings_of(path, keep_order=True) and before.std() > 0.05
    load_afresh(path)
    assert abs(render(tmp_path / "after.png", 24) - before).max() < 0.01


def test_what_is_lost_is_named_and_passed_over(path, tmp_path):
    shader = add_material(add("cube"), "Rust {0}")
    inputs = shader.node_principled_bsdf.inputs
    light = add_node(shader, "TexIES", 0, inputs["Roughness"])
    add_node(shader, "TexImage", "Alpha", light.inputs[1], image=load_image(tmp_path / "a.png"))
    shader.base_color_texture.image = load_image(tmp_path / "gone.png")
    (tmp_path / "gone.png").unlink()
    warnings = warnings_of(path)
    assert 'IES Texture nodes, in the materials "Rust {0}"' in warnings
    assert 'unreadable: "gone.png"' in warnings
    shader = shader_of(load_afresh(path))
    assert shader.roughness_texture.image.name == "a.png"
    assert not shader.node_principled_bsdf.inputs["Base Color"].is_linked


def test_the_settings_of_a_material_come_back(path):
    material = add_material(add("cube"), "Rock").material
    settings = {
        "displacement_method": "BOTH",
        "max_vertex_displacement": 0.5,
        "thickness_mode": "SLAB",
        "use_thickness_from_shadow": True,
        "volume_intersection_method": "ACCURATE",
        "use_backface_culling_shadow": True,
        "use_backface_culling_lightprobe_volume": False,
        "specular_color": Color((1, 0.5, 0)),
    }
    for name, value in settings.items():
        setattr(material, name, value)
    material = load_afresh(export(path)).active_material
    assert {name: getattr(material, name) for name in settings} == settings


@pytest.mark.skipif(bpy.app.version >= (5, 0), reason="every material uses its nodes")
def test_nodes_that_are_switched_off_are_named(path, tmp_path):
    add_material(add("cube"), "Off", load_image(tmp_path / "a.png")).material.use_nodes = False
    assert '"Off", since Use Nodes is off' in warnings_of(path)


def test_a_material_is_reused_if_it_looks_the_same_and_never_changed(path, tmp_path):
    def imported(**options):
        bpy.ops.import_mesh.schnyder(filepath=str(path), **options)
        return bpy.context.object.active_material.name

    mine = add_material(add("cube"), "Wood", load_image(tmp_path / "wood.png"), roughness=0.25)
    export(path)
    assert imported() == "Wood" and bpy.data.images.keys() == ["wood.png"]
    (tmp_path / "wood.png").write_bytes(png(5))
    assert [imported(), imported(), imported(reuse_materials=True)] == ["Wood.001"] * 2 + ["Wood"]
    assert len(bpy.data.materials) == len(bpy.data.images) == 2
    assert not mine.base_color_texture.image.packed_file


def test_a_material_that_is_only_a_name_stands_for_yours(path):
    mine = add_material(add("cube"), "Steel")
    export(path)
    mine.metallic = 1
    bpy.ops.import_mesh.schnyder(filepath=str(path))
    assert bpy.context.object.active_material == mine.material


def test_materials_of_one_name_from_two_libraries_stay_apart(tmp_path):
    add_material(add("cube"), "Paint", base_color=(1, 0, 0))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"), copy=True)
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, linked):
        linked.materials = ["Paint"]
    add_material(add("cube"), "Paint", base_color=(0, 1, 0))
    bpy.context.object.data.materials.append(linked.materials[0])
    colors = [values_of(each)["Base Color"][:2] for each in round_trip(tmp_path).data.materials]
    assert colors == [[0, 1], [1, 0]]
