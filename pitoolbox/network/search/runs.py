"""One run of the search. It needs only its arguments, so it can be sent to any worker."""

import threading
import time
from typing import NamedTuple

import numpy as np

from pitoolbox.network.search.annealing import anneal
from pitoolbox.network.search.records import ARC, Array, Model, workspace

#: Moves between two looks at the clock.
BATCH = 250
#: Shares of the temperature range by which penalties set in early: in a search, then in a polish.
MARGINS = (2e-4, 2e-5, 2e-6, 2e-7)


class Found(NamedTuple):
    cost: float
    arcs: Array


class Run(NamedTuple):
    """Anneal from `start`, or else from heaters and coolers alone, cooling between two warmths."""

    seed: int
    moves: int
    warmth: tuple[float, float]
    start: Array | None = None
    most_units: int | None = None


def execute(
    model: Model, run: Run, deadline: float, stop: threading.Event | None = None
) -> dict[int, Found]:
    """The cheapest feasible network that a run meets for each number of units."""
    start = np.zeros(0, ARC) if run.start is None else run.start
    most = int(model.settings["most_units"][0])
    streams = int(model.settings["streams"][0])
    room = max(most, streams, len(start) // 2) + streams + 12
    work = workspace(model, room, run.seed)
    work.settings["most_units"] = run.most_units or most
    nets = np.zeros((most + 3, 2 * room), ARC)
    counts, costs = np.zeros(most + 3, np.int64), np.full(most + 3, np.inf)
    nets[0, : len(start)], counts[0] = start, len(start) // 2
    costs[0] = model.settings["gross"][0]
    anneal(nets, counts, costs, 0, 0.0, MARGINS[0], work)
    for done in range(0, run.moves, BATCH):
        if time.time() > deadline or (stop and stop.is_set()):
            break
        hot, cold = run.warmth
        warmth = hot * (cold / hot) ** (done / run.moves)
        anneal(nets, counts, costs, min(BATCH, run.moves - done), warmth, MARGINS[0], work)
    met = np.flatnonzero(counts[2:]) + 2
    for kept in met[costs[met].argsort()[:3]].tolist() if run.moves else met.tolist():
        nets[0], counts[0] = nets[kept], counts[kept]
        for margin in MARGINS:
            anneal(nets, counts, costs, 0, 0.0, margin, work)
    return {
        kept - 2: Found(float(costs[kept]), nets[kept, : 2 * counts[kept]].copy())
        for kept in (np.flatnonzero(counts[2:]) + 2).tolist()
    }
