"""The fewest matches beside the published counts."""

import time

import pitoolbox as pt
from tests.benchmarks.timing import chosen
from tests.reference import SHARED, expected

if __name__ == "__main__":
    options = chosen(__doc__)
    print(f"{'case':<24} found  bound  seconds  best known  best heuristic")
    for case in sorted((SHARED / "cases/matches").iterdir()):
        known = expected(case)
        if not known.get("min_matches_best") or case.name not in (options.cases or [case.name]):
            continue
        problem, start = pt.read_heat(case), time.monotonic()
        limit = 300 if len(problem.streams) > 100 else 60
        found = pt.fewest_matches(problem, time_limit=limit * options.time_scale)
        print(
            f"{case.name:<24}{len(found.matches):>6}{found.lower_bound:>7}"
            f"{time.monotonic() - start:>9.1f}{known['min_matches_best']:>12}"
            f"{known['best_heuristic']:>16}",
            flush=True,
        )
