"""The pieces of a mesh, and how a file says that one stands for another."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array, indices, inverse, occurrence, stable_order
from ..damage import require
from ..entropy.integers import read_bounded, write_integers
from ..entropy.stream import Reader, Writer
from ..entropy.symbols import as_feature


@dataclass(frozen=True, eq=False)
class Pieces:
    """By piece: its first corner, and its model. Pieces of one model have matching corners."""

    first_corners: Array
    model: Array

    @cached_property
    def rank(self) -> Array:
        """By piece: how many of its model come before it."""
        return occurrence(self.model)

    @property
    def has_repeats(self) -> bool:
        return bool(self.rank.any())


def write_originals(writer: Writer, original: Array, pieces: Pieces) -> None:
    """`original` is by piece: itself, or an earlier one of its model that is its own original."""
    later = pieces.rank > 0
    choice = (pieces.rank[original] + 1) * (original != indices(len(original)))
    write_integers(writer, choice[later], [as_feature(pieces.model[later])])


def read_originals(reader: Reader, pieces: Pieces) -> Array:
    original, later = indices(len(pieces.model)), np.flatnonzero(pieces.rank)
    rank = pieces.rank[later]
    choice = read_bounded(reader, len(later), rank, [as_feature(pieces.model[later])])
    by_model = stable_order(pieces.model)
    original[later] = by_model[inverse(by_model)[later] - np.where(choice, rank + 1 - choice, 0)]
    require(np.array_equal(original[original], original), "a piece copies a copy")
    return original
