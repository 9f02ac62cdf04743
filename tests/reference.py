"""Expected values that owe nothing to pitoolbox: the reference cases and exact arithmetic."""

import json
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def cases(*patterns):
    """Parametrise `case` over reference folders; pytest skips the test if there are none."""
    found = [path for pattern in patterns for path in sorted((SHARED / "cases").glob(pattern))]
    absent = pytest.param(None, marks=pytest.mark.skip(f"no reference cases at {SHARED}"))
    return pytest.mark.parametrize("case", [pytest.param(p, id=p.name) for p in found] or [absent])


def expected(case):
    return json.loads((case / "expected.json").read_text())


def source(case):
    return case / "case.toml" if (case / "case.toml").exists() else case / "streams.csv"


def exact_targets(rows):
    """Deficit, surplus and pinches of rows (is_donor, start, end, load), by the definition."""
    rows = [(d, min(a, b), max(a, b), load) for d, a, b, load in rows if load]

    def surplus(level, with_points):
        total = Fraction(0)
        for donor, low, high, load in rows:
            if low == high:
                share = int(low > level or (with_points and low == level))
            else:
                share = min(max((high - level) / (high - low), 0), 1)
            total += load * share if donor else -load * share
        return total

    levels = sorted({end for row in rows for end in row[1:3]}, reverse=True)
    profile = [(level, surplus(level, flag)) for level in levels for flag in (False, True)]
    lowest = min(value for _, value in profile)
    idle_ends = {level for level, value in (profile[0], profile[-1]) if value == lowest}
    pinches = {level for level, value in profile if value == lowest} - idle_ends
    return -lowest, profile[-1][1] - lowest, sorted(pinches, reverse=True)


def exact_heat(hot, cold, dt_min, exact=Fraction):
    """`exact_targets` for rows [cp, supply, target], on the hot scale."""
    rows = []
    for donor, table, shift in ((True, hot, 0), (False, cold, exact(dt_min))):
        for row in table:
            cp, start, end = map(exact, row)
            rows.append((donor, start + shift, end + shift, cp * abs(start - end)))
    return exact_targets(rows)


def random_matrices(seed, most=6):
    """Hs, Cs and Tmin on a coarse grid, so that ties and thresholds are common."""
    rng = np.random.default_rng(seed)
    step, unit = [(10, 1), (10, 0.1), (0.7, 0.3), (25, 0.25)][seed % 4]

    def side(descending):
        count = rng.integers(1, most + 1)
        ends = np.sort([rng.choice(12, 2, replace=False) for _ in range(count)]) * step + 40
        rate = rng.integers(1, 4, count) * unit
        return np.column_stack((rate, ends[:, ::-1] if descending else ends)).round(6).tolist()

    return side(True), side(False), round(float(rng.integers(0, 3) * step), 6)


def problem_of(hot, cold, dt_min, **options):
    from pitoolbox import HeatProblem, Streams

    cp, supply, target = np.array([*hot, *cold], dtype=float).T
    return HeatProblem(Streams(supply, target, cp, h=options.pop("h", None)), dt_min, **options)


def random_recycle(seed):
    """Sources, sinks and a fresh impurity on a coarse grid."""
    rng = np.random.default_rng(seed)
    sources, sinks = (rng.integers([1, 0], [6, 8], (rng.integers(k, 5), 2)) for k in (2, 1))
    return sources, sinks, int(rng.choice([0, 0, 1, 3]))


def random_plant(seed, **options):
    """Segments and phase changes and, for some seeds, own contributions or utilities."""
    from pitoolbox import HeatProblem, Streams, Utilities

    rng, rows = np.random.default_rng(seed), []
    for k in range(rng.integers(2, 8)):
        kind, step = ("hot", "cold")[k % 2], (10, 7.3)[seed % 2]
        ends = np.sort(rng.choice(20, rng.choice([1, 2, 2, 2, 3, 4]))) * step + 40
        ends = np.repeat(ends, 2) if len(ends) == 1 else ends[:: -1 if kind == "hot" else 1]
        for supply, target in pairwise(ends):
            duty = rng.integers(1, 6) * (abs(supply - target) or 30)
            own = rng.integers(1, 9) if seed % 5 == 0 else None
            row = {"name": f"{kind}{k}", "kind": kind, "supply": supply, "target": target}
            rows.append(row | {"duty": duty, "dt_cont": own, "h": rng.uniform(0.3, 2)})
    if seed % 3 == 0:
        options["utilities"] = Utilities(
            [300, 170, 120, 5, 60],
            [300, 130, 120, 15, 60],
            [100, 60, 40, 10, 2],
            kind=["hot"] * 3 + ["cold"] * 2,
            h=2,
        )
    return HeatProblem(Streams.from_rows(rows), 10, **options)


def example_network(name, file="network.json"):
    from pitoolbox import example_path, read_example, read_network

    return read_example(name), read_network(example_path(name).with_name(file))
