"""Put a unit on a stream or take it off, and keep every stream's graph whole."""

import math

from pitoolbox.network.search.records import NOBODY, Array, Work, chance, compiled, is_pipe, pick


@compiled
def neighbours(arcs: Array, count: int, k: int) -> tuple[int, int]:
    """How many other arcs leave the start of arc `k`, and how many reach its end."""
    arc, leaving, arriving = arcs[k], -1, -1
    for j in range(2 * count):
        if arcs[j].party == arc.party:
            leaving += arcs[j].start == arc.start
            arriving += arcs[j].end == arc.end
    return leaving, arriving


@compiled
def detach(arcs: Array, count: int, k: int, work: Work) -> None:
    """Take an arc out. If it was the only way out of or into a joint, its two joints become one."""
    stream, start, end = arcs[k].party, arcs[k].start, arcs[k].end
    if stream != NOBODY and not work.party[stream].is_utility:
        leaving, arriving = neighbours(arcs, count, k)
        if not (leaving and arriving):
            gone, kept = (end, start) if leaving else (start, end)
            for j in range(2 * count):
                arc = arcs[j]
                if arc.party == stream:
                    a = kept if arc.start == gone else arc.start
                    b = kept if arc.end == gone else arc.end
                    arc.start, arc.end = a - (a > gone), b - (b > gone)
    arcs[k].party = NOBODY


@compiled
def remove(arcs: Array, count: int, unit: int, work: Work) -> int:
    """Take a unit out, if it is not -1, and any pipe that no longer carries a cross flow."""
    while unit >= 0:
        detach(arcs, count, 2 * unit, work)
        detach(arcs, count, 2 * unit + 1, work)
        count -= 1
        arcs[2 * unit], arcs[2 * unit + 1] = arcs[2 * count], arcs[2 * count + 1]
        unit = idle_pipe(arcs, count)
    return count


@compiled
def idle_pipe(arcs: Array, count: int) -> int:
    for unit in range(count):
        if is_pipe(arcs, unit):
            leaving, arriving = neighbours(arcs, count, 2 * unit + (arcs[2 * unit].party == NOBODY))
            if not (leaving and arriving):
                return unit
    return -1


@compiled
def any_arc(arcs: Array, count: int, stream: int, settings: Array) -> tuple[int, int]:
    """A random arc of a stream, or -1, and the stream's last joint."""
    chosen, seen, last = -1, 0, 0
    for j in range(2 * count):
        if arcs[j].party == stream:
            seen, last = seen + 1, max(last, arcs[j].end)
            chosen = j if seen == 1 or chance(settings) * seen < 1 else chosen
    return chosen, last


@compiled
def open_joint(arcs: Array, count: int, stream: int, joint: int) -> None:
    """Free the number after `joint`."""
    for j in range(2 * count):
        if arcs[j].party == stream:
            arcs[j].start += arcs[j].start > joint
            arcs[j].end += arcs[j].end > joint


@compiled
def attach(arcs: Array, count: int, k: int, stream: int, at_outlet: float, work: Work) -> None:
    """Put the free arc `k` on a stream: at its outlet with the odds `at_outlet`, or anywhere."""
    settings, arc = work.settings[0], arcs[k]
    arc.start, arc.end, arc.weight, arc.fresh = 0, 1, 1.0, 0
    arc.inlet, arc.outlet = 0.0, 1.0
    chosen, last = any_arc(arcs, count, stream, settings)
    if chosen >= 0 and not work.party[stream].is_utility:
        other, outlet, way = arcs[chosen], chance(settings) < at_outlet, chance(settings)
        if not outlet and way < 0.4 and work.party[stream].may_split:
            arc.start, arc.end, arc.weight, arc.fresh = other.start, other.end, other.weight, 1
            if way < 0.1:
                arc.start = pick(settings, other.start + 1)
            if 0.04 < way < 0.14:
                arc.end += pick(settings, last - other.end + 1)
        elif not outlet and way < 0.7:  # next to another unit, on its branch
            before = way < 0.55
            joint = other.start if before else other.end - 1
            open_joint(arcs, count, stream, joint)
            arc.weight = other.weight
            if before:
                arc.start, arc.end, other.start = joint, joint + 1, joint + 1
            else:
                arc.start, arc.end, other.end = joint + 1, joint + 2, joint + 1
        else:
            joint = last if outlet else pick(settings, last + 1)
            open_joint(arcs, count, stream, joint)
            for j in range(2 * count):
                arcs[j].start += arcs[j].party == stream and arcs[j].start == joint
            arc.start, arc.end = joint, joint + 1
    arc.party = stream


@compiled
def add(
    arcs: Array, count: int, hot: int, cold: int, duty: float, at_outlet: float, work: Work
) -> int:
    for side in range(2):
        attach(arcs, count, 2 * count + side, cold if side else hot, at_outlet, work)
    arcs[2 * count].duty, arcs[2 * count].rank = duty, duty
    return count + 1


@compiled
def weigh_new_branches(arcs: Array, count: int, settings: Array) -> None:
    """Give each new branch about the flow that would mix at its neighbours' temperature."""
    for k in range(2 * count):
        arc = arcs[k]
        if arc.fresh and arc.party != NOBODY:
            arc.fresh, weight, heat = 0, 0.0, 0.0
            for j in range(2 * count):
                other = arcs[j]
                if j != k and other.party == arc.party:
                    weight += other.weight * (other.start == arc.start)
                    heat += arcs[j & ~1].duty * (other.start >= arc.start and other.end <= arc.end)
            if weight and heat:
                ratio = min(max(arcs[k & ~1].duty / heat, 0.01), 100.0)
                arc.weight = weight * ratio * math.exp(0.6 * (chance(settings) - 0.5))
