"""Encode symbols in tiers, from the last to the first, with as many lanes as the bits allow."""

import numpy as np

from ....arrays import Array
from ...entropy.bits import Bits
from ...entropy.tiers import (
    LOWEST_STATE,
    MAX_TIERS,
    PRECISION,
    STATE_BITS,
    TOTAL,
    WORD_BITS,
    put_back_states,
    read_states,
)
from .bits import BitWriter

# numpy needs some dozens of lanes to beat a loop, and with very many it leaves the cache.
_FEWEST_LANES, _MOST_LANES = 32, 4096
# Another tier pays only if it takes over more than this many symbols of one lane, or steps of many.
_SYMBOLS_WORTH_A_TIER, _STEPS_WORTH_A_TIER = 1200, 40
_CEILING_SHIFT = 2 * WORD_BITS - PRECISION


def write_tiers(
    writer: BitWriter, frequencies: Array, entries: Array, rest: BitWriter, bits_each: float
) -> None:
    """Write the symbols with these entries, which take about `bits_each`, and then the `rest`."""
    data, size = rest.packed()
    room = (WORD_BITS * len(entries) + STATE_BITS * _MOST_LANES) // 8
    bits = Bits(bytes(room) + data + bytes(STATE_BITS))
    bits.skip(8 * room)
    end, remaining = bits.position + size, len(entries)
    tiers: list[tuple[int, int]] = []
    table = np.stack([(np.cumsum(frequencies) - frequencies) % TOTAL, frequencies])
    while remaining:
        lanes, count = _next_tier(end - bits.position, remaining, bits_each)
        count = remaining if len(tiers) == MAX_TIERS - 1 else count
        states = read_states(bits, lanes)
        end = max(end, bits.position)
        encode = _encode_one_lane if lanes == 1 else _encode_lanes
        words = encode(states, table, entries[remaining - count : remaining])
        bits.put_back(words.astype("<u2").tobytes(), WORD_BITS * len(words))
        put_back_states(bits, states)
        tiers.insert(0, (lanes, count // lanes))
        remaining -= count
    writer.number(len(tiers) - 1)
    for lanes, _ in tiers:
        writer.number(lanes - 1)
    for _, steps in tiers[1:]:
        writer.number(steps)
    writer.long_bits(bits.bits(width := end - bits.position), width)


def _next_tier(available: int, remaining: int, bits_each: float) -> tuple[int, int]:
    """The next tier's numbers of lanes and symbols, given the bits `available` for states."""
    lanes = min(available // STATE_BITS, _MOST_LANES, remaining // 8)
    if lanes < _FEWEST_LANES:
        count = int((1.3 * _FEWEST_LANES * STATE_BITS - available) / bits_each)
        is_last = remaining < max(count, 0) + _SYMBOLS_WORTH_A_TIER
        return 1, remaining if is_last else count
    # These steps about triple the bits, and so the lanes.
    steps = int(2 * STATE_BITS / bits_each) + 1
    is_last = lanes == _MOST_LANES or remaining < lanes * (steps + _STEPS_WORTH_A_TIER)
    return lanes, remaining if is_last else lanes * steps


def _encode_one_lane(states: Array, table: Array, entries: Array) -> Array:
    """Updates `states`, and returns the words. `table` has each entry's start and size."""
    state, words = states.item(), []
    for start, size in zip(*table.take(entries[::-1], axis=1).tolist(), strict=True):
        if state >= size << _CEILING_SHIFT:
            words.append(state % LOWEST_STATE)
            state >>= WORD_BITS
        state += state // size * (TOTAL - size) + start
    states[0] = state
    return np.array(words[::-1], np.int64)


def _encode_lanes(states: Array, table: Array, entries: Array) -> Array:
    # States fit 32 bits, in which dividing is quicker.
    starts, sizes = table.astype(np.uint32).take(entries, 1, None, "wrap")
    # For a size of TOTAL the shift wraps to 0, and taking 1 off gives the highest 32-bit number.
    highest, others = (sizes << _CEILING_SHIFT) - 1, TOTAL - sizes
    narrow, words, word_bits = states.astype(np.uint32), [], np.array(WORD_BITS, np.uint32)
    for first in reversed(range(0, len(entries), len(states))):
        size = sizes[step := slice(first, first + len(states))]
        state = narrow[: len(size)]
        full = (state > highest[step]).nonzero()[0]
        words.append(spilled := state[full])
        state[full] = spilled >> word_bits
        state += state // size * others[step] + starts[step]
    states[:] = narrow
    return np.concatenate(words[::-1])
