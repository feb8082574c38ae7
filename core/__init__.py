"""Schnyder woods, cuts and compression on plain arrays. Needs numpy, and not Blender.

The names listed here are the public ones; the modules behind them may change.
"""

from .analysis import Analysis, analyze
from .errors import FormatError, TopologyError
from .mesh import Attribute, Mesh, Scene, SceneObject
from .wood.wood import Wood, compute_wood

__all__ = [
    "Analysis",
    "Attribute",
    "FormatError",
    "Mesh",
    "Scene",
    "SceneObject",
    "TopologyError",
    "Wood",
    "analyze",
    "compute_wood",
]
