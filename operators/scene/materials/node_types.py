"""The shader nodes that a file can hold, with the defaults of their settings.

None of them runs code or opens a file by itself, as the Script and IES Texture nodes do.
"""

from typing import Any

import bpy

PRINCIPLED, OUTPUT = "BsdfPrincipled", "OutputMaterial"

# By the name of a node's class after "ShaderNode" or "Node": the defaults of its settings.
# A material of these alone is stored in a form that release 1.1 reads too.
BASIC_NODES: dict[str, dict[str, Any]] = {
    PRINCIPLED: {"distribution": "MULTI_GGX", "subsurface_method": "RANDOM_WALK"},
    "TexImage": {
        "interpolation": "Linear",
        "projection": "FLAT",
        "projection_blend": 0.0,
        "extension": "REPEAT",
    },
    "TexCoord": {"from_instancer": False},
    "UVMap": {"uv_map": "", "from_instancer": False},
    "Mapping": {"vector_type": "POINT"},
    "NormalMap": {"space": "TANGENT", "uv_map": "", "convention": "OPENGL", "base": "DISPLACED"},
    "Bump": {"invert": False},
    "VertexColor": {"layer_name": ""},
    "Attribute": {"attribute_type": "GEOMETRY", "attribute_name": ""},
    "SeparateColor": {"mode": "RGB"},
    "Mix": {
        "data_type": "FLOAT",
        "factor_mode": "UNIFORM",
        "blend_type": "MIX",
        "clamp_factor": True,
        "clamp_result": False,
    },
    "Math": {"operation": "ADD", "use_clamp": False},
    "RGB": {},
    "Value": {},
}
_WITHOUT_SETTINGS = """AddShader Background Blackbody BrightContrast BsdfDiffuse BsdfRayPortal
    BsdfTranslucent BsdfTransparent CameraData CombineXYZ EeveeSpecular Emission FloatCurve Fresnel
    Gamma Group GroupInput HairInfo Holdout HueSaturation Invert LayerWeight LightFalloff LightPath
    MixShader NewGeometry Normal ObjectInfo ParticleInfo PointInfo Reroute RGBCurve RGBToBW
    SeparateXYZ ShaderToRGB Squeeze TexChecker ValToRGB VectorCurve VolumeAbsorption VolumeInfo
    VolumePrincipled Wavelength"""
NODES: dict[str, dict[str, Any]] = {
    **BASIC_NODES,
    **{kind: {} for kind in _WITHOUT_SETTINGS.split()},
    OUTPUT: {"target": "ALL", "is_active_output": True},
    "AmbientOcclusion": {"samples": 16, "inside": False, "only_local": False},
    "Bevel": {"samples": 4},
    "BsdfAnisotropic": {"distribution": "MULTI_GGX"},
    "BsdfGlass": {"distribution": "MULTI_GGX"},
    "BsdfHair": {"component": "Reflection"},
    "BsdfHairPrincipled": {"model": "CHIANG", "parametrization": "COLOR"},
    "BsdfMetallic": {"distribution": "MULTI_GGX", "fresnel_type": "F82"},
    "BsdfRefraction": {"distribution": "BECKMANN"},
    "BsdfSheen": {"distribution": "MICROFIBER"},
    "BsdfToon": {"component": "DIFFUSE"},
    "Clamp": {"clamp_type": "MINMAX"},
    "CombineColor": {"mode": "RGB"},
    "Comment": {"text": ""},
    "Displacement": {"space": "OBJECT"},
    "Frame": {"shrink": True, "label_size": 20, "height": 100.0},
    "GroupOutput": {"is_active_output": True},
    "MapRange": {"data_type": "FLOAT", "interpolation_type": "LINEAR", "clamp": True},
    "MixRGB": {"blend_type": "MIX", "use_alpha": False, "use_clamp": False},
    "OutputAOV": {"aov_name": ""},
    "RadialTiling": {"normalize": False},
    "SubsurfaceScattering": {"falloff": "RANDOM_WALK"},
    "Tangent": {"direction_type": "RADIAL", "axis": "Z", "uv_map": ""},
    "TexBrick": {"offset": 0.5, "offset_frequency": 2, "squash": 1.0, "squash_frequency": 2},
    "TexEnvironment": {"projection": "EQUIRECTANGULAR", "interpolation": "Linear"},
    "TexGabor": {"gabor_type": "2D"},
    "TexGradient": {"gradient_type": "LINEAR"},
    "TexMagic": {"turbulence_depth": 2},
    "TexNoise": {"noise_dimensions": "3D", "noise_type": "FBM", "normalize": True},
    "TexVoronoi": {
        "voronoi_dimensions": "3D",
        "distance": "EUCLIDEAN",
        "feature": "F1",
        "normalize": False,
    },
    "TexWave": {
        "wave_type": "BANDS",
        "bands_direction": "X",
        "rings_direction": "X",
        "wave_profile": "SIN",
    },
    "TexWhiteNoise": {"noise_dimensions": "3D"},
    "VectorDisplacement": {"space": "TANGENT"},
    "VectorMath": {"operation": "ADD"},
    "VectorRotate": {"rotation_type": "AXIS_ANGLE", "invert": False},
    "VectorTransform": {"vector_type": "VECTOR", "convert_from": "WORLD", "convert_to": "OBJECT"},
    "VolumeCoefficients": {"phase": "HENYEY_GREENSTEIN"},
    "VolumeScatter": {"phase": "HENYEY_GREENSTEIN"},
    "Wireframe": {"use_pixel_size": False},
}
LAYER_SETTINGS = ("uv_map", "layer_name", "attribute_name")
# How a node is shown in the editor. Its `name`, `width` and frame have no fixed default.
APPEARANCE = {
    "label": "",
    "location": (0.0, 0.0),
    "hide": False,
    "use_custom_color": False,
    "color": (0.608, 0.608, 0.608),
}

# Nodes that Blender 5.0 removed: the type and the mode that do the same.
_REPLACED = {
    "SeparateRGB": ("SeparateColor", "RGB"),
    "SeparateHSV": ("SeparateColor", "HSV"),
    "CombineRGB": ("CombineColor", "RGB"),
    "CombineHSV": ("CombineColor", "HSV"),
}
_OF_ALL_EDITORS = ("Comment", "Frame", "GroupInput", "GroupOutput", "Reroute")

# Before Blender 5.0 a material may have no nodes, and then shows its viewport color.
NODES_ARE_OPTIONAL = bpy.app.version < (5, 0)


def class_of(kind: str) -> str:
    return f"Node{kind}" if kind in _OF_ALL_EDITORS else f"ShaderNode{kind}"


_TYPES = {class_of(kind): kind for kind in NODES}
_TYPES |= {class_of(old): kind for old, (kind, _) in _REPLACED.items()}


def type_of(node: Any) -> str:
    """Empty for a node that a file cannot hold."""
    return _TYPES.get(node.bl_idname, "")


def replaced_mode(node: Any) -> str | None:
    """For a node that is stored as the one that replaced it, the mode of that one."""
    return _REPLACED.get(node.bl_idname.removeprefix("ShaderNode"), (None, None))[1]
