import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.io import loadmat, savemat

from pitoolbox import AlgoMassEx_heat, InputError, PinchWarning
from tests.reference import exact_heat

HS, CS = [[300, 460, 350], [500, 400, 300]], [[600, 420, 490], [200, 320, 390]]


def quiet(*arguments):
    return AlgoMassEx_heat(*arguments, verbose=False)


@pytest.mark.parametrize(
    "form",
    [
        list,
        lambda rows: tuple(map(tuple, rows)),
        lambda rows: np.array(rows, dtype=np.int16),
        lambda rows: np.array(rows, dtype=np.uint16),
        lambda rows: np.array(rows, dtype=np.float32),
        lambda rows: np.asfortranarray(rows, dtype=float),
        pd.DataFrame,
    ],
)
def test_forms_of_input(form):
    assert quiet(form(HS), form(CS), np.int8(10)) == (33000, 60000, 430)


def test_what_loadmat_returns(tmp_path):
    savemat(tmp_path / "w.mat", {"Hs": HS, "Cs": CS, "Tmin": 10})
    saved = loadmat(tmp_path / "w.mat")
    assert quiet(saved["Hs"], saved["Cs"], saved["Tmin"]).y_at_pinch == 430


def test_no_deficit_gives_nan():
    assert quiet([10, 200, 50], [1, 40, 100], 10) == approx((0, 1440, math.nan), nan_ok=True)
    assert quiet([], [1, 40, 100], 10) == approx((60, 0, math.nan), nan_ok=True)
    assert quiet([], [], 10) == approx((0, 0, math.nan), nan_ok=True)


def test_reversed_rows_are_named_and_the_arguments_untouched():
    hot, cold = np.array([*HS, [9, 310, 450.0]]), np.array(CS, dtype=float)
    with pytest.warns(PinchWarning, match="Hs row 3 left out") as caught:
        assert quiet(hot, cold, 10) == (33000, 60000, 430)
    assert caught[0].filename == __file__
    assert hot.tolist() == [*HS, [9, 310, 450]] and cold.tolist() == CS


def test_false_pinch_of_a_threshold_problem_is_flagged():
    hot = [[4.28, 310, 205], [2.84, 245, 95], [2.38, 280, 65]]
    cold = [[2.88, 95, 205], [2.88, 40, 220], [7.43, 150, 205], [4.72, 65, 140]]
    with pytest.warns(PinchWarning, match="threshold"):
        assert quiet(hot, cold, 10) == (approx(210.75), 0, 65)


def test_huge_cp_beside_a_tiny_one():
    hot, cold = [[1e9, 300.000001, 300], [1e-3, 900, 20]], [[1e9, 400, 400.000001], [2e-3, 30, 800]]
    assert quiet(hot, cold, 10)[:2] == approx(exact_heat(hot, cold, 10)[:2], rel=0, abs=2000e-9)


def test_a_problem_too_large_to_replay(capsys):
    assert AlgoMassEx_heat(HS * 600, CS * 600, 10) == (33000 * 600, 60000 * 600, 430)
    assert "pinch = 460\npinch = 430\nExcess" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([HS[0], [1, math.nan, 3]], CS, 10), "Hs row 2: Ts is NaN"),
        ((HS, [[math.inf, 1, 3]], 10), "Cs row 1: mCp is NaN or infinite"),
        ((HS, [[0, 1, math.inf]], 10), "Cs row 1: Tt"),
        ((HS, [CS[0], [-1, 1, 3]], 10), "Cs row 2: mCp is negative"),
        (([HS[0], [1, 2]], CS, 10), r"Hs row 2 .* \[mCp Ts Tt\]"),
        ((np.transpose(HS), CS, 10), "transpose"),
        ((None, CS, 10), "Hs is not a matrix"),
        (([[1j, 3, 2]], CS, 10), "Hs"),
        ((HS, CS, -1), "Tmin"),
        ((HS, CS, [1, 2]), "Tmin"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        quiet(*arguments)
