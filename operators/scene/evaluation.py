"""Objects as Blender shows them in Object Mode: after constraints, animation and modifiers.

Blender does not evaluate an object that is disabled, and in other modes evaluates only a part: in
Sculpt Mode, a Multires modifier gives no mesh. For such an object a temporary copy is evaluated.
A copy lacks the cache of a simulation, so Blender is made to evaluate such an object itself.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy
from mathutils import Matrix

from ...core.records import Warnings
from .geometry import edit_mesh_copy, has_modifiers
from .placement import is_driven, is_evaluated, world_matrix
from .simulations import has_cache, has_simulation_zone, is_simulated, lacks_frames

CURVE_TYPES = ("CURVE", "SURFACE", "FONT")
_DEFORMING_PARENTS = ("ARMATURE", "LATTICE")
_NOT_SIMULATED = (
    "The simulations of {} may be stored at another frame: Blender does not run them while they "
    "are disabled, excluded or being edited. Show them in Object Mode, and play up to this frame."
)


def makes_mesh(obj: Any) -> bool:
    """Whether Apply Modifiers gives the object a mesh other than its own."""
    if obj.type != "MESH":
        return obj.type in CURVE_TYPES
    is_deformed = obj.parent is not None and obj.parent_type in _DEFORMING_PARENTS
    return is_deformed or has_modifiers(obj)


def may_instance(obj: Any) -> bool:
    kinds = ("NODES", "PARTICLE_SYSTEM")
    has_instancing = any(each.type in kinds and each.show_viewport for each in obj.modifiers)
    return has_instancing or obj.instance_type in ("VERTS", "FACES")


class Evaluation:
    """A context manager, which puts everything back at its end. Do not yield inside it."""

    def __init__(self, objects: list[Any], apply_modifiers: bool, warnings: Warnings) -> None:
        # By object, what is evaluated for it: a copy, or the object itself.
        self.copies: dict[Any, Any] = {}
        self._objects, self._apply_modifiers, self._warnings = objects, apply_modifiers, warnings
        self._temporary: list[bpy.types.ID] = []
        self._mesh_copies: dict[Any, Any] = {}
        self._matrices: dict[Any, Matrix] = {}

    def __enter__(self) -> "Evaluation":
        busy = [obj for obj in bpy.data.objects if obj.mode != "OBJECT" and obj.type == "MESH"]
        if any(obj.mode == "SCULPT" for obj in busy):
            # Multires and Dyntopo keep their strokes outside the mesh. Saving does the same.
            bpy.ops.ed.flush_edits()
        self._edited = {obj.data for obj in busy}
        self._loose = set(bpy.context.scene.collection.objects)
        self.depsgraph = bpy.context.evaluated_depsgraph_get()
        with ExitStack() as self._restoring:
            self._restoring.callback(self._remove_temporary)
            self._evaluate()
            self._restoring = self._restoring.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._restoring.close()

    def world_matrix(self, obj: Any) -> Matrix:
        return world_matrix(obj, self.depsgraph, self.copies, self._matrices)

    def evaluated(self, obj: Any) -> Any:
        """The object after its modifiers, or None if Blender did not evaluate it."""
        evaluated = self.copies.get(obj, obj).evaluated_get(self.depsgraph)
        return evaluated if evaluated.is_evaluated else None

    def _remove_temporary(self) -> None:
        if self._temporary:
            # Removing an object that is still evaluated would outdate the rigid bodies' cache.
            self.depsgraph.update()
            bpy.data.batch_remove(self._temporary)

    def _evaluate(self) -> None:
        needy = self._not_evaluated()
        stopped = self._stopped_simulations() if needy and self._apply_modifiers else {}
        scene = bpy.context.scene
        for obj in needy:
            if scene.library or scene.override_library:
                self._warnings.add(
                    "Not evaluated, since they are hidden in a linked scene: the constraints, "
                    "animation and modifiers of {}.",
                    obj.name,
                )
            elif self._needs_itself(obj):
                self._add_original(obj)
            else:
                self._add_copy(obj)
        for obj, copy in self.copies.items():
            # The parent itself, being disabled, has the pose of another frame.
            if copy != obj and obj.parent in self.copies and self.copies[obj.parent].animation_data:
                copy.parent = self.copies[obj.parent]
                copy.matrix_parent_inverse = obj.matrix_parent_inverse
        # Last, since this also renumbers the hooks of the objects that use the mesh's copy.
        for mesh, copy in self._mesh_copies.items():
            if mesh.is_editmode:
                _write_edits(mesh, copy)
        self.depsgraph.update()
        if hidden_again := [c for obj, c in self.copies.items() if c != obj and c.hide_viewport]:
            # They have their animated values by now, and list their instances only if shown.
            for copy in hidden_again:
                copy.animation_data_clear()
                copy.hide_viewport = False
            self.depsgraph.update()
        # These include what the stored objects depend on, such as a cloth that deforms another.
        for obj, is_in_doubt in stopped.items():
            # An edit that was made while it was disabled may only now have outdated the cache.
            if (is_in_doubt or lacks_frames(obj)) and self.evaluated(obj):
                self._warnings.add(_NOT_SIMULATED, obj.name)

    def _not_evaluated(self) -> list[Any]:
        """The objects whose mesh or transform Blender has not evaluated."""
        needy: dict[Any, None] = {}
        seen = set()
        for obj in self._objects if self._apply_modifiers else ():
            if makes_mesh(obj) and (self._is_edited(obj) or not obj.visible_get()):
                needy[obj] = None
        for obj in self._objects:
            while obj and obj not in seen and not is_evaluated(obj, self.depsgraph):
                seen.add(obj)
                if is_driven(obj):
                    needy[obj] = None
                obj = obj.parent
        return list(needy)

    def _is_edited(self, obj: Any) -> bool:
        """Whether a mode keeps Blender from evaluating all of the object's mesh."""
        if obj.data not in self._edited:
            return False
        has_multires = any(modifier.type == "MULTIRES" for modifier in obj.modifiers)
        return obj.data.is_editmode or has_multires or not (has_cache(obj) or obj.rigid_body)

    def _is_running(self, obj: Any) -> bool:
        """An object that its animation disables stays in the depsgraph, but is not evaluated."""
        is_stale = obj.hide_viewport and obj.animation_data
        return bool(obj.evaluated_get(self.depsgraph).is_evaluated and not is_stale)

    def _stopped_simulations(self) -> dict[Any, bool]:
        """The simulated objects that are stopped, each with whether it may lack this frame."""
        return {
            obj: self._is_edited(obj) or lacks_frames(obj) or has_simulation_zone(obj)
            for obj in bpy.data.objects
            if is_simulated(obj) and (self._is_edited(obj) or not self._is_running(obj))
        }

    def _needs_itself(self, obj: Any) -> bool:
        if self._is_edited(obj):
            return False
        # A copy of a rigid body would join the simulation, and clear its cache.
        if obj.rigid_body:
            return True
        # Evaluating a cache that ends too early would add a wrong frame to it.
        return has_cache(obj) and (self._is_running(obj) or not lacks_frames(obj))

    def _add_original(self, obj: Any) -> None:
        self.copies[obj] = obj
        self._add_dependent(obj)
        if not may_instance(obj):
            return
        # Blender lists the instances of shown objects alone.
        if obj not in self._loose:
            self._link(obj)
        # Enabling a rigid body would outdate its cache.
        if obj.hide_viewport and not obj.rigid_body:
            obj.hide_viewport = False
            self._restoring.callback(setattr, obj, "hide_viewport", True)
        if obj.hide_get():
            obj.hide_set(False)
            self._restoring.callback(obj.hide_set, True)

    def _add_copy(self, obj: Any) -> None:
        copy = self.copies[obj] = self._link_temporary(obj.copy())
        if is_evaluated(obj, self.depsgraph):
            # It has the animated values already, and any that the artist has not keyed yet.
            copy.animation_data_clear()
        elif copy.animation_data:
            copy.update_tag(refresh={"TIME"})
            # Its animation may hide it again.
            self._add_dependent(copy)
        copy.hide_viewport = False
        if obj.data in self._edited:
            if obj.data not in self._mesh_copies:
                self._mesh_copies[obj.data] = obj.data.copy()
                self._temporary.append(self._mesh_copies[obj.data])
            copy.data = self._mesh_copies[obj.data]

    def _add_dependent(self, obj: Any) -> None:
        """Blender evaluates what a shown object depends on, however it is hidden."""
        child = self._link_temporary(bpy.data.objects.new("Schnyder child", None))
        child.parent = obj
        if obj.type == "MESH":
            constraint = child.constraints.new("SHRINKWRAP")
            constraint.target, constraint.influence = obj, 0

    def _link_temporary(self, obj: Any) -> Any:
        self._temporary.append(obj)
        self._link(obj)
        return obj

    def _link(self, obj: Any) -> None:
        root = bpy.context.scene.collection
        root.objects.link(obj)
        self._restoring.callback(root.objects.unlink, obj)


@contextmanager
def with_edits(mesh: Any) -> Iterator[Any]:
    """Like `geometry.readable`, but the copy keeps the shape keys and the material slots."""
    if not mesh.is_editmode:
        yield mesh
        return
    copy = mesh.copy()
    try:
        _write_edits(mesh, copy)
        yield copy
    finally:
        bpy.data.meshes.remove(copy)


def _write_edits(mesh: Any, copy: Any) -> None:
    with edit_mesh_copy(mesh) as edits:
        edits.to_mesh(copy)
