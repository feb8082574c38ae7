"""Edit a mesh's topology on a private BMesh, which replaces the mesh's content only at the end.

So an edit can run in steps, and one that is cancelled or fails leaves the mesh as it was.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import bmesh
import bpy
from bmesh.types import BMesh, BMVert

from ...core import Mesh
from ...core.steps import Steps
from ..refusal import RefusalError
from ..state.wood_attributes import keeping_the_active_attribute
from .attributes import holds_normals, read_values, write_values
from .bindings import bindings_of
from .geometry import (
    has_packed_normals,
    read_geometry,
    read_key_positions,
    read_positions,
    scratch_mesh,
)
from .holders import Holder, read_holders, users_of, write_holders
from .set_aside import SetAside, names_to_set_aside, put_back, set_aside, unsafe_matrices

T = TypeVar("T")

# The kinds of BMesh layer whose values can be copied as they are.
PLAIN_LAYERS = ("bool", "color", "float", "float_color", "float_vector", "int", "string")
_OWN_POSITIONS = ".schnyder_positions"
_ITEMS_BETWEEN_YIELDS = 1000


def for_each(items: Sequence[T], work: Callable[[T], object]) -> Steps[None]:
    for done, item in enumerate(items):
        if not done % _ITEMS_BETWEEN_YIELDS:
            yield done / len(items)
        work(item)


class MeshEdit:
    """An edit in progress. It keeps no reference to Blender's data.

    bm        the copy to edit. With shape keys, its vertices lie where the reference key has them.
    geometry  `bm` as arrays, with its indices, as of the start or the last `settle`
    original  `geometry` as of the start
    held      by hook or child object: its vertices
    groups    the names of the vertex groups
    basis     the reference key's name if it is being edited in Edit Mode, else "". Blender adds
              that key's motion to the other keys only when Edit Mode ends.
    warnings  what the edit could not keep, in sentences for the artist
    marked    how many edges it marked sharp, so that the shading stays
    """

    def __init__(self, mesh: bpy.types.Mesh, geometry: Mesh) -> None:
        self.geometry, self.is_editmode = geometry, mesh.is_editmode
        self.has_packed_normals = has_packed_normals(mesh)
        # In Edit Mode, `mesh.has_custom_normals` overlooks free normals.
        self.has_custom_normals = self.has_packed_normals or any(
            map(holds_normals, mesh.attributes)
        )
        self.warnings: list[str] = []
        self.basis, self.marked = "", 0
        self._bindings, self.original = bindings_of(mesh), geometry
        users = users_of(mesh)
        self.groups = [group.name for obj in users[:1] for group in obj.vertex_groups]
        self._unsafe = unsafe_matrices(mesh)
        self._aside: list[SetAside] = []
        self._has_own_positions = False
        if mesh.is_editmode:
            self.bm = bmesh.from_edit_mesh(mesh).copy()
            if any(obj.mode == "EDIT" and obj.active_shape_key_index for obj in users):
                self._move_to_reference_key(mesh)
            elif mesh.shape_keys and mesh.shape_keys.use_relative:
                self.basis = mesh.shape_keys.reference_key.name
        else:
            self.bm = self._load(mesh)
        self._hold(read_holders(mesh))

    def check_can_add(self) -> None:
        """Call this before making a vertex, an edge or a face."""
        if self._unsafe and self.is_editmode:
            raise RefusalError(
                f'With the matrix attribute "{self._unsafe[0]}", this would crash Blender in '
                "Edit Mode; do it in Object Mode."
            )

    def lost_bindings(self) -> list[str]:
        """A warning for each modifier that the edit so far unbinds."""
        now = {"POINT": len(self.bm.verts), "EDGE": len(self.bm.edges), "FACE": len(self.bm.faces)}
        changed = {domain for domain, count in now.items() if count != self.original.count(domain)}
        return [each.warning for each in self._bindings if changed.intersection(each.domains)]

    def shape_layers(self) -> list[Any]:
        """All layers that hold positions for the vertices: the shape keys and `own_positions`."""
        return [*self.bm.verts.layers.shape.values(), *self.own_positions()]

    def own_positions(self) -> list[Any]:
        """The layer with the mesh's own positions, if those are not the reference key's.

        In Edit Mode they are those of the active key, whose own layer may be out of date.
        """
        layers = self.bm.verts.layers.float_vector
        return [layers[_OWN_POSITIONS]] if self._has_own_positions else []

    def note_copies(self, originals: dict[BMVert, BMVert]) -> None:
        """Add new copies of vertices to the hooks of their originals. `originals` is by copy."""
        for holder, held in self.held.items():
            hooked = set(held if holder.hook else ())
            if added := [copy for copy, vertex in originals.items() if vertex in hooked]:
                held += added
                self._warn_in_edit_mode(holder)

    def note_merges(self, targets: dict[BMVert, BMVert]) -> None:
        """Before a merge, move hooks and children from each merged vertex to its target."""
        for holder, held in self.held.items():
            moved = [targets.get(vertex, vertex) for vertex in held]
            if not set(moved).issubset(held) if holder.hook else moved != held:
                self._warn_in_edit_mode(holder)
            held[:] = moved

    @contextmanager
    def as_mesh(self) -> Iterator[bpy.types.Mesh]:
        """The edit so far as a scratch mesh, to read arrays from. Do not yield while it exists."""
        with scratch_mesh() as scratch:
            # Converting a BMesh resets its original indices, which Edit Mode needs.
            copy = self.bm.copy()
            copy.to_mesh(scratch)
            copy.free()
            for aside in self._aside:
                put_back(scratch, aside)
            yield scratch

    def settle(self) -> None:
        """After a change: bring `geometry` and the indices up to date, in a new `bm`.

        A copy has no gaps, so that the next new elements come last.
        """
        held, old = self._held_indices(), self.bm
        self.bm = old.copy()
        self._hold(held)
        with scratch_mesh() as scratch:
            old.to_mesh(scratch)
            self.geometry = read_geometry(scratch)
        old.free()

    def write(self, mesh: bpy.types.Mesh) -> None:
        with keeping_the_active_attribute(mesh):
            if self.is_editmode:
                self._replace_edit_mesh(mesh)
            else:
                self._replace_mesh(mesh)

    def _load(self, mesh: Any) -> BMesh:
        bm, keys, names = bmesh.new(), mesh.shape_keys, names_to_set_aside(mesh)
        source = mesh.copy() if names or keys else mesh
        try:
            self._aside = [set_aside(source, name) for name in names]
            if keys:
                self._keep_positions(source)
            bm.from_mesh(source, use_shape_key=bool(keys))
        finally:
            if source != mesh:
                bpy.data.meshes.remove(source)
        return bm

    def _keep_positions(self, mesh: Any) -> None:
        """Converting a BMesh gives the mesh the reference key's positions, which may differ."""
        own = read_positions(mesh)
        if own.tobytes() != read_key_positions(mesh.shape_keys.reference_key).tobytes():
            write_values(mesh.attributes.new(_OWN_POSITIONS, "FLOAT_VECTOR", "POINT"), own)
            self._has_own_positions = True

    def _move_to_reference_key(self, mesh: bpy.types.Mesh) -> None:
        layers: Any = self.bm.verts.layers
        if mesh.shape_keys and mesh.shape_keys.reference_key.name in layers.shape:
            own, self._has_own_positions = layers.float_vector.new(_OWN_POSITIONS), True
            reference = layers.shape[mesh.shape_keys.reference_key.name]
            for vertex in self.bm.verts:
                vertex[own] = vertex.co
                vertex.co = vertex[reference]

    def _restore_positions(self, mesh: Any) -> None:
        if self._has_own_positions:
            write_values(mesh.attributes["position"], read_values(mesh.attributes[_OWN_POSITIONS]))
            mesh.attributes.remove(mesh.attributes[_OWN_POSITIONS])

    def _replace_mesh(self, mesh: bpy.types.Mesh) -> None:
        held, keys = self._held_indices(), mesh.shape_keys
        # Blender would add the reference key's motion to relative keys, turning -0.0 into 0.0.
        if is_relative := keys and keys.use_relative:
            keys.use_relative = False
        self.bm.to_mesh(mesh)
        if is_relative:
            keys.use_relative = True
        for aside in self._aside:
            put_back(mesh, aside)
        self._restore_positions(mesh)
        write_holders(mesh, held)
        mesh.update()

    def _replace_edit_mesh(self, mesh: bpy.types.Mesh) -> None:
        live = bmesh.from_edit_mesh(mesh)
        with self.as_mesh() as scratch:
            self._restore_positions(scratch)
            # Emptied this way it keeps its layers, some of which Python could not make again.
            bmesh.ops.delete(live, geom=list(live.verts))
            vectors = live.verts.layers.float_vector
            for name in set(vectors.keys()) - set(self.bm.verts.layers.float_vector.keys()):
                vectors.remove(vectors[name])
            live.from_mesh(scratch)
        # The new elements have the right indices, but lie in the gaps that the old ones left.
        for elements in (live.verts, live.edges, live.faces):
            elements.sort()
        if mesh.shape_keys or self.held:
            # A mesh has no place for the shape layers, or for the original indices.
            for vertex, source in zip(live.verts, self.bm.verts, strict=True):
                vertex.copy_from(source)
        _copy_uv_selection(self.bm, live)
        live.normal_update()
        bmesh.update_edit_mesh(mesh)

    def _hold(self, held: dict[Holder, list[int]]) -> None:
        for elements in (self.bm.verts, self.bm.edges, self.bm.faces):
            elements.index_update()
            elements.ensure_lookup_table()
        self.held = {holder: [self.bm.verts[i] for i in each] for holder, each in held.items()}

    def _held_indices(self) -> dict[Holder, list[int]]:
        self.bm.verts.index_update()
        return {
            holder: [vertex.index for vertex in held if vertex.is_valid]
            for holder, held in self.held.items()
        }

    def _warn_in_edit_mode(self, holder: Holder) -> None:
        # Writing the indices would not help: leaving Edit Mode and undoing both overrule them.
        if self.is_editmode:
            self.warnings.append(
                f"{holder} cannot take on other vertices in Edit Mode; "
                "undo, and do this in Object Mode."
            )


def _copy_uv_selection(source: Any, target: Any) -> None:
    """Blender 5 does not keep the UV selection in a layer, so `BMesh.from_mesh` loses it."""
    if not hasattr(source, "uv_select_sync_valid"):
        return
    for old, new in zip(source.faces, target.faces, strict=True):
        new.uv_select = old.uv_select
        for place, corner in enumerate(old.loops):
            if corner.uv_select_vert:
                copy = new.loops[place]
                copy.uv_select_vert, copy.uv_select_edge = True, corner.uv_select_edge
    target.uv_select_sync_valid = source.uv_select_sync_valid
