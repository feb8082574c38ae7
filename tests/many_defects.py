"""A flat sheet with one kind of defect in every cell of a square grid."""

import numpy as np
from scenes import add_object
from shapes import mesh_of


def add_sheet_with(kind, side):
    mesh = sheet_with(kind, side)
    obj = add_object(mesh)
    if kind == "duplicate_edges":
        # One of the two faces on each pair of edges moves to the second edge.
        edges, first_duplicate = mesh.corner_edges(), len(mesh.edges) - side**2
        used, corners = np.unique(edges, return_index=True)
        keys = np.sort(mesh.edges, axis=1) @ (len(mesh.positions), 1)
        order = np.argsort(keys[used])
        originals = order[np.searchsorted(keys[used], keys[first_duplicate:], sorter=order)]
        edges[corners[originals]] = np.arange(first_duplicate, len(mesh.edges))
        obj.data.attributes[".corner_edge"].data.foreach_set("value", edges)
        obj.data.update()
    return obj


def sheet_with(kind, side):
    """It has `side` squared defects, each at a quad of its own. "holes" adds its outer border."""
    width = 2 * side + 2
    x, y = np.divmod(np.arange(width**2), width)
    positions = np.stack([x, y, 0 * x], axis=1).astype(float)
    first = np.flatnonzero((x < width - 1) & (y < width - 1))
    quads = first[:, None] + (0, width, width + 1, 1)
    is_faulty = (x[first] % 2 == 1) & (y[first] % 2 == 1)
    faulty, rest, count = quads[is_faulty], quads[~is_faulty], side**2
    added = width**2 + np.arange(4 * count).reshape(-1, 4)
    copies = positions[faulty.ravel()]
    raised = copies + np.array([0, 0, 1])

    def with_edges(points, edges):
        return mesh_of(points, quads, edges=np.vstack([mesh_of(points, quads).edges, edges]))

    match kind:
        case "holes":
            return mesh_of(positions, rest)
        case "unwelded_vertices":
            return mesh_of(np.vstack([positions, copies]), np.vstack([rest, added]))
        case "flipped_faces":
            return mesh_of(positions, np.vstack([rest, faulty[:, ::-1]]))
        case "duplicate_faces":
            return mesh_of(positions, np.vstack([quads, faulty]))
        case "degenerate_faces":
            return mesh_of(positions, [*faulty[:, [0, 1, 2, 3, 3]].tolist(), *rest.tolist()])
        case "non_manifold_vertices":
            pinched = np.c_[faulty[:, 0], added[:, 1:]]
            return mesh_of(np.vstack([positions, raised]), np.vstack([quads, pinched]))
        case "loose_vertices":
            return mesh_of(np.vstack([positions, raised[::4]]), quads)
        case "loose_edges":
            return with_edges(positions, faulty[:, ::2])
        case "duplicate_edges":
            return with_edges(positions, faulty[:, :2])
