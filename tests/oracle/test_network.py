import pytest

import pitoolbox as pt
from pitoolbox.oracle import call_octave, octave_printout
from pitoolbox.oracle.network import network_matrices
from tests.reference import example_network, random_plant

pytestmark = [
    pytest.mark.usefixtures("octave"),
    pytest.mark.filterwarnings("ignore:the targets need"),
]


@pytest.mark.parametrize("seed", range(15))
def test_designs_rate_alike(seed):
    problem = random_plant(seed)
    network = pt.pinch_design(problem, time_limit=1e-3).network
    found = pt.crosscheck(problem, network=network)
    assert found.agree and "AlgoMassEx_network" in found.functions, found
    matrices = network_matrices(pt.check_network(problem, network))
    ours = pt.AlgoMassEx_network(*matrices, verbose=False)
    theirs = call_octave("AlgoMassEx_network", matrices, ours._fields)
    for name, values in ours._asdict().items():
        assert values.ravel() == pytest.approx(theirs[name].ravel()), name


def test_the_printout_is_octaves(capsys):
    rating = pt.check_network(*example_network("three-steam-levels", "network-7-units.json"))
    pt.AlgoMassEx_network(*network_matrices(rating))
    printed = octave_printout("AlgoMassEx_network", network_matrices(rating))
    assert capsys.readouterr().out.split() == printed.split()


@pytest.mark.parametrize(
    ("flows", "message"),
    [([[1, 0, 1, 1], [1, 1, 0, 0.5]], "do not balance"), ([[1, 0, 2, 1]], "Flows row 1")],
)
def test_both_refuse_bad_flows(flows, message):
    arguments = [[1, 50, 100, 50, 2], [2, 0, 40, 90, 2]], [1, 2, 50], flows
    with pytest.raises(pt.InputError, match=message):
        pt.AlgoMassEx_network(*arguments)
    with pytest.raises(pt.OracleError, match=message):
        call_octave("AlgoMassEx_network", arguments, ["Temperatures"])
