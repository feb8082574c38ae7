"""Say which elements repeat an earlier one: copies of a cut vertex, or rows with the same value."""

import numpy as np

from ...arrays import INDEX, Array, indices, number_groups
from ..damage import require
from ..entropy.integers import estimated_bits, read_integers, write_integers
from ..entropy.stream import Reader, Writer
from .elements import Elements, less_parents, sums_to_root
from .residuals import read_residuals, write_residuals


class References:
    """`first` is, for each element, the first that equals it. Groups are numbered in order."""

    def __init__(self, first: Array, elements: Elements) -> None:
        self.group, self.firsts = number_groups(first)
        self.is_repeat = first != indices(len(first))
        self._elements = elements
        self._nearby, self._steps = False, np.zeros(0, INDEX)
        if self.is_repeat.any():
            targets = self.group[self.is_repeat]
            choices = [less_parents(targets, _guides(self.is_repeat, elements, n)) for n in (0, 1)]
            self._nearby = estimated_bits(choices[1]) < estimated_bits(choices[0])
            self._steps = choices[self._nearby]

    def bits(self) -> float:
        # The flags come in patches, which makes them about half as dear as they look.
        return estimated_bits(self._steps) + estimated_bits(self.is_repeat) / 4

    def write(self, writer: Writer) -> None:
        write_residuals(writer, self.is_repeat[:, None], self._elements)
        if self.is_repeat.any():
            writer.flag(self._nearby)
            write_integers(writer, self._steps)


def read_references(reader: Reader, elements: Elements) -> tuple[Array, Array]:
    """Each element's group, and each group's first element."""
    is_repeat = read_residuals(reader, 1, elements)[:, 0] != 0
    group = np.cumsum(~is_repeat, dtype=INDEX) - 1
    if is_repeat.any():
        guides = _guides(is_repeat, elements, reader.flag())
        targets = sums_to_root(read_integers(reader, len(guides)), guides)
        require(((targets >= 0) & (targets <= group[is_repeat])).all(), "a reference leads nowhere")
        group[is_repeat] = targets
    return group, np.flatnonzero(~is_repeat).astype(INDEX)


def _guides(is_repeat: Array, elements: Elements, nearby: int) -> Array:
    """By repeat: the repeat whose target its own is told from; a neighbour, or the one before."""
    own = indices(int(is_repeat.sum()))
    guides = own - 1
    if nearby:
        rank = np.append(np.where(is_repeat, np.cumsum(is_repeat) - 1, -1), -1)
        for neighbour in rank[elements.neighbours[::-1, is_repeat]]:
            guides = np.where((neighbour >= 0) & (neighbour < own), neighbour, guides)
    return guides
