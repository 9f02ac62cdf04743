"""Keep every stream's heat balance.

The units are the edges of a graph of the streams and one node for all utilities. The duties on a
spanning tree follow from the others, which are free.
"""

from pitoolbox.network.search.records import (
    FREE,
    LEAF,
    NOBODY,
    ORDER,
    SORTED,
    Array,
    Work,
    chance,
    compiled,
    is_pipe,
    pick,
)
from pitoolbox.network.search.structure import add, remove

#: A duty below this share of its smaller stream is none.
EMPTY = 1e-9


@compiled
def _root(party: Array, node: int) -> int:
    while party[node].group != node:
        party[node].group = party[party[node].group].group
        node = party[node].group
    return node


@compiled
def other_end(arcs: Array, unit: int, node: int, ground: int) -> int:
    return int(min(arcs[2 * unit].party, ground) + min(arcs[2 * unit + 1].party, ground) - node)


@compiled
def span_tree(arcs: Array, count: int, work: Work) -> None:
    """Choose the tree of the highest ranks. List the free units, and the streams, leaves first."""
    settings, party, ranked = work.settings[0], work.party, work.index[SORTED]
    ground, units = settings.streams, 0
    for node in range(ground + 1):
        party[node].group, party[node].degree, party[node].edge = node, 0, 0
    for unit in range(count):
        if not is_pipe(arcs, unit):
            k, units = units, units + 1
            while k and arcs[2 * ranked[k - 1]].rank < arcs[2 * unit].rank:
                ranked[k], k = ranked[k - 1], k - 1
            ranked[k] = unit
    settings.free = settings.leaves = 0
    for k in range(units):
        unit = ranked[k]
        hot, cold = min(arcs[2 * unit].party, ground), min(arcs[2 * unit + 1].party, ground)
        a, b = _root(party, hot), _root(party, cold)
        if a == b:
            work.index[FREE, settings.free] = 2 * unit
            settings.free += 1
            continue
        party[a].group = b
        for node in (hot, cold):  # a leaf's one edge is what is left of this sum
            party[node].degree += 1
            party[node].edge ^= unit
    for first in range(ground):
        node = first
        while node != ground and party[node].degree == 1:
            work.index[LEAF, settings.leaves] = node
            settings.leaves += 1
            unit, party[node].degree = party[node].edge, -1
            node = other_end(arcs, unit, node, ground)
            party[node].degree -= 1
            party[node].edge ^= unit


@compiled
def follow_tree(arcs: Array, free: int, whole: float, work: Work) -> None:
    """Set the tree's `step`s from the `free` units', to meet `whole` times each stream's duty."""
    settings, party = work.settings[0], work.party
    for node in range(settings.streams):
        party[node].left = whole * party[node].duty
    for k in range(free):
        hot = work.index[FREE, k]
        party[arcs[hot].party].left -= arcs[hot].step
        party[arcs[hot + 1].party].left -= arcs[hot].step
    for k in range(settings.leaves):
        node = work.index[LEAF, k]
        unit = party[node].edge
        arcs[2 * unit].step = party[node].left
        party[other_end(arcs, unit, node, settings.streams)].left -= party[node].left


@compiled
def size_of(arcs: Array, unit: int, party: Array) -> float:
    return float(min(party[arcs[2 * unit].party].duty, party[arcs[2 * unit + 1].party].duty))


