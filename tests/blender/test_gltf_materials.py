"""All that Blender's glTF importer and exporter keep of a material also survives a .gsw file."""

import base64
import json
from pathlib import Path

import bpy
import numpy as np
import pytest
from commands import run_fixture  # noqa: F401
from staging import png
from storing import load_afresh, warnings_of

FROZEN = Path(__file__).parent.parent / "frozen" / "v1.2" / "trees" / "variants.gsw"
TRANSFORM = {"KHR_texture_transform": {"offset": [0.25, 0.5], "rotation": 0.5, "scale": [2, 3]}}


def texture(index, **more):
    return {"index": index} | more


def extended(**extensions):
    return {"extensions": {f"KHR_materials_{key}": value for key, value in extensions.items()}}


BASE = {"baseColorTexture": texture(0), "baseColorFactor": [1, 0.5, 0.25, 0.75]}
PBR = {"pbrMetallicRoughness": BASE}
MATERIALS = {
    "occlusion": {"occlusionTexture": texture(1, strength=0.5, texCoord=1)},
    "packed": {
        "pbrMetallicRoughness": {"metallicRoughnessTexture": texture(1), "roughnessFactor": 0.5},
        "occlusionTexture": texture(1),
    },
    "clipped": PBR | {"alphaMode": "MASK", "alphaCutoff": 0.25, "doubleSided": True},
    "blended": PBR | {"alphaMode": "BLEND", "extras": {"maker": "Nobody"}},
    "unlit": PBR | {"alphaMode": "BLEND"} | extended(unlit={}),
    "wrapped": {"normalTexture": texture(2, scale=0.5, extensions=TRANSFORM)},
    "glowing": {"emissiveTexture": texture(0), "emissiveFactor": [1, 0.5, 0]}
    | extended(emissive_strength={"emissiveStrength": 4}),
    "glass": extended(
        transmission={"transmissionFactor": 0.5, "transmissionTexture": texture(1)},
        volume={"thicknessFactor": 2, "thicknessTexture": texture(1), "attenuationDistance": 4},
        ior={"ior": 1.25},
        dispersion={"dispersion": 0.5},
    ),
    "brushed": extended(anisotropy={"anisotropyStrength": 0.5, "anisotropyTexture": texture(1)}),
    "layered": extended(
        sheen={"sheenColorFactor": [1, 0, 0], "sheenRoughnessTexture": texture(1)},
        clearcoat={"clearcoatFactor": 0.5, "clearcoatNormalTexture": texture(2)},
        specular={"specularFactor": 0.5, "specularColorTexture": texture(0)},
        iridescence={"iridescenceFactor": 0.5, "iridescenceThicknessTexture": texture(1)},
    ),
    "glossy": extended(pbrSpecularGlossiness={"specularGlossinessTexture": texture(1)}),
    "colored": PBR,
}


