"""The best duties and split fractions of one structure, by a quasi-Newton method (BFGS)."""

import math

from pitoolbox.network.search.balance import follow_tree, number_joints, other_end, repair, size_of
from pitoolbox.network.search.cost import evaluate
from pitoolbox.network.search.records import (
    BEFORE,
    DIRECTION,
    FREE,
    GRADIENT,
    LEAF,
    PRODUCT,
    SCALE,
    Array,
    Work,
    compiled,
    is_pipe,
)
from pitoolbox.network.search.structure import remove

#: What a descent returns in place of a unit that ran empty.
SETTLED, HOPELESS = -1, -2


@compiled
def _gradient(arcs: Array, size: int, work: Work) -> None:
    """By the free duties, through the price of heat on each stream, and by the log weights."""
    settings, party, gradient = work.settings[0], work.party, work.vector[GRADIENT]
    for node in range(len(party)):
        party[node].left = 0.0
    for k in range(settings.leaves - 1, -1, -1):
        node = work.index[LEAF, k]
        unit = party[node].edge
        beyond = party[other_end(arcs, unit, node, settings.streams)]
        party[node].left = arcs[2 * unit].d_duty - beyond.left
    for k in range(size):
        j = work.index[FREE, k]
        arc = arcs[j]
        if k < settings.free:
            slope = arc.d_duty - party[arc.party].left - party[arcs[j + 1].party].left
        else:
            source = work.joint[arc.source]
            slope = arc.d_weight - source.d_share * arc.flow / source.flow
        gradient[k] = slope * work.vector[SCALE, k]


@compiled
def _update(size: int, length: float, fresh: bool, work: Work) -> bool:
    """Learn from the last step, and say whether the inverse Hessian is still only a guess."""
    step, change, product = work.vector[DIRECTION], work.vector[BEFORE], work.vector[PRODUCT]
    inverse, curvature, square = work.hessian, 0.0, 0.0
    for i in range(size):
        step[i], change[i] = length * step[i], work.vector[GRADIENT, i] - change[i]
        curvature, square = curvature + step[i] * change[i], square + change[i] * change[i]
    if curvature <= 0:  # concave here, so stride on
        for i in range(size):
            for j in range(size):
                inverse[i, j] *= 3.0
        return fresh
    bend = 0.0
    for i in range(size):
        if fresh:
            inverse[i, i] = 3 * curvature / square
        total = 0.0
        for j in range(size):
            total += inverse[i, j] * change[j]
        product[i], bend = total / curvature, bend + total * change[i]
    factor = (1 + bend / curvature) / curvature
    for i in range(size):
        a, b = factor * step[i] - product[i], step[i]
        for j in range(size):
            inverse[i, j] += a * step[j] - b * product[j]
    return False


@compiled
def _aim(arcs: Array, count: int, size: int, work: Work) -> tuple[float, float, int]:
    """Set the direction. Return its slope, the longest step, and the unit that this empties."""
    settings, gradient, direction = work.settings[0], work.vector[GRADIENT], work.vector[DIRECTION]
    slope, largest = 0.0, 1e-300
    for i in range(size):
        total = 0.0
        for j in range(size):
            total -= work.hessian[i, j] * gradient[j]
        direction[i], work.vector[BEFORE, i] = total, gradient[i]
        slope, largest = slope + total * gradient[i], max(largest, abs(total))
        arc = arcs[work.index[FREE, i]]
        if i < settings.free:
            arc.step = total * work.vector[SCALE, i]
    follow_tree(arcs, settings.free, 0.0, work)
    length, emptied = min(1.0, 0.5 / largest), SETTLED
    for unit in range(count):
        hot = arcs[2 * unit]
        hot.origin = hot.duty
        if is_pipe(arcs, unit):
            hot.step = 0.0
        elif hot.duty + length * hot.step <= 1e-4 * hot.duty:
            length, emptied = -(1 - 1e-4) * hot.duty / hot.step, unit
    return slope, length, emptied


@compiled
def _descend(
    arcs: Array, count: int, bar: float, precision: float, work: Work
) -> tuple[float, int]:
    settings, size = work.settings[0], number_joints(arcs, count, work)
    cost = evaluate(arcs, count, work)
    for k in range(size):
        j = work.index[FREE, k]
        work.vector[SCALE, k] = size_of(arcs, j // 2, work.party) if k < settings.free else 3.0
    restart, fresh, pace, violated = True, True, 0.0, settings.violated
    _gradient(arcs, size, work)
    for iteration in range((30 + 12 * size) * (size > 0)):
        if restart:
            steepest = 1e-300
            for i in range(size):
                steepest = max(steepest, abs(work.vector[GRADIENT, i]))
            for i in range(size):
                for j in range(size):
                    work.hessian[i, j] = (0.15 if violated else 0.04) / steepest * (i == j)
            fresh = True
        slope, length, emptied = _aim(arcs, count, size, work)
        if not -slope > precision:
            break
        taken, trial = 0.0, cost
        for attempt in range(12):
            length *= attempt < 11
            for unit in range(count):
                arcs[2 * unit].duty = arcs[2 * unit].origin + length * arcs[2 * unit].step
            for k in range(settings.free, size):
                rate = work.vector[DIRECTION, k] * work.vector[SCALE, k]
                arcs[work.index[FREE, k]].weight *= math.exp((length - taken) * rate)
            taken, trial = length, evaluate(arcs, count, work)
            if trial <= cost + 1e-4 * length * slope or not length:
                break
            lowest = -slope * length / (2 * (trial - cost - slope * length))
            length, emptied = length * (min(lowest, 0.5) if lowest > 0.1 else 0.1), SETTLED
        gain, cost = cost - trial, trial
        if emptied >= 0 or not length:
            return cost, emptied
        # Give up on a structure that, at this pace, will not get under the bar.
        pace = max(gain, 0.6 * pace)
        if iteration > 1 and cost - 8 * pace > bar:
            return cost, HOPELESS
        _gradient(arcs, size, work)
        restart, violated = violated and not settings.violated, violated and settings.violated
        fresh = _update(size, length, fresh, work)
    return cost, SETTLED


@compiled
def optimise(
    arcs: Array, count: int, bar: float, precision: float, work: Work
) -> tuple[float, int]:
    """The cost and count of a balanced network at its best. Units that run empty are removed."""
    for _ in range(count + 1):
        cost, emptied = _descend(arcs, count, bar, precision, work)
        for k in range(2 * count):
            if 0 <= arcs[k].party < work.settings[0].streams:
                arcs[k].weight = max(arcs[k].flow, 1e-6)
                if emptied == SETTLED and is_pipe(arcs, k // 2) and arcs[k].flow < 0.004:
                    emptied = k // 2
        if emptied < 0:
            return cost, count
        for unit in range(count):
            arcs[2 * unit].rank = arcs[2 * unit].duty
        count = repair(arcs, remove(arcs, count, emptied, work), work)
        if count < 0:
            break
    return math.inf, 0
