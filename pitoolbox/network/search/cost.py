"""The annual cost of a network, and its exact gradient by one sweep back along each stream."""

import math

from pitoolbox.network.search.records import NOBODY, ORDER, Array, Work, compiled


@compiled
def _shortfall(short: float, settings: Array) -> tuple[float, float]:
    """The penalty for being `short` of a limit, and its slope. It sets in one margin early."""
    over, margin, slope = short + settings.margin, settings.margin, settings.penalty
    if over <= 0:
        return 0.0, 0.0
    if short > 0:
        settings.violated = 1
        return slope * (over - margin / 2), slope
    return slope * over * over / (2 * margin), slope * over / margin


@compiled
def _inverse_mean(one: float, other: float, floor: float) -> tuple[float, float, float]:
    """1 / log-mean and its two slopes. Below `floor` a difference is bent to stay positive."""
    a, b, slope_a, slope_b = one, other, 1.0, 1.0
    if one < floor:
        a = floor * floor / (2 * floor - one)
        slope_a = (a / floor) ** 2
    if other < floor:
        b = floor * floor / (2 * floor - other)
        slope_b = (b / floor) ** 2
    if abs(a - b) < 1e-5 * a:
        mean = 2 / (a + b)
        return mean, -slope_a * mean * mean / 2, -slope_b * mean * mean / 2
    across = 1 / (a - b)
    mean = math.log(a / b) * across
    return mean, slope_a * (1 / a - mean) * across, slope_b * (mean - 1 / b) * across


@compiled
def _annual(area: float, settings: Array) -> float:
    """The part of a unit's cost that grows with its area."""
    return float(
        settings.coefficient * (area if settings.exponent == 1 else area**settings.exponent)
    )


@compiled
def _segmented(
    ends: tuple[float, float, float, float], duty: float, hot: int, cold: int, work: Work
) -> tuple[float, float]:
    """The cost of area and the penalty of a unit, zone by zone from its hot end."""
    settings, segment, giver, taker = (
        work.settings[0],
        work.segment,
        work.party[hot],
        work.party[cold],
    )
    hot_in, hot_out, cold_in, cold_out = ends
    needed = work.pair[hot, cold].approach
    i, j = giver.first, taker.last - 1
    while i + 1 < giver.last and segment[i + 1].start <= hot_in:
        i += 1
    while j > taker.first and segment[j].start >= cold_out:
        j -= 1
    along = area = before = penalty = 0.0
    until = 0.0
    while True:
        a, b = segment[i], segment[j]
        gap = a.temperature + a.slope * (hot_in + until * (hot_out - hot_in) - a.start)
        gap -= b.temperature + b.slope * (cold_out + until * (cold_in - cold_out) - b.start)
        penalty += _shortfall(needed - gap, settings)[0]
        mean = _inverse_mean(before, gap, settings.margin)[0]
        area += (until - along) * (a.resistance + b.resistance) * mean
        if until >= 1:
            break
        along, before, hot_kink, cold_kink = until, gap, 2.0, 2.0
        while i + 1 < giver.last:
            hot_kink = (segment[i + 1].start - hot_in) / (hot_out - hot_in)
            if hot_kink > along:
                break
            i, hot_kink = i + 1, 2.0
        while j > taker.first:
            cold_kink = (cold_out - segment[j].start) / (cold_out - cold_in)
            if cold_kink > along:
                break
            j, cold_kink = j - 1, 2.0
        until = min(1.0, min(hot_kink, cold_kink))
    # No branch may run past a phase change that ends its stream.
    for party, outlet in ((giver, hot_out), (taker, cold_out)):
        if party.may_split and segment[party.last - 1].slope == 0:
            past = 0.2 * settings.span * (outlet / party.duty - 1 - 1e-9)
            penalty += _shortfall(past, settings)[0] if past > 0 else 0.0
    return _annual(duty * area, settings), penalty


@compiled
def _segmented_unit(hot: Array, cold: Array, work: Work) -> tuple[float, float]:
    """As `_straight_unit`, with the slopes by differences."""
    a, b, c, d = hot.inlet, hot.outlet, cold.inlet, cold.outlet
    cost, penalty = _segmented((a, b, c, d), hot.duty, hot.party, cold.party, work)
    violated, e, f = work.settings[0].violated, 1e-6 * (b - a), 1e-6 * (d - c)
    for k in range(4):
        ends = (a + e * (k == 0), b - e * (k == 1), c + f * (k == 2), d - f * (k == 3))
        moved, extra = _segmented(ends, hot.duty, hot.party, cold.party, work)
        arc, slope = (
            (hot if k < 2 else cold),
            (moved - cost + extra - penalty) / (e if k < 2 else f),
        )
        if k % 2:
            arc.d_outlet = -slope
        else:
            arc.d_inlet = slope
    work.settings[0].violated = violated
    return cost, penalty


