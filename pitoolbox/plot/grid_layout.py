"""Where the grid diagram puts each unit: its column, and its lane on each of its streams."""

from collections import defaultdict
from collections.abc import Sequence
from graphlib import TopologicalSorter

from pitoolbox.network.model import IN, OUT, Route
from pitoolbox.network.profiles import Profile, State

#: One side of a unit: the stream, and the unit.
Half = tuple[str, str]


def left_to_right(path: Route, is_hot: bool) -> list[tuple[str, str]]:
    """The flows as they are drawn, from ``in`` at the hot end to ``out`` at the cold end."""
    ends = {IN: OUT, OUT: IN}
    return [(a, b) if is_hot else (ends.get(b, b), ends.get(a, a)) for a, b, _ in path]


class GridLayout:
    """Columns run from hot to cold, and each pinch has one of its own."""

    def __init__(self, state: State, pinches: Sequence[float]) -> None:
        plant, self.state, self.pinches = state.plant, state, pinches
        drawn = [*plant.streams, *(name for name in plant.prices if name in state.network.paths)]
        self.streams = sorted(drawn, key=lambda name: not plant.profiles[name].is_hot)
        self.edges = {
            name: left_to_right(state.network.paths.get(name, ()), plant.profiles[name].is_hot)
            or [(IN, OUT)]
            for name in self.streams
        }
        self.column: dict[Half, int] = {}
        self.pinch_columns: list[int] = []
        self._place()
        self.width = max([0, *self.column.values(), *self.pinch_columns]) + 1
        self.lane: dict[Half, int] = {}
        #: The lane of each flow that must go round a unit.
        self.detour: dict[tuple[str, str, str], int] = {}
        self.lanes = {name: self._share_lanes(name) for name in self.streams}

    def regions(self, profile: Profile, start: float, end: float) -> range:
        """The regions that a stretch of a stream lies in, counted from the top."""
        own = profile.dt_cont[profile.segment((start + end) / 2)]
        own = own if own == own else (self.state.plant.problem.dt_min or 0.0) / 2
        low, high = sorted(profile.at(q) + (-own if profile.is_hot else own) for q in (start, end))
        first = sum(level > high - 1e-6 for level in self.pinches)
        last = sum(level > low + 1e-6 for level in self.pinches)
        return range(min(first, last), max(first, last) + 1)

    def _region_of_halves(self) -> dict[Half, int]:
        found: dict[Half, int] = {}
        for unit in self.state.network.exchangers:
            halves = [(name, unit.name) for name in unit[1:3] if name in self.edges]
            spans = [self.regions(*self.state.passages[half][:3]) for half in halves]
            shared = set(spans[0]).intersection(*spans) if spans else set()
            pick = max if unit.cold in self.state.plant.prices else min
            found |= {half: pick(shared or span) for half, span in zip(halves, spans, strict=True)}
        return found

    def _place(self) -> None:
        region = self._region_of_halves()
        before: dict[Half, list[Half]] = {half: [] for half in region}
        for name, edges in self.edges.items():
            for a, b in edges:
                if a != IN and b != OUT:
                    before[name, b].append((name, a))
        halves = defaultdict(list)
        for half in region:
            halves[half[1]].append(half)
        row = {name: k for k, name in enumerate(self.streams)}
        taken: dict[int, set[int]] = defaultdict(set)
        while waiting := [half for half in region if half not in self.column]:
            ready = [half for half in waiting if all(one in self.column for one in before[half])]
            now = max(min(region[half] for half in ready), len(self.pinch_columns))
            self._pass_pinches(now)
            ready = [half for half in ready if region[half] <= now]
            # A unit stands upright if both its sides can be placed now, and else it slants.
            whole = [halves[unit] for _, unit in ready if all(h in ready for h in halves[unit])]
            group = (
                whole[0]
                if whole
                else [
                    max(
                        ready,
                        key=lambda half: any(
                            h in self.column or region[h] > now for h in halves[half[1]]
                        ),
                    )
                ]
            )
            rows = [row[name] for name, _ in halves[group[0][1]]]
            span = set(range(min(rows), max(rows) + 1))
            left = [self.column[one] for half in group for one in before[half]]
            column = max([0, *left, *self.pinch_columns]) + 1
            while taken[column] & span:
                column += 1
            taken[column] |= span
            self.column |= dict.fromkeys(group, column)
        self._pass_pinches(len(self.pinches))

    def _pass_pinches(self, count: int) -> None:
        while len(self.pinch_columns) < count:
            self.pinch_columns.append(max([0, *self.column.values(), *self.pinch_columns]) + 1)

    def _share_lanes(self, name: str) -> int:
        sources = defaultdict(list)
        for a, b in self.edges[name]:
            sources[b].append(a)
        upstream: dict[str, set[str]] = {}
        for node in TopologicalSorter(sources).static_order():
            upstream[node] = {*sources.get(node, ())}.union(
                *(upstream[a] for a in sources.get(node, ()))
            )
        units = sorted(upstream.keys() - {IN, OUT}, key=lambda unit: self.column[name, unit])
        last = [IN]
        for unit in units:
            free = [k for k, node in enumerate(last) if node in upstream[unit]]
            next_in_line = [k for k in free if last[k] in sources[unit] and len(sources[unit]) == 1]
            lane = [*next_in_line, *free, len(last)][0]
            last[lane : lane + 1], self.lane[name, unit] = [unit], lane
        self.lane[name, IN] = self.lane[name, OUT] = 0
        self.column[name, IN], self.column[name, OUT] = self._reach(name, units)
        count = len(last)
        for a, b in self.edges[name]:
            turn = self.turn(name, b)
            runs = {(self.lane[name, a], x) for x in range(self.column[name, a] + 1, turn + 1)}
            runs |= {(self.lane[name, b], x) for x in range(turn + 1, self.column[name, b])}
            if any((self.lane[name, unit], self.column[name, unit]) in runs for unit in units):
                self.detour[name, a, b], count = count, count + 1
        return count

    def _reach(self, name: str, units: list[str]) -> tuple[int, int]:
        """A stream is drawn through its own regions only, unless a unit lies beyond them."""
        profile = self.state.plant.profiles[name]
        own, bounds = self.regions(profile, 0.0, profile.duty), [0, *self.pinch_columns, self.width]
        columns = [self.column[name, unit] for unit in units]
        return (
            min([bounds[own[0]], *(column - 1 for column in columns)]),
            max([bounds[own[-1] + 1], *(column + 1 for column in columns)]),
        )

    def turn(self, name: str, node: str) -> int:
        """The column after which the flows into a node join its lane."""
        return max(self.column[name, a] for a, b in self.edges[name] if b == node)
