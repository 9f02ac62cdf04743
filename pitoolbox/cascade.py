"""The interval cascade: donors and recipients on one scale, with surplus passed downwards.

Nothing here knows of heat or mass.
"""

import math
from dataclasses import dataclass

import numpy as np

from pitoolbox.columns import Flags, Floats, Indices
from pitoolbox.errors import InputError

EPS = float(np.finfo(np.float64).eps)
#: No flow above this share of the total load is ever taken for zero.
LARGEST_ZERO = 1e-10


@dataclass(frozen=True, eq=False)
class Cascade:
    """The intervals of a problem from the top down, and what flows between them.

    A load that sits on one level has an interval of no width, so that level stands twice.
    """

    #: The N bounds of the intervals, descending.
    levels: Floats
    #: What the donors give in each of the N - 1 intervals.
    donor_load: Floats
    #: What the recipients take in each interval.
    recipient_load: Floats
    #: What passes down each bound once the least supply is added at the top.
    flow: Floats

    @property
    def deficit(self) -> float:
        """The least that must be supplied at the top."""
        return float(self.flow[0])

    @property
    def surplus(self) -> float:
        """The least that must be removed at the bottom."""
        return float(self.flow[-1])

    @property
    def exchanged(self) -> float:
        """The most that donors can pass to recipients."""
        given, taken = float(self.donor_load.sum()), float(self.recipient_load.sum())
        amount = given - self.surplus if given <= taken else taken - self.deficit
        return amount if amount > 64 * EPS * (given + taken) else 0.0

    @property
    def pinch_indices(self) -> Indices:
        """The bounds that nothing passes. An end of the cascade that needs nothing is not one."""
        closed = self.flow == 0
        for end in (0, -1):
            if self.flow[end] == 0:
                closed &= self.levels != self.levels[end]
        found = np.flatnonzero(closed)
        return found.compress(np.diff(self.levels[found], prepend=math.inf) != 0)

    @property
    def pinches(self) -> Floats:
        """The level of every pinch, highest first."""
        return self.levels[self.pinch_indices]


def running_sum(steps: Floats) -> Floats:
    """``cumsum`` that loses no small term beside a huge one that comes and goes.

    Each step is split into a multiple of one quantum, whose sums are exact, and a tiny rest.

    >>> float(running_sum(np.array([1e-3, 1e15, -1e15]))[-1])
    0.001
    """
    grid = 4.0 * float(np.abs(steps).sum())
    coarse = (steps + grid) - grid
    total: Floats = coarse.cumsum() + (steps - coarse).cumsum()
    return total


def _sorted_ends(ends: Floats, shift: Floats) -> tuple[Indices, Floats, Floats, Floats]:
    """The shifted ends in descending order: the order, values, exact gaps and rounding of each."""
    value = ends + shift
    # What the sum lost (Knuth's two-sum) matters to a stream that spans a millionth of a degree.
    taken = value - ends
    lost = (ends - (value - taken)) + (shift - taken)
    order = np.lexsort((-lost, -value)) if lost.any() else np.argsort(-value)
    value, lost = value[order], lost[order]
    gap = (value[:-1] - value[1:]) + (lost[:-1] - lost[1:])
    return order, value, gap, 2 * EPS * (np.abs(ends) + np.abs(shift))[order]


def _rate_below(rate: Floats, order: Indices) -> Floats:
    """The summed rate of the rows that are present below each end but the last."""
    steps = np.concatenate((rate, -rate))[order]
    present = np.sign(steps).cumsum()[:-1] > 0
    return np.where(present, running_sum(steps)[:-1], 0.0)