@compiled
def _straight_unit(
    hot: Array, cold: Array, a: Array, b: Array, needed: float, settings: Array
) -> tuple[float, float]:
    """The cost of area and the penalty of a unit between segments `a` and `b`, with slopes."""
    one = a.temperature + a.slope * hot.inlet - b.temperature - b.slope * cold.outlet
    other = a.temperature + a.slope * hot.outlet - b.temperature - b.slope * cold.inlet
    mean, d_one, d_other = _inverse_mean(one, other, settings.margin)
    cost = _annual(hot.duty * (a.resistance + b.resistance) * mean, settings)
    first, d_first = _shortfall(needed - one, settings)
    second, d_second = _shortfall(needed - other, settings)
    d_mean = settings.exponent * cost / mean
    d_one, d_other = d_mean * d_one - d_first, d_mean * d_other - d_second
    hot.d_inlet, hot.d_outlet = d_one * a.slope, d_other * a.slope
    cold.d_inlet, cold.d_outlet = -d_other * b.slope, -d_one * b.slope
    return cost, first + second


@compiled
def _match_penalty(arcs: Array, count: int, work: Work) -> float:
    settings, total, present = work.settings[0], 0.0, 0
    for u in range(count):
        hot, cold = arcs[2 * u].party, arcs[2 * u + 1].party
        if hot == NOBODY or cold == NOBODY or work.pair[hot, cold].least <= 0:
            continue
        duty, first, pair = 0.0, True, work.pair[hot, cold]
        for v in range(count):
            if arcs[2 * v].party == hot and arcs[2 * v + 1].party == cold:
                duty, first = duty + arcs[2 * v].duty, first and v >= u
        rate = 0.1 * settings.span / pair.least
        penalty, slope = _shortfall(rate * (pair.least * (1 - 1e-9) - duty), settings)
        arcs[2 * u].d_duty -= rate * slope
        total, present = total + penalty * first, present + pair.required * first
    if present < settings.required:
        total += (settings.required - present) * _shortfall(0.2 * settings.span, settings)[0]
    return total


@compiled
def evaluate(arcs: Array, count: int, work: Work) -> float:
    """The cost with its penalties. The settings get the true cost, and the arcs the gradient."""
    settings, joint, order, party = work.settings[0], work.joint, work.index[ORDER], work.party
    for k in range(settings.joints):
        at = joint[k]
        at.flow, at.heat, at.weight = at.is_inlet, 0.0, 0.0
        at.d_flow = at.d_heat = at.d_share = 0.0
    for k in range(settings.arcs):
        joint[arcs[order[k]].source].weight += arcs[order[k]].weight
    for k in range(settings.arcs):
        arc, duty = arcs[order[k]], arcs[order[k] & ~1].duty
        source, sink = joint[arc.source], joint[arc.sink]
        arc.flow, arc.inlet = source.flow * arc.weight / source.weight, source.heat / source.flow
        arc.outlet = arc.inlet + duty / arc.flow
        arc.d_inlet = arc.d_outlet = 0.0
        sink.flow += arc.flow
        sink.heat += arc.flow * arc.inlet + duty

    settings.violated = settings.units = 0
    capital = bills = gross = penalties = 0.0
    for u in range(count):
        hot, cold = arcs[2 * u], arcs[2 * u + 1]
        if hot.party == NOBODY or cold.party == NOBODY:
            continue
        giver, taker = party[hot.party], party[cold.party]
        if giver.last - giver.first + taker.last - taker.first > 2:
            cost, penalty = _segmented_unit(hot, cold, work)
        else:
            a, b = work.segment[giver.first], work.segment[taker.first]
            needed = work.pair[hot.party, cold.party].approach
            cost, penalty = _straight_unit(hot, cold, a, b, needed, settings)
        price = giver.price + taker.price
        hot.d_duty = settings.exponent * cost / hot.duty + price
        capital, penalties = capital + cost + settings.fixed, penalties + penalty
        bills, gross = bills + price * hot.duty, gross + abs(price) * hot.duty
        settings.units += 1
    if settings.constrained:
        penalties += _match_penalty(arcs, count, work)
    if settings.units > settings.most_units:
        penalties += _shortfall((settings.units - settings.most_units) * settings.span, settings)[0]

    for k in range(settings.arcs - 1, -1, -1):
        arc, unit = arcs[order[k]], arcs[order[k] & ~1]
        source, sink = joint[arc.source], joint[arc.sink]
        d_outlet = arc.d_outlet / arc.flow
        d_flow = sink.d_flow + sink.d_heat * arc.inlet - d_outlet * (arc.outlet - arc.inlet)
        d_inlet = (arc.d_inlet + arc.d_outlet + sink.d_heat * arc.flow) / source.flow
        unit.d_duty += d_outlet + sink.d_heat
        arc.d_weight = d_flow * arc.flow
        source.d_heat += d_inlet
        source.d_flow += arc.d_weight / source.flow - d_inlet * arc.inlet
        source.d_share += arc.d_weight
    settings.cost, settings.capital, settings.gross = capital + bills, capital, capital + gross
    return capital + bills + penalties
