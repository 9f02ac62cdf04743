import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import pitoolbox as pt
from tests.reference import cases, expected, problem_of, random_matrices, source


@cases("matches/*")
def test_minimum_utility_cost(case, cli):
    wanted, run = expected(case), cli("target", source(case), "--json")
    if "infeasible" in wanted:
        assert run.status == 1 and "between 8 and 30 (on HS9)" in run.err
    else:
        assert run.json["utility_cost"] == approx(wanted["min_utility_cost"], rel=1e-7)
        assert run.json["utility_loads"] == approx(wanted["utility_loads"], rel=1e-7)


def heated_by(*rows, **options):
    streams = pt.Streams([100, 100], [200, 20], [2, 1])
    return pt.HeatProblem(streams, 0, utilities=pt.Utilities(*zip(*rows, strict=True), **options))


def test_a_load_is_spread_over_its_span():
    # Flue gas from 300 to 50 has a fifth of its heat below 100, where only cooling can take it.
    found = pt.place_utilities(heated_by((300, 50, 1), (10, 11, 1)))
    assert found.loads == approx({"HU1": 250, "CU1": 130})
    # Oil from 180 to 140 cannot give the top 40, so steam does.
    found = pt.place_utilities(heated_by((180, 140, 1), (250, 249, 5), (10, 11, 1)))
    assert found.loads == approx({"HU1": 160, "HU2": 40, "CU1": 80}) and found.pinches == (180,)
    # Water from 10 to 130 takes a quarter of its heat above the pinch.
    found = pt.place_utilities(heated_by((250, 249, 1), (10, 130, 1)))
    assert found.loads == approx({"HU1": 200 + 80 / 3, "CU1": 80 + 80 / 3})


def test_without_prices_the_mildest_utility_goes_first():
    problem = heated_by((250, 250), (150, 150), (10, 10), (60, 60), kind=["hot"] * 2 + ["cold"] * 2)
    found = pt.place_utilities(problem)
    assert list(found.loads.values()) == approx([100, 100, 40, 40]) and found.cost is None


def test_what_is_left_is_named():
    with pytest.raises(pt.InfeasibleError) as error:
        pt.place_utilities(heated_by((170, 169, 1), (35, 36, 1)))
    assert "60 of heating is left between 170 and 200 (on C1)" in str(error.value)
    assert "15 of cooling is left between 20 and 35 (on H1)" in str(error.value)


def test_random_problems_against_a_fine_grid():
    ends = np.array([[400, 390], [120, 60], [90, 80], [0, 10], [30, 100], [70, 80]])
    for seed in range(0, 120, 4):
        hot, cold, dt_min = random_matrices(seed)
        price = np.random.default_rng(seed).integers(1, 30, 6)
        rows = np.vstack([*hot, *cold, *np.c_[np.ones(6), ends]])
        sign, grid = np.sign(rows[:, 1] - rows[:, 2]), np.arange(450, -50, -5.0)
        low, high = np.sort(rows[:, 1:].T - sign * dt_min / 2, axis=0)
        above = sign * rows[:, 0] * (high - grid[:, None]).clip(0, high - low)
        process, effect = above[:, :-6].sum(axis=1), above[:, -6:] / (high - low)[-6:]
        wanted = linprog(price, -effect, process, effect[-1:], -process[-1:]).fun
        problem = problem_of(hot, cold, dt_min, utilities=pt.Utilities(*ends.T, price))
        assert pt.place_utilities(problem).cost == approx(wanted, abs=1e-7)
