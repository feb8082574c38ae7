"""A material's textures reach each format through any nodes, and what is passed over is named."""

import json
from pathlib import Path

import bpy
import pytest
from blender.test_gltf_materials import BASE, MATERIALS, PBR, extended, texture, write_gltf
from cli_scenes import add_ball, add_shader, save
from commands import run_fixture, write  # noqa: F401
from schnyder_woods.core.interchange import Gltf
from staging import png

RED = [1, 0, 0, 1]


class Paint:
    """A ball with a material, and an image node that is not linked yet."""

    def __init__(self):
        self.ball = add_ball()
        self.ball.data.uv_layers.new()
        self.shader = add_shader(self.ball)
        self.tree, self.color = self.shader.id_data, self.shader.inputs["Base Color"]
        self.output = self.tree.nodes["Material Output"]
        self.image = self.add("TexImage", image=load_image())

    def add(self, kind, inputs=(), to=None, tree=None, **settings):
        """`inputs` has a node or a value for some inputs. `to` gets the first output."""
        tree = tree or self.tree
        node = tree.nodes.new(kind if kind.startswith("Node") else f"ShaderNode{kind}")
        for name, value in settings.items():
            setattr(node, name, value)
        for key, value in dict(inputs).items():
            if isinstance(value, bpy.types.Node):
                tree.links.new(first_output(value), node.inputs[key])
            else:
                node.inputs[key].default_value = value
        if to:
            tree.links.new(first_output(node), to)
        return node

    def group(self, build, inputs=(), to=None, kind="Color"):
        """`build` gets the group's tree and its input node, and returns its last node."""
        tree = bpy.data.node_groups.new("Group", "ShaderNodeTree")
        tree.interface.new_socket("In", in_out="INPUT", socket_type="NodeSocketColor")
        tree.interface.new_socket("Out", in_out="OUTPUT", socket_type=f"NodeSocket{kind}")
        last = build(tree, self.add("NodeGroupInput", tree=tree))
        self.add("NodeGroupOutput", {0: last}, tree=tree)
        return self.add("Group", inputs, to or self.color, node_tree=tree)

    def surface(self, kind, inputs):
        return self.add(kind, inputs, self.output.inputs[0])

    def mix(self, blend_type, a, b):
        inputs = {0: 1, 6: a, 7: b}
        return self.add("Mix", inputs, self.color, data_type="RGBA", blend_type=blend_type)

    def plain(self):
        self.tree.links.new(self.image.outputs[0], self.color)
        return self.image


def first_output(node):
    return next(each for each in node.outputs if each.enabled)


def load_image():
    return bpy.data.images.load(str(Path(write("wood.png", png(1))).absolute()))


def written(run, suffix, source=None):
    """The warnings of `repair`, whose result is out/a with that suffix."""
    arguments = source or save("a.blend"), "--fix", "none", "-o", f"out/a.{suffix}"
    Path("out").mkdir(exist_ok=True)
    status, _, messages = run("repair", *arguments)
    assert status == 0, messages
    return "".join(line for line in messages.splitlines(True) if "warning: " in line)


def glb():
    return Gltf(Path("out/a.glb").read_bytes(), Path("out"))


def pbr():
    return glb().items("materials")[0]["pbrMetallicRoughness"]


def has_color_texture(suffix):
    if suffix == "obj":
        return "map_Kd wood.png" in Path("out/a.mtl").read_text()
    data = Path(f"out/a.{suffix}").read_bytes()
    return png(1) in data and (suffix == "fbx" or "baseColorTexture" in pbr())


def for_cycles(paint):
    paint.output.target = "CYCLES"
    paint.add("Invert", {"Color": paint.image}, paint.color)


def on_a_box(paint):
    paint.plain().projection = "BOX"


def on_generated_coordinates(paint):
    paint.add("Mapping", {0: paint.add("TexCoord")}, paint.plain().inputs[0])


def in_a_shader_group(paint):
    def build(tree, given):
        return paint.add("BsdfPrincipled", {0: given}, tree=tree)

    paint.group(build, {0: paint.image}, paint.output.inputs[0], "Shader")


def mixed_with_glass(paint):
    paint.plain()
    paint.surface("MixShader", {1: paint.add("BsdfGlass"), 2: paint.shader})


