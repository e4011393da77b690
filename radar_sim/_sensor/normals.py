"""NumPy's own normal numbers, bit for bit, several times faster.

NumPy calls its generator through a pointer, and branches on each number's sign. Here SFC64 and
Marsaglia and Tsang's ziggurat share one loop. A stream is the four words of SFC64's state.
"""

import math
from typing import Any

import numpy as np
from numba.extending import overload, register_jitable

from radar_sim._compile.algebra import Array
from radar_sim._compile.jit import kernel

_TAIL_FROM, _TAIL_SCALE = 3.6541528853610088, 0.27366123732975828
_WORD = np.uint64


def words_of(bits: np.random.SFC64) -> Array:
    return np.asarray(bits.state["state"]["state"])


def _numpys(bits: np.random.SFC64, words: Any) -> np.random.Generator:
    bits.state = {**bits.state, "state": {"state": np.array(words, _WORD)}}
    return np.random.Generator(bits)


def _layer_steps() -> Array:
    """NumPy does not publish its table, so it is made to draw the first step of every layer."""
    bits = np.random.SFC64(0)
    return np.array([_numpys(bits, [k | 1 << 9, 0, 0, 0]).standard_normal() for k in range(256)])


_STEPS = _layer_steps()
_EDGES = _STEPS * 2.0**52
_HEIGHTS = np.append(1.0, np.exp(-(_EDGES[1:] ** 2) / 2))
_SURELY_UNDER = np.array([_EDGES[-1], 0, *_EDGES[1:-1]])


@kernel
def fill_normal(words: Array, out: Array) -> None:
    """As `Generator.standard_normal(out=out)`, for one dimension. `words` move on."""
    _fill(words, out)


def _fill(words: Array, out: Array) -> None:
    """This body serves without numba."""
    bits = np.random.SFC64(0)
    _numpys(bits, words).standard_normal(out=out)
    words[:] = words_of(bits)


@overload(_fill, strict=False)
def _compiled_fill(words: Any, out: Any) -> Any:
    def fill(words: Any, out: Any) -> None:
        state, filled = (words[0], words[1], words[2], words[3]), 0
        while filled < len(out):
            word, state = _next_word(state)
            layer, bits = word & _WORD(255), np.int64(word)
            size, is_kept = (bits >> 9 & 2**52 - 1) * _STEPS[layer], True
            sign = 1 - (bits >> 7 & 2)
            if size >= _SURELY_UNDER[layer] and layer:
                share, state = _next_uniform(state)
                low, high = _HEIGHTS[layer], _HEIGHTS[np.int64(layer) - 1]
                is_kept = (high - low) * share + low < math.exp(-size * size / 2)
            elif size >= _SURELY_UNDER[layer]:
                size, state = _from_the_tail(state)
                sign = 1 - (bits >> 16 & 2)
            out[filled] = sign * size
            filled += is_kept
        words[0], words[1], words[2], words[3] = state

    return fill


@register_jitable
def _next_word(state: Any) -> Any:
    a, b, c, count = state
    word, turned = a + b + count, c << _WORD(24) | c >> _WORD(40)
    return word, (b ^ b >> _WORD(11), c + (c << _WORD(3)), turned + word, count + _WORD(1))


@register_jitable
def _next_uniform(state: Any) -> Any:
    word, state = _next_word(state)
    return (word >> _WORD(11)) * 2.0**-53, state


@register_jitable
def _from_the_tail(state: Any) -> Any:
    while True:
        first, state = _next_uniform(state)
        second, state = _next_uniform(state)
        beyond = -_TAIL_SCALE * math.log1p(-first)
        if -2 * math.log1p(-second) > beyond * beyond:
            return _TAIL_FROM + beyond, state
