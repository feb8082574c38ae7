"""Dead-end cuts that keep a disc a disc, added only where an unwrap would lose faces without them.

The shortest cut is not enough. A limb with no seam shrinks until its faces are finer than 32-bit
UVs can tell apart. And at a cluster of spikes angle-based flattening diverges, whereupon Blender
falls back on a method that collapses whole regions of a large disc.
"""

import numpy as np

from ..arrays import Array, run_heads, run_sizes
from ..steps import Steps, stage
from ..surface.components import least_connected
from .distortion import shrinkage, strain
from .network import Network, least_of_each
from .paths import shortest_paths
from .shape import Shape

# Logs of ratios of lengths. UVs merge near 16.6; the rest is room for the error of the estimate.
_TOO_FINE, _HARMLESS_SHRINKAGE = 11.0, 3.0
_LIMB_ROUNDS = 6

# An angle that must lose all of itself upsets the solver; then others are relieved as well.
_UPSETTING_STRAIN, _HARMLESS_STRAIN = 1.0, 0.5
# Smaller discs come through the fallback unharmed.
_LARGE_DISC = 2_000
# Cuts to spikes make the seams of a piece at most this much longer.
_SPIKE_ALLOWANCE = 0.4
_SPIKE_ROUNDS = 6


def relief_cuts(
    network: Network, shape: Shape, cut: Array, holes: Array, is_open_to: Array
) -> Steps[Array]:
    """The links of `cut`, and more. New cuts lead from it, or from `holes`, to nodes `is_open_to`."""
    cut = yield from stage(_cut_up_limbs(network, shape, cut, holes, is_open_to), 0, 0.6)
    return (yield from stage(_cut_to_spikes(network, shape, cut, holes, is_open_to), 0.6, 1))


def _rim(network: Network, cut: Array, holes: Array) -> Array:
    """By node."""
    on_rim: Array = network.degrees(cut) > 0
    on_rim[holes] = True
    return on_rim


def _cut_up_limbs(
    network: Network, shape: Shape, cut: Array, holes: Array, is_open_to: Array
) -> Steps[Array]:
    """One cut to the tip of each limb in a round: it relieves the other fingers of a hand too."""
    tails, heads = network.tail[0::2], network.tail[1::2]
    for done in range(_LIMB_ROUNDS):
        start, middle, end = (1 - 0.5 ** (done + part) for part in (0, 0.7, 1))
        rim = np.flatnonzero(_rim(network, cut, holes))
        shrink = yield from stage(shrinkage(network, shape, rim), start, middle)
        is_shrunk = shrink > _HARMLESS_SHRINKAGE
        is_lost = is_shrunk & is_open_to & (shrink + shape.fineness > _TOO_FINE)
        if not is_lost.any():
            break
        within = is_shrunk[tails] & is_shrunk[heads]
        limb = least_connected(network.node_count, tails[within], heads[within])
        nodes = np.flatnonzero(np.isin(limb, limb[is_lost]) & is_open_to)
        tips = nodes[least_of_each(limb[nodes], -shrink[nodes])]
        forest = yield from stage(shortest_paths(network, rim), middle, end)
        cut = np.concatenate([cut, forest.links_to(network, tips)])
    return cut


def _cut_to_spikes(
    network: Network, shape: Shape, cut: Array, holes: Array, is_open_to: Array
) -> Steps[Array]:
    """The worst spikes first, with a further part of the allowance in each round."""
    piece = network.piece
    first_cost = network.cost_by_piece(cut)
    is_at_risk = (np.bincount(piece) >= _LARGE_DISC) & (first_cost > 0)
    for done in range(_SPIKE_ROUNDS if is_at_risk.any() else 0):
        start, middle, end = ((done + part) / _SPIKE_ROUNDS for part in (0, 0.6, 1))
        on_rim = _rim(network, cut, holes)
        strains = is_open_to * (yield from stage(strain(shape, ~on_rim), start, middle))
        if not done:
            is_at_risk &= np.bincount(piece, strains > _UPSETTING_STRAIN) > 0
        spikes = _peaks(network, strains, is_at_risk[piece] & (strains > _HARMLESS_STRAIN))
        if not len(spikes):
            break
        forest = yield from stage(shortest_paths(network, np.flatnonzero(on_rim)), middle, end)
        allowed = first_cost * (1 + _SPIKE_ALLOWANCE * end) - network.cost_by_piece(cut)
        spikes = spikes[np.lexsort((-strains[spikes], piece[spikes]))]
        is_afforded = _running_sums(forest.distance[spikes], piece[spikes]) <= allowed[piece[spikes]]
        cut = np.concatenate([cut, forest.links_to(network, spikes[is_afforded])])
    return cut


def _peaks(network: Network, values: Array, is_candidate: Array) -> Array:
    """The candidates that have no neighbour with a higher value."""
    arcs = np.flatnonzero(is_candidate[network.tail])
    tails = network.tail[arcs]
    return np.setdiff1d(tails, tails[values[network.head[arcs]] > values[tails]])


def _running_sums(values: Array, labels: Array) -> Array:
    """Cumulative sums that begin afresh with each run of equal labels."""
    sums, heads = np.cumsum(values), run_heads(labels)
    running: Array = sums - np.repeat((sums - values)[heads], run_sizes(heads))
    return running
