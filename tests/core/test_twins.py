"""Twins that are read off the fans are those that a search finds, for damaged data too."""

from functools import reduce

import numpy as np
import pytest
import shapes
from schnyder_woods.core import FormatError
from schnyder_woods.core.codec.connectivity.fans import fans_of_front
from schnyder_woods.core.codec.connectivity.twins import twins_in_fans, twins_of
from schnyder_woods.core.steps import finish
from schnyder_woods.core.surface.halfedges import from_triangles
from schnyder_woods.core.wood.conquest import Traversal
from schnyder_woods.core.wood.front import CONQUERED, PINNED, ChordEnd, Front

PLENTY = 1_000_000


def verdicts(fans):
    """What each way gives: the twins, or None if it refuses."""
    found = []
    for pair in (twins_in_fans, lambda fans: twins_of(fans.origin, len(fans.is_special))):
        try:
            found.append(pair(fans).tolist())
        except FormatError:
            found.append(None)
    return found


def conquered(triangles):
    traversal = Traversal(from_triangles(triangles)[0])
    finish(traversal.conquer(np.array([0])))
    return fans_of_front(traversal.front)


def take(front, corner, count):
    """Conquer a corner, free or not, and reach `count` new vertices."""
    left, right = front.left[corner], front.right[corner]
    front.exterior[corner] = CONQUERED
    front.order.append(corner)
    front._other_counts += corner, count
    for fresh in range(len(front.left), len(front.left) + count):
        front.left.append(left)
        front.right.append(right)
        front.exterior.append(PLENTY)
        front.left[right] = right = fresh
    front.left[right], front.right[left] = left, right


def conquered_at_random(rng):
    """The fans of a front that was advanced and cut with no regard to any surface."""
    front, vertices, handles = Front(), int(rng.integers(40)), int(rng.integers(3))
    front.pieces, front.first_conquests = [0], [0]
    front.left, front.right = [2, 0, 1], [1, 2, 0]
    front.exterior = [PINNED + PLENTY, PINNED + PLENTY, PLENTY]
    while corners := [c for c, count in enumerate(front.exterior) if 0 <= count < PINNED]:
        if handles and len(corners) > 6:
            ends = [int(rng.choice(corners))]
            for steps in rng.integers(0, 5, 3):
                ends.append(reduce(lambda c, _: front.right[c], range(steps), ends[-1]))
            front._split_and_merge(
                [ChordEnd(c, front.count(c) // (5 - i)) for i, c in enumerate(ends)]
            )
            handles -= 1
        else:
            count = min(vertices, int(rng.integers(4)) if len(corners) > 2 else 2)
            take(front, int(rng.choice(corners)), count)
            vertices -= count
    return fans_of_front(front)


@pytest.mark.parametrize("genus", range(6))
def test_a_surface_gets_the_same_twins_both_ways(genus):
    rng = np.random.default_rng(genus)
    for _ in range(10):
        quick, searched = verdicts(conquered(shapes.random_triangulation(genus, rng)))
        assert quick and quick == searched


def test_random_conquests_are_refused_both_ways_or_neither():
    rng = np.random.default_rng(0)
    results = [verdicts(conquered_at_random(rng)) for _ in range(1000)]
    assert all(quick == searched for quick, searched in results)
    assert 20 < sum(quick is None for quick, _ in results) < len(results) - 20


def test_one_wrong_vertex_on_the_front_is_refused():
    fans = conquered(shapes.split_quads(shapes.torus(12, 9)[1]))
    for corner in [*(3 * fans.firsts + 1), *(3 * fans.lasts + 2)]:
        origin = fans.origin.copy()
        origin[corner] = (origin[corner] + 50) % len(fans.is_special)
        assert verdicts(fans._replace(origin=origin)) == [None, None]
