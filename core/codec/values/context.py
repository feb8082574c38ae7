"""What encoder and decoder both know of some elements before any of their values is coded."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...arrays import Array, indices, inverse, occurrence, stable_order
from ..damage import require
from ..entropy.integers import read_bounded
from ..entropy.stream import Reader
from ..entropy.tree import as_feature
from .elements import Elements
from .stencil import Stencil, stencil_of


@dataclass(frozen=True, eq=False)
class Pieces:
    """By piece: its first corner and its prototype, whose instances have matching corners."""

    first_corners: Array
    prototype: Array

    @cached_property
    def rank(self) -> Array:
        """By piece: how many instances of its prototype come before it."""
        return occurrence(self.prototype)

    @property
    def has_instances(self) -> bool:
        """Some prototype has more than one instance."""
        return bool(self.rank.any())


def read_originals(reader: Reader, pieces: Pieces) -> Array:
    """By piece: the earlier instance of its prototype that it copies, or itself."""
    original, later = indices(len(pieces.prototype)), np.flatnonzero(pieces.rank)
    rank, by_prototype = pieces.rank[later], stable_order(pieces.prototype)
    choice = read_bounded(reader, len(later), rank, [as_feature(pieces.prototype[later])])
    instances_back = np.where(choice, rank + 1 - choice, 0)
    original[later] = by_prototype[inverse(by_prototype)[later] - instances_back]
    require(np.array_equal(original[original], original), "a piece copies a copy")
    return original


@dataclass(frozen=True, eq=False)
class PredictionContext:
    """`guides` has each element's quantized position, if that may guide the prediction."""

    elements: Elements
    pieces: Pieces = field(default_factory=lambda: Pieces(indices(0), indices(0)))
    guides: Array | None = None

    @cached_property
    def stencil(self) -> Stencil:
        return stencil_of(self.elements)

    def merged(self, group: Array, firsts: Array) -> "PredictionContext":
        """The context of groups of elements, given each element's group and each group's first."""
        guides = None if self.guides is None else self.guides[firsts]
        return PredictionContext(self.elements.merged(group, firsts), self.pieces, guides)

    def only(self, members: Array) -> "PredictionContext":
        return self.merged(inverse(members, self.elements.count), members)
