"""Join the placed units into a network."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from pitoolbox.network.model import IN, OUT, Exchanger, Flow, Network, Route
from pitoolbox.network.pinch.region import Placed
from pitoolbox.network.pinch.remaining import Pipe
from pitoolbox.network.profiles import Plant


def unit_names(plant: Plant, pairs: Iterable[tuple[str, str]]) -> list[str]:
    """E1, E2 for exchangers, S1 for heaters and K1 for coolers, avoiding the streams' names."""
    counts: Counter[str] = Counter()
    names = []
    for hot, cold in pairs:
        letter = "S" if hot in plant.prices else "K" if cold in plant.prices else "E"
        counts[letter] += 1
        while f"{letter}{counts[letter]}" in plant.profiles:
            counts[letter] += 1
        names.append(f"{letter}{counts[letter]}")
    return names


def _route(pipes: dict[str, Pipe], is_hot: bool) -> Route:
    """All that reaches a junction mixes there, and is shared out again."""
    arriving, leaving = defaultdict(list), defaultdict(list)
    for name, pipe in pipes.items():
        inlet, outlet = (pipe.high, pipe.low) if is_hot else (pipe.low, pipe.high)
        leaving[inlet].append((name, pipe.fraction))
        arriving[outlet].append((name, pipe.fraction))
    flows = []
    for joint in dict.fromkeys([*leaving, *arriving]):
        sources, sinks = arriving[joint] or [(IN, 1.0)], leaving[joint] or [(OUT, 1.0)]
        total = sum(fraction for _, fraction in sources)
        flows += [Flow(a, b, f * g / total) for a, f in sources for b, g in sinks]
    return tuple(flows)


def assembled(plant: Plant, plan: list[Placed], total: float, piped: Iterable[str]) -> Network:
    """The network of a plan whose heat is in shares of `total`, with a path for each of `piped`."""
    names = plant.parties.names
    sides = [
        (step.pipes[k], step.pipes[k + len(step.move.heat)], heat * total)
        for step in plan
        for k, heat in enumerate(step.move.heat.tolist())
    ]
    labels = unit_names(plant, ((names[hot.party], names[cold.party]) for hot, cold, _ in sides))
    pipes: dict[str, dict[str, Pipe]] = defaultdict(dict)
    units = []
    for label, (hot, cold, duty) in zip(labels, sides, strict=True):
        units.append(Exchanger(label, names[hot.party], names[cold.party], float(f"{duty:.13g}")))
        pipes[names[hot.party]][label], pipes[names[cold.party]][label] = hot, cold
    paths = {n: _route(pipes[n], plant.profiles[n].is_hot) for n in piped if pipes[n]}
    return Network(units, paths)
