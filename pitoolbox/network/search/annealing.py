"""Simulated annealing over structures, each judged at its best duties and fractions."""

import hashlib
import math
from pathlib import Path
from typing import Any

from numba import njit

from pitoolbox.network.search.balance import repair
from pitoolbox.network.search.descent import optimise
from pitoolbox.network.search.moves import mutate
from pitoolbox.network.search.records import OPTIONS, Array, Work, chance, compiled, copy
from pitoolbox.network.search.structure import idle_pipe, remove, weigh_new_branches

#: What a unit or a pipe must save, as a share of the cost, to be worth having.
TOLL = 2e-6


@compiled
def _judge(
    arcs: Array, count: int, changes: int, bar: float, precision: float, work: Work
) -> tuple[float, int]:
    settings = work.settings[0]
    if not changes:
        count = remove(arcs, count, idle_pipe(arcs, count), work)
    for unit in range(count):
        arcs[2 * unit].rank = arcs[2 * unit].duty * (chance(settings) if changes else 1.0)
    for _ in range(changes):
        count = mutate(arcs, count, work)
        if count < 0:
            return math.inf, 0
    count = repair(arcs, count, work)
    if count < 0:
        return math.inf, 0
    weigh_new_branches(arcs, count, settings)
    return optimise(arcs, count, bar, precision, work)


def _entry(sources: str) -> Any:
    # Numba's cache misses a change in another file, but notices one in a closure.
    def anneal(
        nets: Array, counts: Array, costs: Array, moves: int, warmth: float, fine: float, work: Work
    ) -> int:
        """Make `moves` changes to network 0, trying each in network 1.

        Network ``2 + n`` keeps the cheapest feasible one of ``n`` units. The `warmth` is a share of
        a mean unit's cost, and the penalties set in `fine` of the temperature range early.
        """
        settings, now, trial = work.settings[0], nets[0], nets[1]
        scale, current, heat, toll = costs[0], math.inf, 0.0, 0.0
        settings.margin, settings.penalty = fine * settings.span, 10 * scale / settings.span
        for move in range(moves + 1):
            copy(now, trial, counts[0])
            changes = 0 if not move else 1 + (chance(settings) < 0.35) + (chance(settings) < 0.1)
            bar = current - heat * math.log(chance(settings))
            precision = scale * fine * (2e-3 if moves else 1e-6)
            cost, count = _judge(trial, counts[0], changes, bar, precision, work)
            if not cost < math.inf:
                continue
            if not move:
                heat = warmth * max(settings.capital, 0.05 * settings.gross) / settings.units
                toll = TOLL * scale + 0.5 * heat
            kept, merit = (
                2 + settings.units,
                settings.cost + TOLL * (count - settings.units) * scale,
            )
            if not settings.violated and merit < costs[kept]:
                copy(trial, nets[kept], count)
                counts[kept], costs[kept] = count, merit
            if cost + toll * count < bar:
                copy(trial, now, count)
                counts[0], current = count, cost + toll * count
                costs[0] = settings.gross
        return len(sources)

    try:
        return njit(cache=True, **OPTIONS)(anneal)
    except RuntimeError:  # no folder can be written, so each process compiles for itself
        return njit(**OPTIONS)(anneal)


_COMPILED = "records cost structure balance descent moves annealing".split()
_SOURCES = b"".join(Path(__file__).with_name(f"{name}.py").read_bytes() for name in _COMPILED)
anneal = _entry(hashlib.sha256(_SOURCES).hexdigest())
