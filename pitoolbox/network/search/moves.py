"""Random changes of structure. Each returns the new count of units, or -1 if it cannot be made."""

from pitoolbox.network.search.records import NOBODY, Array, Work, chance, compiled, is_pipe, pick
from pitoolbox.network.search.structure import (
    add,
    any_arc,
    attach,
    detach,
    idle_pipe,
    neighbours,
    remove,
)


@compiled
def _may_meet(k: int, party: int, partner: int, work: Work) -> bool:
    """Whether `party` on the side of arc `k` may meet `partner`."""
    return bool((work.pair[partner, party] if k % 2 else work.pair[party, partner]).least >= 0)


@compiled
def _partner(k: int, partner: int, work: Work) -> int:
    """A random party for the side of arc `k` that may meet `partner`."""
    for _ in range(30):
        party = pick(work.settings[0], len(work.party))
        if _may_meet(k, party, partner, work):
            return party
    return NOBODY


@compiled
def _new_unit(arcs: Array, count: int, k: int, work: Work) -> int:
    settings = work.settings[0]
    one = arcs[k].party
    other = arcs[k ^ 1].party if chance(settings) < 0.1 else _partner(k ^ 1, one, work)
    if other == NOBODY or 2 * count + 2 > len(arcs):
        return -1
    hot, cold = (other, one) if k % 2 else (one, other)
    most, way = min(work.party[hot].duty, work.party[cold].duty), chance(settings)
    duty = most if way < 0.25 else arcs[k & ~1].duty if way < 0.4 else most * chance(settings) ** 2
    count = add(
        arcs, count, hot, cold, min(duty, most), 0.3 * (max(hot, cold) >= settings.streams), work
    )
    arcs[2 * count - 2].rank = -1.0
    return count


@compiled
def _move_side(arcs: Array, count: int, k: int, party: int, work: Work) -> int:
    if party == NOBODY:
        return -1
    detach(arcs, count, k, work)
    attach(arcs, count, k, party, 0.3 * (arcs[k ^ 1].party >= work.settings[0].streams), work)
    return count


@compiled
def _trade_places(arcs: Array, k: int, j: int, work: Work) -> bool:
    """Let two units swap their places on one side."""
    a, b = arcs[k], arcs[j]
    if j == k or is_pipe(arcs, j // 2):
        return False
    if not (
        _may_meet(k, b.party, arcs[k ^ 1].party, work)
        and _may_meet(k, a.party, arcs[j ^ 1].party, work)
    ):
        return False
    a.party, b.party, a.start, b.start = b.party, a.party, b.start, a.start
    a.end, b.end, a.weight, b.weight = b.end, a.end, b.weight, a.weight
    a.inlet, b.inlet, a.outlet, b.outlet = 0.0, 0.0, 1.0, 1.0
    return True


@compiled
def _trade_streams(arcs: Array, count: int, k: int, work: Work) -> int:
    """Let two streams swap all their units."""
    one, other = arcs[k].party, _partner(k, arcs[k ^ 1].party, work)
    if other < 0 or other == one or work.party[one].may_split != work.party[other].may_split:
        return -1
    if work.party[one].is_utility != work.party[other].is_utility:
        return -1
    for j in range(k % 2, 2 * count, 2):
        if arcs[j].party == one or arcs[j].party == other:
            arcs[j].party = one + other - arcs[j].party
            if arcs[j ^ 1].party != NOBODY and not _may_meet(
                j, arcs[j].party, arcs[j ^ 1].party, work
            ):
                return -1
    return count


@compiled
def _reroute(arcs: Array, count: int, k: int, pipe: bool, work: Work) -> int:
    """Lead one end of a branch to another joint, or open a cross flow between two joints."""
    settings, arc = work.settings[0], arcs[k]
    if not work.party[arc.party].may_split or 2 * count + 2 > len(arcs):
        return -1
    leaving, arriving = neighbours(arcs, count, k)
    chosen, last = any_arc(arcs, count, arc.party, settings)
    if pipe:
        return _cross_flow(arcs, count, k, chosen) if leaving or arriving else -1
    start, end = arc.start, arc.end
    if leaving and (not arriving or chance(settings) < 0.5):
        arc.start, arc.fresh = pick(settings, end), 1
    elif arriving:
        arc.end = start + 1 + pick(settings, last - start)
    return count if (start, end) != (arc.start, arc.end) else -1


@compiled
def _cross_flow(arcs: Array, count: int, k: int, j: int) -> int:
    """A pipe from the outlet of arc `j` to the inlet of arc `k`, each on a joint of its own."""
    stream, giver, taker = arcs[k].party, arcs[j], arcs[k]
    if giver.end >= taker.end or giver.end == taker.start:
        return -1
    # The taker gets a new joint just before its end, and a second pipe brings its old feed there.
    leaving, _ = neighbours(arcs, count, k)
    if leaving or taker.start < giver.end:
        if 2 * count + 4 > len(arcs):
            return -1
        joint = taker.end
        for i in range(2 * count):
            if arcs[i].party == stream:
                arcs[i].start += arcs[i].start >= joint
                arcs[i].end += arcs[i].end >= joint
        count = _pipe(arcs, count, k, taker.start, joint, taker.weight)
        taker.start = joint
    return _pipe(arcs, count, k, giver.end, taker.start, 0.25 * giver.weight)


@compiled
def _pipe(arcs: Array, count: int, k: int, start: int, end: int, weight: float) -> int:
    new, blank = arcs[2 * count + k % 2], arcs[2 * count + 1 - k % 2]
    new.party, new.start, new.end, new.weight, new.fresh = arcs[k].party, start, end, weight, 0
    blank.party, new.duty, blank.duty = NOBODY, 0.0, 0.0
    return count + 1


@compiled
def mutate(arcs: Array, count: int, work: Work) -> int:
    settings = work.settings[0]
    if not count:
        return -1
    k, way = pick(settings, 2 * count), chance(settings)
    if is_pipe(arcs, k // 2) or way < 0.08:
        return remove(arcs, count, k // 2, work)
    on_stream = k if arcs[k].party < settings.streams else k ^ 1
    if way < 0.36:
        count = _new_unit(arcs, count, k, work)
    elif way < 0.54:
        count = _move_side(arcs, count, on_stream, arcs[on_stream].party, work)
    elif way < 0.72:
        count = _move_side(arcs, count, k, _partner(k, arcs[k ^ 1].party, work), work)
    elif way < 0.88:
        count = count if _trade_places(arcs, k, 2 * pick(settings, count) + k % 2, work) else -1
    elif way < 0.92:
        count = _trade_streams(arcs, count, k, work)
    else:
        count = _reroute(arcs, count, on_stream, way > 0.97, work)
    return remove(arcs, count, idle_pipe(arcs, count), work)