def cascade(
    start: Floats, end: Floats, load: Floats, is_donor: Flags, shift: Floats | float = 0.0
) -> Cascade:
    """Cascade loads that are each spread evenly from ``start + shift`` to ``end + shift``.

    Ends that differ only by rounding are one level. The inputs are taken as checked.
    """
    used = load > 0
    if not used.any():
        return Cascade(np.zeros(1), np.zeros(0), np.zeros(0), np.zeros(1))
    upper, lower = np.maximum(start, end)[used], np.minimum(start, end)[used]
    shifts = np.broadcast_to(shift, used.shape)[used]
    load, is_donor = load[used], is_donor[used]
    total = float(load.sum())
    if not total < 1e290:
        raise InputError("the loads are too large to add up: give them in a larger unit")

    order, value, gap, blur = _sorted_ends(np.concatenate((upper, lower)), np.tile(shifts, 2))
    blur = blur[:-1] + blur[1:]
    opens_level = np.concatenate(([True], gap > blur))
    first = np.flatnonzero(opens_level)
    level_of = np.empty(len(order), dtype=np.intp)
    level_of[order] = opens_level.cumsum() - 1
    top, bottom = level_of[: len(load)], level_of[len(load) :]

    on_a_level = top == bottom
    rate = np.divide(load, upper - lower, out=np.zeros(len(load)), where=~on_a_level)
    rates = [_rate_below(rate * side, order) for side in (is_donor, ~is_donor)]
    points = [
        np.bincount(top, load * (on_a_level & side), len(first)) for side in (is_donor, ~is_donor)
    ]
    spread = np.concatenate(([0.0], ((rates[0] - rates[1]) * gap).cumsum()))
    doubt = np.concatenate(([0.0], ((rates[0] + rates[1]) * blur).cumsum()))[first]

    # Each level has a bound above its point loads and, if it has any, one below them.
    kept = np.column_stack((np.ones(len(first), bool), points[0] + points[1] > 0)).ravel()
    below = (points[0] - points[1]).cumsum()
    above = np.concatenate(([0.0], below[:-1]))
    at_level = np.minimum.reduceat(spread, first)
    surplus = np.column_stack((at_level + above, at_level + below)).ravel()[kept]
    lowest = min(float(surplus.min()), 0.0)
    doubt = np.repeat(doubt, 2)[kept]
    doubt = np.abs(doubt - doubt[surplus.argmin()]) + 16 * EPS * total
    surplus[0], surplus[-1] = 0.0, spread[-1] + below[-1]
    flow = surplus - lowest
    flow[flow <= np.minimum(doubt, LARGEST_ZERO * total)] = 0.0

    def interval_loads(side: int) -> Floats:
        between = np.add.reduceat(np.append(rates[side] * gap, 0.0), first)
        loads = np.column_stack((points[side], between)).ravel()
        return np.asarray(loads[np.roll(kept, -1)][:-1], dtype=np.float64)

    return Cascade(np.repeat(value[first], 2)[kept], interval_loads(0), interval_loads(1), flow)


def composite(start: Floats, end: Floats, load: Floats) -> tuple[Floats, Floats]:
    """One side's composite curve from the bottom up: the summed load, and the level of each."""
    if not (load > 0).any():
        return np.zeros(0), np.zeros(0)
    side = cascade(start, end, load, np.ones(len(load), dtype=bool))
    return np.concatenate(([0.0], side.donor_load[::-1].cumsum())), side.levels[::-1]


def share_above(start: Floats, end: Floats, bounds: Floats) -> Floats:
    """The share of each row's load that lies above each of a cascade's `bounds`, rows by bounds.

    A row on one level counts from the second bound of that level.
    """
    upper, lower = np.maximum(start, end)[:, None], np.minimum(start, end)[:, None]
    blur = 16 * EPS * max(float(np.abs(bounds).max()), 1e-300)
    second = np.diff(bounds, prepend=math.inf) == 0
    point = upper - lower <= blur
    share = np.clip((upper - bounds) / np.where(point, 1.0, upper - lower), 0.0, 1.0)
    share[bounds >= upper - blur] = 0.0
    share[bounds <= lower + blur] = 1.0
    share[point & (bounds >= upper - blur) & ~second] = 0.0
    return share