# The node that must be named, if any, and how the image gets to the surface.
ROUTES = {
    "reroute": ("", lambda p: p.add("NodeReroute", {0: p.image}, p.color)),
    "muted": ("", lambda p: p.add("Gamma", {0: p.image}, p.color, mute=True)),
    "through a group": ("", lambda p: p.group(lambda _, given: given, {0: p.image})),
    "in a group": (
        "",
        lambda p: p.group(lambda tree, _: p.add("TexImage", tree=tree, image=p.image.image)),
    ),
    "shader group": ("", in_a_shader_group),
    "hue": ("Hue/Sat", lambda p: p.add("HueSaturation", {"Color": p.image}, p.color)),
    "overlay": ("Mix", lambda p: p.mix("OVERLAY", RED, p.image)),
    "cycles": ("Invert", for_cycles),
    "box": ("Image Texture", on_a_box),
    "generated": ("Texture Coordinate", on_generated_coordinates),
    "diffuse": ("Diffuse BSDF", lambda p: p.surface("BsdfDiffuse", {0: p.image})),
    "lamp": (
        "Mix Shader",
        lambda p: p.plain() and p.surface("MixShader", {1: p.add("Emission"), 2: p.shader}),
    ),
    "glass": ("Mix Shader", mixed_with_glass),
}


@pytest.mark.parametrize("suffix", ["obj", "fbx", "glb"])
@pytest.mark.parametrize("route", ROUTES)
def test_a_texture_arrives_and_what_is_passed_over_is_named(route, suffix, run):
    name, build = ROUTES[route]
    build(Paint())
    warnings = written(run, suffix)
    assert has_color_texture(suffix)
    assert f'shader nodes "Paint: {name}' in warnings if name else not warnings


def test_a_texture_arrives_from_a_gsw_file(run):
    ROUTES["hue"][1](Paint())
    assert run("encode", save("a.blend"))[0] == 0
    assert "Hue/Sat" in run("decode", "a.gsw", "-o", "out", "--format", "obj")[2]
    assert has_color_texture("obj")


def test_a_scan_keeps_its_texture_behind_a_reroute(run):
    paint = Paint()
    ROUTES["reroute"][1](paint)
    paint.ball.data["ply_header"] = "ply\nformat ascii 1.0\ncomment TextureFile a.png\nend_header\n"
    written(run, "ply")
    assert b"TextureFile wood.png" in Path("out/a.ply").read_bytes()


def test_gltf_keeps_a_factor_behind_a_node_that_it_lacks(run):
    paint = Paint()
    paint.add("Gamma", {0: paint.mix("MULTIPLY", paint.image, RED)}, paint.color)
    assert 'nodes "Paint: Gamma".' in written(run, "glb")
    assert has_color_texture("glb") and pbr()["baseColorFactor"] == RED


@pytest.mark.parametrize(
    ("operation", "value", "is_named"),
    [("SUBTRACT", 1, True), ("MULTIPLY", 3, True), ("MULTIPLY", 0.5, False)],
)
def test_gltf_has_no_arithmetic_but_a_factor(operation, value, is_named, run):
    paint = Paint()
    paint.add("Math", {0: value, 1: paint.image}, paint.shader.inputs[2], operation=operation)
    assert ('"Paint: Math"' in written(run, "glb")) == is_named
    assert "metallicRoughnessTexture" in pbr()


def test_a_node_inside_a_group_is_named(run):
    paint = Paint()
    paint.group(lambda tree, _: paint.add("TexChecker", tree=tree))
    assert '"Paint: Checker Texture"' in written(run, "glb")


def fully_on_red(paint):
    paint.surface("MixShader", {0: 1, 1: paint.shader, 2: paint.add("BsdfPrincipled", {0: RED})})


def red_node(paint):
    paint.add("RGB", to=paint.color).outputs[0].default_value = RED


@pytest.mark.parametrize(
    "build", [fully_on_red, red_node, lambda p: p.group(lambda _, given: given, {0: RED})]
)
def test_a_plain_color_arrives(build, run):
    build(paint := Paint())
    paint.tree.nodes.remove(paint.image)
    assert not written(run, "glb") and pbr()["baseColorFactor"] == RED
    assert not written(run, "obj", "a.blend")
    assert "Kd 1.000000 0.000000 0.000000" in Path("out/a.mtl").read_text()


def test_a_height_map_does_not_become_a_normal_map(run):
    paint = Paint()
    paint.add("Bump", {"Height": paint.image}, paint.shader.inputs["Normal"])
    assert '"Paint: Bump"' in written(run, "glb")
    assert "normalTexture" not in glb().items("materials")[0]


