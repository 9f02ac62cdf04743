import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import pitoolbox as pt
from pitoolbox.matlab.display import display
from pitoolbox.matlab.heat import HeatOutputs
from pitoolbox.oracle import call_octave, octave_printout
from pitoolbox.oracle.heat import heat_matrices
from tests.reference import cases, random_matrices, source

pytestmark = [
    pytest.mark.usefixtures("octave"),
    pytest.mark.filterwarnings("ignore::pitoolbox.PinchWarning"),
]
NAME = "AlgoMassEx_heat"
HEAT_EXAMPLES = [n for n in pt.examples() if isinstance(pt.read_example(n), pt.HeatProblem)]


def assert_three_equal(arguments, listing):
    ours = pt.AlgoMassEx_heat(*arguments, verbose=False)
    reference, published = (
        [v.item() for v in call_octave(NAME, arguments, ours._fields, folder=folder).values()]
        for folder in (None, listing)
    )
    np.testing.assert_array_equal(reference, published)
    assert ours == approx(published, rel=1e-12, abs=1e-9, nan_ok=True), arguments


@pytest.mark.parametrize("name", HEAT_EXAMPLES)
def test_examples_against_the_listing(name, shared, capsys):
    arguments = heat_matrices(pt.read_example(name))
    assert_three_equal(arguments, shared / "papers/listing")
    pt.AlgoMassEx_heat(*arguments)
    printed = capsys.readouterr().out
    assert printed == octave_printout(NAME, arguments)
    assert printed == octave_printout(NAME, arguments, folder=shared / "papers/listing")


def test_random_problems_against_the_listing(shared):
    for seed in range(300):
        hot, cold, dt_min = random_matrices(seed)
        if seed % 7 == 0:
            cold.append([2, 300, 10])  # reversed, and beyond both ends of the scale
        assert_three_equal((hot, cold, dt_min), shared / "papers/listing")


@cases("openpinch/*")
def test_plant_data_against_the_listing(case):
    listing = case.parents[2] / "papers/listing"
    assert pt.crosscheck(pt.read_heat(source(case)), reference=listing).agree


@pytest.mark.parametrize("name", pt.examples())
def test_every_packaged_example_agrees(name):
    result = pt.crosscheck(pt.read_example(name))
    assert result.agree, result


def test_display_is_octaves(tmp_path):
    (tmp_path / "each.m").write_text(
        "function each(v)\nfor k = 1:rows(v), x = v(k, 1)\nx = v(k, :)'\nend\nend\n"
    )
    rng = np.random.default_rng(0)
    values = rng.uniform(-0.3, 1, (600, 3)) * 10.0 ** rng.integers(-6, 10, (600, 1))
    values[::3] = values[::3].round()
    values[::5, 1] = 0
    want = "".join(f"{display('x', row[0])}\n{display('x', row)}\n" for row in values)
    assert want.split("x =") == octave_printout("each", [values], folder=tmp_path).split("x =")


@pytest.mark.parametrize(
    "body",
    [
        "function [a, b, c] = AlgoMassEx_heat(H, C, T)\na = 33000.001; b = 60000; c = 430;",
        "function [a, b, c] = AlgoMassEx_heat(H, C, T)\na = 33000; b = 60000; c = NaN;",
        "function AlgoMassEx_heat(H, C, T)\n"
        "Excess_heating = 33000\nExternal_cooling = 60000.001\ny_at_pinch = 430",
    ],
)
def test_a_wrong_m_file_is_caught(body, tmp_path, cli):
    folder = tmp_path / "it's; a földer"
    folder.mkdir()
    (folder / f"{NAME}.m").write_text(f"{body}\nend\n")
    case = pt.example_path("four-streams")
    run = cli("crosscheck", case, "--reference", folder, "--json")
    assert run.status == 1
    assert sum(not q["agree"] for q in run.json["quantities"].values()) in (1, 2)
    assert cli("crosscheck", case).status == 0


def test_time_limit_and_recovery(tmp_path):
    (tmp_path / f"{NAME}.m").write_text(f"function {NAME}(H, C, T)\nwhile true, end\nend\n")
    problem = pt.read_example("four-streams")
    with pytest.raises(pt.OracleError, match="within 1 s"):
        pt.crosscheck(problem, reference=tmp_path, time_limit=1)
    assert pt.crosscheck(problem).agree


def test_reference_is_silent_with_outputs_and_checks_its_input(tmp_path):
    (tmp_path / "silent.m").write_text(
        f"function silent()\naddpath('{pt.matlab_path()}');\n"
        f"[a, b, c] = {NAME}([2 9 3], [], 1);\nrmpath('{pt.matlab_path()}');\nend\n"
    )
    assert octave_printout("silent", [], folder=tmp_path) == ""
    with pytest.raises(pt.OracleError, match="Hs row 1: mCp is negative"):
        call_octave(NAME, ([-1, 9, 3], [], 1), HeatOutputs._fields)


@pytest.mark.parametrize("tool", ["miss_hit.mh_lint", "miss_hit_core.mh_style"])
def test_matlab_ref_is_plain_matlab(tool):
    command = [sys.executable, "-m", tool, "--single", "--matlab", "2017b", "."]
    done = subprocess.run(command, cwd=pt.matlab_path(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
