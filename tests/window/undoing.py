"""A scenario: Unwrap a Shift+D copy of a textured mesh in Object Mode, and press Ctrl+Z."""

import bpy
import numpy as np


def uvs_of(name):
    """Not through `attributes`, which would end the sharing of arrays that is under test."""
    layer = bpy.data.objects[name].data.uv_layers.active
    uvs = np.empty(2 * len(layer.uv), np.float32)
    layer.uv.foreach_get("vector", uvs)
    return uvs


def add_textured_torus():
    bpy.ops.mesh.primitive_torus_add(major_radius=2.5, minor_radius=1)
    material = bpy.data.materials.new("Paint")
    material.use_nodes = True
    tree = material.node_tree
    node = tree.nodes.new("ShaderNodeTexImage")
    node.image = bpy.data.images.new("Grid", 256, 256)
    node.image.generated_type = "COLOR_GRID"
    tree.links.new(node.outputs["Color"], tree.nodes["Principled BSDF"].inputs["Base Color"])
    bpy.context.view_layer.objects.active.data.materials.append(material)


def share_changed(window, before):
    """Of the viewport's pixels."""
    return (np.abs((yield from window.view_pixels()) - before).max(axis=2) > 30).mean()


def play(window):
    yield from window.open_sidebar()
    window.space.shading.color_type = "TEXTURE"
    window.space.overlay.show_overlays = False
    bpy.data.batch_remove(list(bpy.data.objects))
    with window.viewport():
        add_textured_torus()
        old = uvs_of("Torus")
        bpy.ops.ed.undo_push()
    yield from window.leave_sidebar()
    yield from window.press("D", shift=True)
    yield from window.press("RET")
    bpy.data.objects["Torus"].hide_set(True)
    with window.viewport():
        bpy.ops.ed.undo_push()
    picture = yield from window.view_pixels()

    yield from window.click("schnyder_unwrap")
    yield from window.settle()
    assert (yield from share_changed(window, picture)) > 0.02
    assert not np.array_equal(uvs_of("Torus.001"), old)
    assert np.array_equal(uvs_of("Torus"), old)

    yield from window.press("Z", ctrl=True)
    assert (yield from share_changed(window, picture)) < 0.001
    assert np.array_equal(uvs_of("Torus.001"), old) and np.array_equal(uvs_of("Torus"), old)
