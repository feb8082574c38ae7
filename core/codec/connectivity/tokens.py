"""What the valence code says of a vertex, and the context that it says it in."""

from functools import cache

import numpy as np

from ...arrays import Array
from ...surface.closure import FACE_CENTRE, HOLE_CENTRE, REAL

NOT_FREE = 0
# By token from 1: the role, the least valence, and the class that it has as a context.
_KINDS = (
    *(
        (REAL, valence, min(valence - 3, 7 + (valence > 10) + (valence > 12)))
        for valence in range(3, 20)
    ),
    *((FACE_CENTRE, valence, 10 + min(valence - 4, 3)) for valence in range(4, 10)),
    (HOLE_CENTRE, 3, 14),
    (HOLE_CENTRE, 4, 14),
    (HOLE_CENTRE, 5, 15),
)
ROLE, LEAST_VALENCE, CLASS = np.array([(REAL, 3, 0), *_KINDS], np.int32).T
TOP_TOKEN = len(_KINDS)
# The last token of each role stands for any higher valence too; the excess is sent apart.
OPEN_ENDED = np.append(ROLE[1:] != ROLE[:-1], True)

# A corner's state is its class, plus this once it has been found not free.
WAS_BLOCKED = 16
# A context's key is the place in this shape of: the situation, the corner's class, and the states
# to the right and to the left.
KEY_SHAPE = (5, WAS_BLOCKED, 2 * WAS_BLOCKED, 2 * WAS_BLOCKED)
# Situations 0 to 2: the first of 1, 2 or more exterior edges. Then the last, or one in between.
LAST, BETWEEN = 3, 4
FEATURE_COUNT = 9


def tokens_for(role: Array, valence: Array) -> Array:
    last = np.flatnonzero(OPEN_ENDED)
    tokens: Array = (last[role] - np.maximum(LEAST_VALENCE[last][role] - valence, 0)).astype(
        np.uint8
    )
    return tokens


@cache
def features_by_key() -> Array:
    situation, centre, *states = np.indices(KEY_SHAPE).reshape(4, -1)
    (right_blocked, left_blocked), (right, left) = np.divmod(states, WAS_BLOCKED)
    low, high, blocked = (
        np.minimum(left, right),
        np.maximum(left, right),
        right_blocked + left_blocked,
    )
    features = (situation, centre, right, left, low, high, low + high, low + high + centre, blocked)
    return np.array(features, np.uint8)