def test_groups_that_double_at_each_level_are_given_up_on(run):
    paint = Paint()
    node = paint.group(lambda _, given: given)
    for _ in range(18):

        def twice(tree, given, inner=node.node_tree):
            first = paint.add("Group", {0: given}, tree=tree, node_tree=inner)
            return paint.add("Group", {0: first}, tree=tree, node_tree=inner)

        node = paint.group(twice)
    assert 'shader nodes of "Paint"' in written(run, "obj")


IMPORTED = MATERIALS | {
    "flat": extended(unlit={}),
    "cut flat": {"pbrMetallicRoughness": BASE, "alphaMode": "MASK"} | extended(unlit={}),
    "shiny": extended(
        specular={"specularTexture": texture(0), "specularColorFactor": [2, 1, 1]}
        | {"specularColorTexture": texture(0), "specularFactor": 0.5},
        clearcoat={"clearcoatFactor": 0.5, "clearcoatTexture": texture(1)},
        sheen={"sheenColorFactor": [1, 0, 0], "sheenColorTexture": texture(0)},
    ),
}


@pytest.mark.parametrize("colored", [{}, {"alphaMode": "MASK"}, IMPORTED["flat"]])
def test_what_the_gltf_importer_made_goes_back_unchanged(colored, run):
    materials = IMPORTED | {"colored": MATERIALS["colored"] | colored}
    bpy.ops.import_scene.gltf(filepath=write_gltf("in.gltf", materials))
    bpy.ops.export_scene.gltf(
        filepath=str(Path("direct.gltf").absolute()),
        export_format="GLTF_SEPARATE",
        export_extras=True,
    )
    assert not written(run, "glb")
    assert glb().items("materials") == json.loads(Path("direct.gltf").read_text())["materials"]


@pytest.mark.parametrize("suffix", ["obj", "fbx", "glb"])
@pytest.mark.parametrize("kind", ["materials", "objects"])
def test_a_linked_material_is_written(kind, suffix, run):
    ROUTES["reroute"][1](Paint())
    Path("library").mkdir()
    save("library/a.blend")
    bpy.ops.file.make_paths_relative()
    library = str(Path(save("library/a.blend")).absolute())
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(library, link=True) as (offered, taken):
        setattr(taken, kind, getattr(offered, kind))
    if kind == "objects":
        bpy.context.scene.collection.objects.link(taken.objects[0])
    else:
        add_ball().data.materials.append(bpy.data.materials["Paint"])
        bpy.context.object.data.uv_layers.new()
    assert "Not written" not in written(run, suffix) and has_color_texture(suffix)
    written(run, "blend", "a.blend")
    bpy.ops.wm.open_mainfile(filepath=str(Path("out/a.blend").absolute()))
    assert bpy.data.materials["Paint"].library


def add_black(mesh):
    colors = mesh.color_attributes.new("Mask", "BYTE_COLOR", "CORNER")
    colors.data.foreach_set("color", [0, 0, 0, 1] * len(mesh.loops))
    mesh.color_attributes.active_color_index = mesh.color_attributes.render_color_index = 0


def brightest(primitive, name):
    return glb().values(primitive["attributes"][name])[:, :3].max()


def test_colors_that_no_material_reads_do_not_tint_it(run):
    paint = Paint()
    paint.plain()
    add_black(paint.ball.data)
    assert not written(run, "glb")
    (primitive,) = glb().primitives()
    assert brightest(primitive, "COLOR_0") > 0 and brightest(primitive, "COLOR_1") == 0


def test_colors_that_another_material_reads_tint_it_only_with_a_warning(run):
    paint = Paint()
    paint.add("VertexColor", to=paint.color, layer_name="Mask")
    add_black(paint.ball.data)
    paint.ball.data.materials.append(bpy.data.materials.new("Bare"))
    paint.ball.data.polygons[0].material_index = 1
    warnings = written(run, "glb")
    painted, bare = (brightest(each, "COLOR_0") for each in glb().primitives())
    assert painted == 0 and ('tint the materials "Bare"' in warnings) == (bare == 0)


@pytest.mark.parametrize(
    ("material", "has_mask"),
    [(MATERIALS["colored"], True), (IMPORTED["flat"], True), (PBR | IMPORTED["flat"], False)],
)
def test_colors_that_a_material_reads_stay_in_the_first_set(material, has_mask, run):
    if has_mask:
        add_black(Paint().ball.data)
    bpy.ops.import_scene.gltf(filepath=write_gltf("in.gltf", {"colored": material}))
    written(run, "glb")
    (scan,) = (each for each in glb().primitives() if "TEXCOORD_1" in each["attributes"])
    assert glb().values(scan["attributes"]["COLOR_0"]).min() == 0