def uri(data, kind):
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def write_gltf(path, materials, has_variants=False):
    """A triangle for each material, or one that has the later materials as variants."""
    values = np.eye(3, dtype="<f4").tobytes()
    accessor = {"bufferView": 0, "componentType": 5126, "count": 3}
    primitives = [
        {"attributes": {"POSITION": 0, "TEXCOORD_0": 1, "TEXCOORD_1": 1}, "material": index}
        for index in range(len(materials))
    ]
    if "colored" in materials:
        primitives[list(materials).index("colored")]["attributes"]["COLOR_0"] = 0
    document = {
        "asset": {"version": "2.0"},
        "buffers": [{"uri": uri(values, "application/octet-stream"), "byteLength": 36}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "accessors": [
            accessor | {"type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 1]},
            accessor | {"type": "VEC2"},
        ],
        "images": [{"uri": uri(png(n), "image/png"), "name": f"map{n}"} for n in range(3)],
        "samplers": [{"wrapS": 33071, "wrapT": 33648, "magFilter": 9728}],
        "textures": [{"source": 0}, {"source": 1}, {"source": 2, "sampler": 0}],
        "materials": [{"name": name} | each for name, each in materials.items()],
    }
    if has_variants:
        mappings = [{"material": n, "variants": [n - 1]} for n in range(1, len(materials))]
        primitives = [primitives[0] | extended(variants={"mappings": mappings})]
        document |= extended(variants={"variants": [{"name": n} for n in list(materials)[1:]]})
    document["meshes"] = [{"primitives": [each]} for each in primitives]
    document["nodes"] = [{"mesh": n, "name": f"part {n:02}"} for n in range(len(primitives))]
    document["scenes"] = [{"nodes": list(range(len(primitives)))}]
    Path(path).write_text(json.dumps(document))
    return str(path)


def exported(folder):
    """The JSON of the materials, and the bytes of the images."""
    folder.mkdir()
    bpy.ops.export_scene.gltf(
        filepath=str(folder / "a.gltf"), export_format="GLTF_SEPARATE", export_extras=True
    )
    document = json.loads((folder / "a.gltf").read_text())
    found = {key: document.get(key) for key in ("materials", "textures", "samplers", "extensions")}
    found["images"] = [(folder / each["uri"]).read_bytes() for each in document["images"]]
    primitives = [each for mesh in document["meshes"] for each in mesh["primitives"]]
    found["primitives"] = [(list(p["attributes"]), p.get("extensions")) for p in primitives]
    return found


@pytest.fixture(autouse=True)
def variants_off_afterwards():
    yield
    preferences = bpy.context.preferences.addons["io_scene_gltf2"].preferences
    if preferences.KHR_materials_variants_ui:
        preferences.KHR_materials_variants_ui = False


def test_gltf_gets_the_same_materials_after_a_round_trip(run, tmp_path):
    bpy.ops.import_scene.gltf(filepath=write_gltf(tmp_path / "in.gltf", MATERIALS))
    assert not warnings_of(tmp_path / "a.gsw")
    before = exported(tmp_path / "before")
    load_afresh(tmp_path / "a.gsw")
    assert exported(tmp_path / "after") == before and len(before["materials"]) == len(MATERIALS)


@pytest.mark.parametrize("state", ["plain", "edited", "modified"])
def test_variants_come_back(state, run, tmp_path):
    materials = {name: MATERIALS[name] for name in ("clipped", "occlusion", "unlit")}
    bpy.ops.import_scene.gltf(filepath=write_gltf(tmp_path / "in.gltf", materials, True))
    before = exported(tmp_path / "before")
    if state == "modified":
        bpy.context.object.modifiers.new("Triangulate", "TRIANGULATE")
    if state == "edited":
        bpy.ops.object.mode_set(mode="EDIT")
    assert not warnings_of(tmp_path / "a.gsw", apply_modifiers=True)
    bpy.context.preferences.addons["io_scene_gltf2"].preferences.KHR_materials_variants_ui = False
    load_afresh(tmp_path / "a.gsw")
    assert exported(tmp_path / "after") == before and len(before["materials"]) == 3
    bpy.ops.import_mesh.schnyder(filepath=str(tmp_path / "a.gsw"))
    assert bpy.context.scene.gltf2_KHR_materials_variants_variants.keys() == ["occlusion", "unlit"]


def test_the_frozen_variants_keep_their_meaning():
    mesh = load_afresh(FROZEN).data
    names = bpy.context.scene.gltf2_KHR_materials_variants_variants.keys()
    assert [
        (each.material.name, names[each.variants[0].variant.variant_idx])
        for each in mesh.gltf2_variant_mesh_data
    ] == [("occlusion", "occlusion"), ("unlit", "unlit")]
    assert mesh.gltf2_variant_default_materials[0].default_material.name == "clipped"


def test_an_occlusion_texture_survives_encode_and_decode(run):
    write_gltf("in.gltf", {"occlusion": MATERIALS["occlusion"]})
    _, summary, warnings = run("encode", "in.gltf", "-o", "a.gsw")
    assert ", exact" in summary and not warnings
    assert run("decode", "a.gsw", "-o", "out.gltf")[0] == 0
    document = json.loads(Path("out.gltf").read_text())
    assert document["materials"][0]["occlusionTexture"] == texture(0, strength=0.5, texCoord=1)
    assert Path(document["images"][0]["uri"]).read_bytes() == png(1)


@pytest.mark.parametrize("suffix", ["obj", "fbx", "glb"])
def test_variants_are_named_where_the_format_lacks_them(suffix, run, tmp_path):
    materials = {name: MATERIALS[name] for name in ("clipped", "occlusion", "unlit")}
    source = write_gltf(tmp_path / "in.gltf", materials, True)
    assert run("encode", source, "-o", "a.gsw")[::2] == (0, "")
    status, _, messages = run("decode", "a.gsw", "--format", suffix)
    assert status == 0 and ("the material variants of" in messages) == (suffix != "glb")
