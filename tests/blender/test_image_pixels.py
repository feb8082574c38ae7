"""Generated, painted and tiled images come back with their pixels, and an export leaves them be."""

import itertools
import tempfile

import bpy
import pytest
from commands import run_fixture  # noqa: F401
from schnyder_woods import core
from schnyder_woods.operators.scene.transfer import import_file
from shading import add_sheet, feed
from staging import load_image, png, render
from storing import export, import_scene, inventory, load_afresh, warnings_of


def use(*images):
    nodes = add_sheet().material.node_tree.nodes
    for image in images:
        nodes.new("ShaderNodeTexImage").image = image


def make_image(folder, is_float, alpha, space, origin, paint):
    name = f"{is_float} {alpha} {space} {origin} {paint}".replace(".", "")
    image = bpy.data.images.new(name, 2, 1, alpha=True, float_buffer=is_float)
    image.generated_color = 0.2, 0.4, 0.6, 0.5
    if origin != "generated":
        image.file_format = "OPEN_EXR" if is_float else "PNG"
        image.filepath_raw = str(folder / f"{name}.{'exr' if is_float else 'png'}")
        image.save()
        image.source = "FILE"
    if origin == "packed":
        image.pack()
    image.colorspace_settings.name, image.alpha_mode = space, alpha
    if paint:
        image.pixels = [0.2, 0.3, 0.4, 0.5, 0.1, 0.7, 0.9, paint - 1]
    return image


def state_of(image):
    packed = image.packed_file and image.packed_file.data
    settings = image.alpha_mode, image.colorspace_settings.name
    return image.pixels[:], image.is_dirty, image.source, packed, settings


@pytest.mark.parametrize("is_float", [False, True])
@pytest.mark.parametrize("alpha", ["STRAIGHT", "PREMUL", "CHANNEL_PACKED", "NONE"])
def test_pixels_come_back(is_float, alpha, tmp_path):
    spaces, origins = ("sRGB", "Non-Color", "Linear Rec.709"), ("generated", "packed", "disk")
    # Not painted, or the second pixel has an alpha of 0 or of 0.3.
    cases = itertools.product(spaces, origins, (0, 1, 1.3))
    use(*(make_image(tmp_path, is_float, alpha, *case) for case in cases))
    before = {image.name: state_of(image) for image in bpy.data.images}
    assert not warnings_of(tmp_path / "a.gsw")
    assert {image.name: state_of(image) for image in bpy.data.images} == before
    load_afresh(tmp_path / "a.gsw")
    # Blender loads an image whose alpha is ignored as opaque.
    seen = [0, 1, 2, 4, 5, 6] if alpha == "NONE" else range(8)
    for name, (pixels, *_) in before.items():
        assert [bpy.data.images[name].pixels[n] for n in seen] == [pixels[n] for n in seen], name


def test_an_opaque_float_image_keeps_its_alpha_mode(tmp_path):
    image = make_image(tmp_path, True, "STRAIGHT", "Linear Rec.709", "generated", 2)
    use(image)
    load_afresh(export(tmp_path / "a.gsw"))
    assert bpy.data.images[0].alpha_mode == "STRAIGHT"


def add_tiles(folder, names):
    for seed, name in enumerate(names):
        (folder / f"skin.{name}.png").write_bytes(png(seed))
    bpy.ops.image.open(filepath=str(folder / f"skin.{names[0]}.png"), use_udim_detecting=True)
    use(*bpy.data.images)
    return bpy.data.images[0]


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(("names", "first"), [(("1001", "1011"), 1001), (("u2_v1", "u1_v2"), 1002)])
def test_udim_tiles_come_back_packed(names, first, packed, tmp_path):
    image = add_tiles(tmp_path, names)
    if packed:
        image.pack()
        (tmp_path / f"skin.{names[1]}.png").unlink()
    assert not warnings_of(tmp_path / "a.gsw")
    assert not import_file(tmp_path / "a.gsw", bpy.context.scene.collection).warnings
    assert len(bpy.data.images) == 1
    load_afresh(tmp_path / "a.gsw")
    (image,) = bpy.data.images
    assert {each.filepath: each.packed_file.data for each in image.packed_files} == {
        f"//textures/skin.{first}.png": png(0),
        "//textures/skin.1011.png": png(1),
    }
    assert image.filepath == "//textures/skin.<UDIM>.png"
    assert [tile.size[:] for tile in image.tiles] == [(8, 8)] * 2 and image.source == "TILED"


def test_udim_tiles_render_the_same(tmp_path):
    image = add_tiles(tmp_path, ("1001", "1002"))
    tree = bpy.context.object.active_material.node_tree
    feed(tree.nodes["Material Output"].inputs["Surface"], "TexImage", image=image)
    for corner in bpy.context.object.data.uv_layers[0].data:
        corner.uv.x *= 2
    # Until Blender has loaded a tile, the image has no color space.
    assert image.size[0] == 8
    before = render(tmp_path / "before.png", 16)
    load_afresh(export(tmp_path / "a.gsw"))
    assert abs(render(tmp_path / "after.png", 16) - before).max() < 0.01 < before.std()


def test_without_a_temporary_folder_tiles_are_refused_cleanly(tmp_path, monkeypatch):
    add_tiles(tmp_path, ("1001", "1002"))
    export(tmp_path / "a.gsw")
    before = inventory()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with pytest.raises(ValueError, match="temporary folder"):
        import_file(tmp_path / "a.gsw", bpy.context.scene.collection)
    assert inventory() == before


def test_unsaved_tiles_and_sequences_are_named(tmp_path):
    sequence = load_image(tmp_path / "frame1.png")
    sequence.source = "SEQUENCE"
    use(bpy.data.images.new("Fresh", 4, 4, tiled=True), sequence)
    warnings = warnings_of(tmp_path / "a.gsw")
    assert '"Fresh", which have unsaved tiles' in warnings and 'sequences "frame1.png"' in warnings
    bpy.data.images["Fresh"].pixels[0] = 1
    bpy.data.images["Fresh"].pack()
    assert "Fresh" not in warnings_of(tmp_path / "a.gsw")


def test_a_color_space_that_this_blender_lacks_is_named(tmp_path):
    use(load_image(tmp_path / "a.png"))
    scene = core.decode_scene(export(tmp_path / "a.gsw").read_bytes())
    scene.properties["images"][0]["colorspace"] = "Studio Log"
    assert "lacks the color space of the images" in import_scene(tmp_path, scene)[1]


@pytest.mark.parametrize("suffix", ["obj", "fbx", "glb"])
def test_a_command_names_the_udim_images_that_it_cannot_write(suffix, run, tmp_path):
    add_tiles(tmp_path, ("1001", "1002"))
    tree = bpy.data.materials[0].node_tree
    color = tree.nodes["Principled BSDF"].inputs["Base Color"]
    tree.links.new(tree.nodes["Image Texture"].outputs["Color"], color)
    export(tmp_path / "a.gsw")
    status, _, messages = run("decode", "a.gsw", "-o", f"out/a.{suffix}")
    assert status == 0 and 'UDIM images "skin.' in messages and "missing" not in messages
