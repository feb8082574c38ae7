"""Every operator that writes leaves copies of its target alone, and one undo takes all of it back.

A mesh shares its arrays with its copies and its undo steps, and some ways of writing reach all of
them. Reading the arrays ends the sharing, so nothing here reads a mesh before the operator has run.
"""

from functools import cache
from typing import NamedTuple

import bpy
import pytest
from blend_data import add_textured_material, differences, mesh_record, record_of_data
from fixing import add_rigged, damaged
from inspecting import add_torus, in_both_modes
from schnyder_woods.operators import operator_classes
from schnyder_woods.operators.repairs import FIXABLE


class Case(NamedTuple):
    """The target has the `defect`. With `is_inspected`, it holds a wood and findings."""

    operator: str
    arguments: dict = {}
    defect: str = "holes"
    is_inspected: bool = False


CASES = [
    Case("mesh.schnyder_compute"),
    Case("mesh.schnyder_compute", {"use_active_face": True}, is_inspected=True),
    Case("mesh.schnyder_clear", is_inspected=True),
    Case("mesh.schnyder_find_handles"),
    Case("mesh.schnyder_select", {"group": "HOLES"}, is_inspected=True),
    Case("mesh.schnyder_select_stretched"),
    Case("mesh.schnyder_make_curves"),
    Case("mesh.schnyder_lay_flat"),
    Case("mesh.schnyder_mark_seams"),
    Case("mesh.schnyder_mark_seams", {"unwrap": True}),
    Case("mesh.schnyder_unwrap", {"max_stretch": 0.5, "fill_texture": False}),
    *(Case("mesh.schnyder_fix", {"kind": kind}, kind, True) for kind in sorted(FIXABLE)),
    Case("mesh.schnyder_close_handles", {"index": 0}, "loose_vertices", is_inspected=True),
    Case("import_mesh.schnyder"),
]
WRITE_NOTHING = {"export_mesh.schnyder"}


def build_scene(defect, is_inspected, mode):
    """The target, which is a Shift+D copy of "Shape", with its state on the undo stack."""
    bpy.ops.wm.read_homefile(use_empty=True)
    obj = add_rigged(damaged(defect))
    mesh = obj.data
    mesh.uv_layers.active = mesh.uv_layers[0]
    mesh.polygons.active = 7
    for elements in (mesh.vertices, mesh.edges, mesh.polygons):
        elements.foreach_set("select", [False] * len(elements))
    mesh.edges[20].use_seam = True
    # Blender crashes if it is given custom normals for a face that repeats a vertex.
    if defect != "degenerate_faces":
        mesh.normals_split_custom_set_from_vertices([(0.6, 0, 0.8)] * len(mesh.vertices))
    bpy.context.scene.collection.objects.link(bpy.data.objects["Child"])
    add_textured_material(obj)
    if is_inspected:
        bpy.ops.mesh.schnyder_compute()
        bpy.ops.mesh.schnyder_find_handles()
    bpy.ops.ed.undo_push()
    bpy.ops.object.duplicate("EXEC_DEFAULT", True)
    if mode == "EDIT":
        bpy.ops.object.editmode_toggle("EXEC_DEFAULT", True)
    assert bpy.context.active_object.data != mesh


def whole_record():
    bpy.ops.object.mode_set(mode="OBJECT")
    return record_of_data()


def findings():
    return {
        mesh.name: (len(mesh.schnyder.summary), len(mesh.schnyder.handles))
        for mesh in bpy.data.meshes
    }


@cache
def untouched(*scene):
    build_scene(*scene)
    return mesh_record(bpy.data.meshes["Shape"]), whole_record(), findings()


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A file whose object, mesh, material and image have the names of those in the scene."""
    path = tmp_path_factory.mktemp("undo") / "stored.gsw"
    bpy.ops.wm.read_homefile(use_empty=True)
    obj = add_torus()
    obj.data.uv_layers.new()
    add_textured_material(obj).id_data.nodes["Principled BSDF"].inputs["IOR"].default_value = 2
    bpy.ops.export_mesh.schnyder(filepath=str(path))
    return str(path)


def test_every_operator_that_writes_has_a_case():
    operators = {operator.bl_idname for operator in operator_classes()}
    assert operators - WRITE_NOTHING == {case.operator for case in CASES}


@in_both_modes
@pytest.mark.parametrize(
    "case", CASES, ids=lambda case: " ".join(map(str, [case.operator, *case.arguments.values()]))
)
def test_a_copy_stays_and_undo_restores_all(case, mode, stored):
    module, name = case.operator.split(".")
    arguments = case.arguments | ({"filepath": stored} if module == "import_mesh" else {})

    def run():
        """With an undo step, as from a button."""
        operator = getattr(getattr(bpy.ops, module), name)
        assert operator("EXEC_DEFAULT", True, **arguments) == {"FINISHED"}

    original, before, findings_before = untouched(case.defect, case.is_inspected, mode)
    build_scene(case.defect, case.is_inspected, mode)
    run()
    assert differences(mesh_record(bpy.data.meshes["Shape"]), original) == []
    bpy.ops.ed.undo()
    assert bpy.context.active_object.mode == mode
    assert differences(whole_record(), before) == []
    # Undo in Edit Mode does not reach a mesh's properties. There the findings go out of date.
    assert mode == "EDIT" or findings() == findings_before

    build_scene(case.defect, case.is_inspected, mode)
    run()
    changed = differences(whole_record(), before)
    assert changed or findings() != findings_before, "There was nothing to undo."
    written = {owner for owner, part in changed if (owner, part) in before}
    assert not written & {"Object Shape", "Object Child", "Material Paint", "Image Paint"}