@compiled
def _serve(arcs: Array, count: int, node: int, work: Work) -> int:
    """Give a heater or a cooler to the group of `node`, which has heat left over or wanting."""
    settings, party = work.settings[0], work.party
    is_hot, group = (party[node].left > 0) == party[node].is_hot, _root(party, node)
    best, stream, utility = 0.0, NOBODY, NOBODY
    for s in range(settings.streams):
        if party[s].is_hot == is_hot and _root(party, s) == group:
            last = work.segment[party[s].last - 1]
            target = last.temperature + last.slope * (party[s].duty - last.start)
            for u in range(settings.streams, len(party)):
                pair = work.pair[s, u] if is_hot else work.pair[u, s]
                gap = (target - work.segment[party[u].first].temperature) * (1 if is_hot else -1)
                score = chance(settings) * (1.0 if gap > pair.approach else 0.3)
                if pair.least >= 0 and score > best:
                    best, stream, utility = score, s, u
    if stream == NOBODY:
        return _join(arcs, count, group, is_hot, work)
    hot, cold = (stream, utility) if is_hot else (utility, stream)
    return add(arcs, count, hot, cold, abs(party[node].left), 0.8, work)


@compiled
def _join(arcs: Array, count: int, group: int, is_hot: bool, work: Work) -> int:
    """Where no utility may serve a group, match it with a stream outside."""
    settings = work.settings[0]
    for _ in range(20 * settings.streams):
        a, b = pick(settings, settings.streams), pick(settings, settings.streams)
        hot, cold = (a, b) if is_hot else (b, a)
        if work.pair[hot, cold].least >= 0 and _root(work.party, a) == group != _root(
            work.party, b
        ):
            return add(arcs, count, hot, cold, work.party[a].duty, 0.3, work)
    return -1


@compiled
def repair(arcs: Array, count: int, work: Work) -> int:
    """Make all duties positive and all balances hold, or return -1. Low ranks keep their duty."""
    settings, party = work.settings[0], work.party
    for _ in range(12 + 2 * settings.streams):
        span_tree(arcs, count, work)
        for unit in range(count):
            arcs[2 * unit].step = arcs[2 * unit].duty
        follow_tree(arcs, settings.free, 1.0, work)
        lone, worst, lowest = -1, -1, EMPTY
        for node in range(settings.streams):
            if party[node].degree == 0 and abs(party[node].left) > EMPTY * party[node].duty:
                lone = node
        for unit in range(count):
            if not is_pipe(arcs, unit) and arcs[2 * unit].step < lowest * size_of(
                arcs, unit, party
            ):
                worst, lowest = unit, arcs[2 * unit].step / size_of(arcs, unit, party)
        if lone >= 0:
            count = _serve(arcs, count, lone, work) if 2 * count + 2 <= len(arcs) else -1
            if count < 0:
                break
        elif worst >= 0:
            count = remove(arcs, count, worst, work)
        else:
            for unit in range(count):
                arcs[2 * unit].duty = arcs[2 * unit].step
            return count
    return -1


@compiled
def number_joints(arcs: Array, count: int, work: Work) -> int:
    """Order the arcs along the flow, list split weights after the free duties, and count both."""
    settings, party, joint, order = work.settings[0], work.party, work.joint, work.index[ORDER]
    for stream in range(settings.streams):
        party[stream].joints = 1
    for k in range(2 * count):
        if 0 <= arcs[k].party < settings.streams:
            party[arcs[k].party].joints = max(party[arcs[k].party].joints, arcs[k].end + 1)
    settings.joints = settings.arcs = 0
    first = work.index[SORTED]
    for stream in range(settings.streams):
        party[stream].base = settings.joints
        for k in range(party[stream].joints):
            joint[settings.joints].is_inlet, first[settings.joints] = k == 0, 0
            settings.joints += 1
    variables = settings.free
    for k in range(2 * count):
        arc = arcs[k]
        if 0 <= arc.party < settings.streams:
            arc.source, arc.sink = (
                party[arc.party].base + arc.start,
                party[arc.party].base + arc.end,
            )
            if first[arc.source]:
                work.index[FREE, variables] = k
                variables += 1
            first[arc.source] += 1
    for k in range(settings.joints):
        first[k], settings.arcs = settings.arcs, settings.arcs + first[k]
    for k in range(2 * count):
        if 0 <= arcs[k].party < settings.streams:
            order[first[arcs[k].source]] = k
            first[arcs[k].source] += 1
    return int(variables)
