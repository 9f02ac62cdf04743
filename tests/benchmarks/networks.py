"""The pinch design method: its time on 35 streams, and its units on the reference plants."""

import pitoolbox as pt
from tests.benchmarks.timing import seconds, verdict
from tests.reference import SHARED, source

if __name__ == "__main__":
    plant = pt.read_example("thirty-five-streams")
    verdict("pinch design of 35 streams, s", seconds(lambda: pt.pinch_design(plant), 3), most=10)
    units = goal = 0
    for case in sorted((SHARED / "cases/openpinch").iterdir()):
        problem = pt.read_heat(source(case))
        found, least = pt.pinch_design(problem).units, pt.units_target(problem)
        print(f"{case.name:<34}{found:>4} units, for a target of {least}", flush=True)
        units, goal = units + found, goal + least
    verdict(f"{units} units over a target of {goal}", units / goal, most=1.25)
