"""Compare what two meshes hold, bit for bit, however their elements are numbered.

Every element gets a hash of its own values and, over a few rounds, of its surroundings. So two
vertices in one place are still told apart by the faces and edges that use them.
"""

import numpy as np

DOMAINS = ("POINT", "EDGE", "FACE", "CORNER")
_ROUNDS = 3


def assert_same_content(expected, actual):
    """Faces count as cycles with their winding; a quad must also keep its diagonal."""
    assert _described(actual) == _described(expected)
    for domain, one, other in zip(DOMAINS, hashes(expected), hashes(actual), strict=True):
        assert len(one) == len(other), f"{len(other)} of {domain} came back for {len(one)}"
        assert np.array_equal(np.sort(one), np.sort(other)), f"the content of {domain} differs"


def assert_identical(expected, actual):
    """The same arrays in the same order."""
    assert _described(actual) == _described(expected)
    for field in ("positions", "face_sizes", "corner_verts", "edges"):
        assert getattr(actual, field).tobytes() == getattr(expected, field).tobytes(), field
    for one, other in zip(_by_name(expected), _by_name(actual), strict=True):
        assert one.values.tobytes() == other.values.tobytes(), one.name


def hashes(mesh):
    """By domain, a hash of each element."""
    own = {domain: np.zeros(mesh.count(domain), np.uint64) for domain in DOMAINS}
    for domain, values in [("POINT", mesh.positions)] + [
        (a.domain, a.values) for a in _by_name(mesh)
    ]:
        for column in np.atleast_2d(values.view(f"u{values.itemsize}").T):
            own[domain] = _mix(own[domain], column)
    sizes = np.repeat(mesh.face_sizes, mesh.face_sizes)
    face = np.repeat(np.arange(len(mesh.face_sizes)), mesh.face_sizes)
    starts = (np.cumsum(mesh.face_sizes) - mesh.face_sizes)[face]
    place = np.arange(len(face)) - starts
    following = starts + (place + 1) % sizes
    vertex = own["POINT"]
    corner = _mix(own["CORNER"], place % np.where(sizes > 4, sizes, sizes - 2))
    for _ in range(_ROUNDS):
        corner = _mix(corner, vertex[mesh.corner_verts])
        corner = _mix(corner, corner[following])
        faces = _mix(own["FACE"], _sums(face, corner, len(mesh.face_sizes)))
        edges = _mix(own["EDGE"], vertex[mesh.edges].sum(axis=1, dtype=np.uint64))
        vertex = _mix(vertex, _sums(mesh.corner_verts, _mix(corner, faces[face]), len(vertex)))
        vertex = _mix(vertex, _sums(mesh.edges.ravel(), np.repeat(edges, 2), len(vertex)))
    return vertex, edges, faces, corner


def _by_name(mesh):
    return sorted(mesh.attributes, key=lambda attribute: (attribute.name, attribute.kind))


def _described(mesh):
    return [(a.name, a.domain, a.kind, a.values.dtype, a.values.shape) for a in _by_name(mesh)]


def _mix(state, values):
    mixed = state * np.uint64(0xD1342543DE82EF95) + values.astype(np.uint64) + np.uint64(1)
    mixed = (mixed ^ mixed >> np.uint64(31)) * np.uint64(0x94D049BB133111EB)
    return mixed ^ mixed >> np.uint64(29)


def _sums(owners, values, count):
    sums = np.zeros(count, np.uint64)
    np.add.at(sums, owners, values)
    return sums
