import numpy as np
import pytest
from pytest import approx

import pitoolbox as pt
from pitoolbox.oracle import call_octave, octave_printout
from tests.reference import cases, expected, random_matrices, random_recycle, source

pytestmark = [
    pytest.mark.usefixtures("octave"),
    pytest.mark.filterwarnings("ignore::pitoolbox.PinchWarning"),
]


@cases("mass/*", "recycle/*")
def test_reference_cases(case, cli):
    impurity = expected(case).get("fresh_impurity")
    options = [] if impurity is None else ["--fresh-impurity", impurity]
    found = cli("crosscheck", source(case), *options, "--json").json
    assert found["agree"] and found["functions"] == [f"AlgoMassEx_{case.parent.name}"]


def assert_same(name, arguments, capsys):
    ours = getattr(pt, name)(*arguments)
    theirs = [value.item() for value in call_octave(name, arguments, ours._fields).values()]
    assert ours == approx(theirs, abs=1e-9, nan_ok=True), arguments
    return capsys.readouterr().out


def test_random_mass_problems(capsys):
    for seed in range(40):
        rich, lean, epsilon = random_matrices(seed)
        arguments = rich, np.c_[lean, [[0.5 + seed % 3, epsilon, 5]] * len(lean)]
        printed = assert_same("AlgoMassEx_mass", arguments, capsys)
    assert printed == octave_printout("AlgoMassEx_mass", arguments)


def test_random_recycle_problems(capsys):
    for seed in range(60):
        try:
            assert_same("AlgoMassEx_recycle", random_recycle(seed), capsys)
        except pt.InfeasibleError:
            with pytest.raises(pt.OracleError, match="cannot be satisfied"):
                octave_printout("AlgoMassEx_recycle", random_recycle(seed))
