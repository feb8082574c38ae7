"""Objects whose shape is in the cache of a simulation or a bake, which a copy does not share."""

import re
from typing import Any

import bpy

_SIMULATING = ("CLOTH", "SOFT_BODY", "PARTICLE_SYSTEM", "DYNAMIC_PAINT", "FLUID")


def has_cache(obj: Any) -> bool:
    return any(each.type in _SIMULATING or getattr(each, "bakes", ()) for each in _modifiers(obj))


def is_simulated(obj: Any) -> bool:
    return bool(_point_caches(obj)) or has_simulation_zone(obj)


def lacks_frames(obj: Any) -> bool:
    """Whether one of its point caches ends before the present frame."""
    frame = bpy.context.scene.frame_current
    return not all(_reaches(cache, frame) for cache in _point_caches(obj))


def has_simulation_zone(obj: Any) -> bool:
    """Blender does not tell which frames the cache of such a zone holds, or whether it is baked."""
    bakes = [bake for modifier in _modifiers(obj) for bake in getattr(modifier, "bakes", ())]
    return any(bake.node and bake.node.type == "SIMULATION_OUTPUT" for bake in bakes)


def _modifiers(obj: Any) -> list[Any]:
    return [modifier for modifier in obj.modifiers if modifier.show_viewport]


def _point_caches(obj: Any) -> list[Any]:
    owners = []
    for modifier in _modifiers(obj):
        if modifier.type in ("CLOTH", "SOFT_BODY"):
            owners.append(modifier)
        elif modifier.type == "PARTICLE_SYSTEM" and _moves(modifier.particle_system):
            owners.append(modifier.particle_system)
        elif modifier.type == "DYNAMIC_PAINT" and modifier.canvas_settings:
            owners += modifier.canvas_settings.canvas_surfaces
    return [owner.point_cache for owner in owners]


def _moves(particles: Any) -> bool:
    if particles.settings.type == "HAIR":
        return bool(particles.use_hair_dynamics)
    return particles.settings.physics_type not in ("NO", "KEYED")


def _reaches(cache: Any, frame: int) -> bool:
    if cache.is_baked or cache.use_external or frame <= cache.frame_start:
        return True
    # The number of frames is given only in words, such as "15 frames in memory".
    count = re.search(r"\d+", cache.info)
    if not count or cache.is_outdated or cache.is_frame_skip:
        return False
    last = cache.frame_start + (int(count[0]) - 1) * cache.frame_step
    return bool(last >= min(frame, cache.frame_end))
