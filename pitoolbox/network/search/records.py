"""The arrays that the compiled search works on.

A stream is a graph of joints, numbered along its flow, and arcs between them. Unit ``u`` is the
arcs ``2u`` (hot side) and ``2u + 1`` (cold side). A pipe, which carries a cross flow, is a unit
with one side and no duty. All that reaches a joint mixes, and leaves in proportion to the weights.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])
#: A NumPy array, or one of its records, inside compiled code.
Array = Any
#: The party of a pipe's missing side.
NOBODY = -1
#: Compiled code allocates nothing, so it needs no reference counts, which would halve its speed.
OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    return cast(Function, njit(no_cpython_wrapper=True, **OPTIONS)(function))


def _record(whole: str, real: str) -> np.dtype[Any]:
    return np.dtype(
        [(n, np.int64) for n in whole.split()] + [(n, np.float64) for n in real.split()]
    )


#: The first line of each defines a network; the rest is worked out from it. A name with ``d_``
#: is the cost's derivative. A unit's duty is kept on its hot arc.
ARC = _record(
    "party start end source sink fresh",
    "duty weight flow inlet outlet d_inlet d_outlet d_duty d_weight rank step origin",
)
JOINT = _record("is_inlet", "flow heat weight d_flow d_heat d_share")
#: A party's segments run from `first` to before `last`.
PARTY = _record(
    "is_hot is_utility may_split first last joints base group degree edge",
    "duty price left",
)
SEGMENT = _record("", "start temperature slope resistance")
#: By hot and cold party. A pair that may not meet has a negative least duty.
PAIR = _record("required", "approach least")
SETTINGS = _record(
    "streams most_units constrained required arcs joints free leaves violated units pipes random",
    "fixed coefficient exponent span margin penalty cost capital gross",
)


class Model(NamedTuple):
    """A problem, which can be sent to another process."""

    party: Array
    segment: Array
    pair: Array
    settings: Array


class Work(NamedTuple):
    """A problem, and one run's room to work."""

    party: Array
    segment: Array
    pair: Array
    settings: Array
    joint: Array
    #: Rows of indices and of numbers, named below.
    index: Array
    vector: Array
    hessian: Array


ORDER, FREE, LEAF, SORTED = range(4)
SCALE, GRADIENT, BEFORE, DIRECTION, PRODUCT = range(5)


def workspace(model: Model, room: int, seed: int) -> Work:
    """For networks of up to `room` units and pipes."""
    size = 4 * room + 2 * len(model.party)
    settings = model.settings.copy()
    settings["random"] = seed
    return Work(
        model.party.copy(),
        model.segment.copy(),
        model.pair.copy(),
        settings,
        np.zeros(size, JOINT),
        np.zeros((4, size), np.int64),
        np.zeros((5, size)),
        np.zeros((2 * room, 2 * room)),
    )


@compiled
def chance(settings: Array) -> float:
    """A number between 0 and 1. The state travels with the run, so threads do not matter."""
    state = np.uint64(settings.random) * np.uint64(6364136223846793005) + np.uint64(
        1442695040888963407
    )
    settings.random = np.int64(state)
    return (np.float64(state >> np.uint64(11)) + 0.5) / 2.0**53


@compiled
def pick(settings: Array, count: int) -> int:
    return min(int(chance(settings) * count), count - 1)


@compiled
def is_pipe(arcs: Array, unit: int) -> bool:
    return bool(arcs[2 * unit].party == NOBODY or arcs[2 * unit + 1].party == NOBODY)


@compiled
def copy(source: Array, target: Array, count: int) -> None:
    for k in range(2 * count):
        target[k] = source[k]
