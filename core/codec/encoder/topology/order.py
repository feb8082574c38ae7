"""Write the order section, which keeps the mesh's own numbering."""

import numpy as np

from ....arrays import Array, differences, inverse
from ...entropy.tree import as_feature
from ...topology import order
from ...topology.canonical import CanonicalTopology
from ...values.context import PredictionContext
from ..entropy import Writer, write_integers
from ..values.rows import write_rows


def write_order(writer: Writer, numbering: order.Numbering, topology: CanonicalTopology) -> None:
    index, faces = inverse(numbering.vertices), numbering.faces
    write_rows(writer, index[:, None], PredictionContext(topology.vertices), smooth=True)
    _write_faces(writer, faces, topology, index)
    sizes = topology.polygons.face_sizes
    past_lowest = (numbering.offsets - order.lowest_corners(topology, index)) % sizes
    write_integers(writer, past_lowest[faces], [as_feature(sizes[faces])])
    predicted, is_reversed = order.edges_by_first_use(topology, faces, numbering.offsets)
    _write_permutation(writer, numbering.edges, predicted)
    features = order.swap_features(topology, index, numbering.edges, is_reversed)
    writer.symbols(numbering.swapped.astype(np.uint8), features)


def _write_faces(writer: Writer, faces: Array, topology: CanonicalTopology, index: Array) -> None:
    """As jumps through the faces sorted by a vertex, or as an index on each: the shortest way."""
    trials = [type(writer)() for _ in range(len(order.FACE_KEYS) + 1)]
    for way, trial in enumerate(trials):
        trial.number(way)
    for key, trial in zip(order.FACE_KEYS, trials, strict=False):
        _write_permutation(trial, faces, order.sorted_faces(key, topology, index))
    rows = inverse(faces, topology.faces.count)[:, None]
    write_rows(trials[-1], rows, PredictionContext(topology.faces))
    writer.append(min(trials, key=lambda trial: len(trial.finish())))


def _write_permutation(writer: Writer, items: Array, predicted: Array) -> None:
    """How far each item stands from the item before, in the predicted order."""
    write_integers(writer, differences(inverse(predicted)[items], -1))
