"""Which run comes next, given what the finished ones found."""

import numpy as np

from pitoolbox.network.search.records import Array
from pitoolbox.network.search.runs import Found, Run

#: Moves for each stream in the first runs. Later ones are longer.
FIRST_MOVES = 300
#: How many of the best distinct networks are kept to start from.
ELITE = 12
#: Networks whose costs differ by less than this share are taken for one.
DISTINCT = 1e-4


class Schedule:
    """Mixes fresh starts, new tries from good networks, and tries at fewer units."""

    def __init__(self, streams: int, seed: int, start: Array | None) -> None:
        self.streams, self.start, self.rng = streams, start, np.random.default_rng(seed)
        self.by_units: dict[int, Found] = {}
        self.elite: list[Found] = []
        self.begun = 0

    def learn(self, found: dict[int, Found]) -> None:
        for units, one in found.items():
            if units not in self.by_units or one.cost < self.by_units[units].cost:
                self.by_units[units] = one
        if found:
            best = min(found.values(), key=lambda one: one.cost)
            if all(abs(best.cost - one.cost) > DISTINCT * abs(one.cost) for one in self.elite):
                self.elite = sorted([*self.elite, best], key=lambda one: one.cost)[:ELITE]
            elif best.cost < self.elite[0].cost:
                self.elite[0] = best

    def _best_units(self) -> int:
        return min(self.by_units, key=lambda units: self.by_units[units].cost)

    def news(self) -> str:
        if not self.by_units:
            return "no feasible network yet"
        units = self._best_units()
        return f"best cost {self.by_units[units].cost:,.0f}, with {units} units"

    def _warmth(self, least: float, most: float) -> tuple[float, float]:
        """No one warmth suits every problem, so each run draws its own."""
        hot = least * (most / least) ** self.rng.random()
        return hot, hot / 8

    def next(self) -> Run:
        self.begun += 1
        seed, kind = int(self.rng.integers(2**62)), self.rng.random()
        moves = int(FIRST_MOVES * self.streams * min(self.begun**0.5, 20))
        if kind < 0.25 or not self.elite or self.begun < 4:
            start = self.start if self.begun < 4 or kind < 0.1 else None
            return Run(seed, 2 * moves, self._warmth(0.01, 0.3), start)
        if kind < 0.33:
            most = max(self._best_units() - int(self.rng.geometric(0.4)), min(self.by_units) - 1, 1)
            near = min(self.by_units, key=lambda units: abs(units - most - 0.4))
            return Run(seed, moves, self._warmth(0.01, 0.3), self.by_units[near].arcs, most)
        start = self.elite[int(len(self.elite) * self.rng.random() ** 2)].arcs
        return Run(seed, moves, self._warmth(0.002, 0.15), start)
