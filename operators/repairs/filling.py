"""Close each hole with one polygon, which takes its data from the faces around it."""

from collections.abc import Iterator
from typing import Any

from bmesh.types import BMEdge, BMFace, BMVert

from ...core.analysis import counted
from ...core.arrays import Array
from ...core.mending import crossing_faces
from ...core.steps import Steps, stage
from ..scene.edited_normals import carry_normals, keep_fans_apart, restore_normals
from ..scene.editing import PLAIN_LAYERS, MeshEdit
from ..scene.geometry import read_geometry, read_triangles


def fill_holes(edit: MeshEdit, edges: Array) -> Steps[None]:
    edit.check_can_add()
    borders = [edge for edge in map(edit.bm.edges.__getitem__, edges.tolist()) if edge.is_boundary]
    yield from stage(carry_normals(edit, (v for edge in borders for v in edge.verts)), 0, 0.1)
    lids = yield from stage(_add_lids(edit, borders), 0.1, 0.5)
    yield from stage(restore_normals(edit, new=lids), 0.5, 0.6)
    if crossing := (yield from stage(_count_crossing(edit), 0.6, 1)):
        verb = "touches or cuts" if crossing == 1 else "touch or cut"
        edit.warnings.append(f"{counted(crossing, 'new face')} {verb} through other faces.")


def _add_lids(edit: MeshEdit, borders: list[BMEdge]) -> Steps[list[BMFace]]:
    layers: Any = edit.bm.loops.layers
    plain = [layer for kind in PLAIN_LAYERS for layer in getattr(layers, kind, {}).values()]
    lids, done = [], 0
    for vertices, sides in _cycles(borders):
        yield (done := done + len(sides)) / len(borders)
        if len(vertices) < 3 or _is_a_face(vertices, sides[0]):
            edit.warnings.append("The border of a single face cannot be filled.")
        else:
            lids.append(_add_lid(edit, vertices, sides, plain))
    return lids


def _is_a_face(vertices: list[BMVert], side: BMEdge) -> bool:
    alike = (face for face in side.link_faces if len(face.verts) == len(vertices))
    return any(set(face.verts) == set(vertices) for face in alike)


def _count_crossing(edit: MeshEdit) -> Steps[int]:
    """How many new faces meet a face with which they share no vertex."""
    with edit.as_mesh() as source:
        mesh, triangles = read_geometry(source), read_triangles(source)
    return len((yield from crossing_faces(mesh, triangles, edit.geometry.count("FACE"))))


def _cycles(edges: list[BMEdge]) -> Iterator[tuple[list[BMVert], list[BMEdge]]]:
    """Simple cycles along these edges, as vertices and the edge that leaves each.

    A border that touches itself gives several, and its dead ends give none.
    """
    unused = set(edges)
    for start in edges:
        # The path so far: by vertex, the edge that led to it.
        path: dict[BMVert, Any] = {start.verts[0]: None} if start in unused else {}
        while path:
            vertex = next(reversed(path))
            if (edge := next(filter(unused.__contains__, vertex.link_edges), None)) is None:
                path.popitem()
                continue
            unused.remove(edge)
            if (reached := edge.other_vert(vertex)) not in path:
                path[reached] = edge
                continue
            vertices, sides = [reached], [edge]
            while next(reversed(path)) is not reached:
                vertex, edge = path.popitem()
                vertices.append(vertex)
                sides.append(edge)
            yield vertices, sides


def _add_lid(
    edit: MeshEdit, vertices: list[BMVert], sides: list[BMEdge], plain: list[Any]
) -> BMFace:
    """Its corners copy the UVs and the `plain` layers. Multires detail would not fit it."""
    outside = [side.link_loops[0] for side in sides]
    along = sum(loop.vert is vertex for loop, vertex in zip(outside, vertices, strict=True))
    neighbors = dict(zip(sides, outside, strict=True))
    keep_fans_apart(edit, sides)
    # Faces that agree run along their shared edge in opposite directions.
    face = edit.bm.faces.new(
        vertices[::-1] if 2 * along > len(sides) else vertices, outside[0].face
    )
    # Blender requires a face to be hidden if any of its edges or vertices is.
    face.hide = any(side.hide for side in sides) or any(vertex.hide for vertex in vertices)
    uv_maps = edit.bm.loops.layers.uv.values()
    for loop in face.loops:
        neighbor = neighbors[loop.edge]
        source = neighbor if neighbor.vert is loop.vert else neighbor.link_loop_next
        for layer in plain:
            loop[layer] = source[layer]
        for layer in uv_maps:
            loop[layer].uv = source[layer].uv
    return face
