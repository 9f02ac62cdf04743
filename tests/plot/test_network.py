import pytest

import pitoolbox as pt
from pitoolbox import plot
from tests.reference import example_network, random_plant


@pytest.mark.parametrize("name", ["four-streams", "five-utilities", "thirty-five-streams"])
def test_the_grid_names_every_unit(legible, name):
    design = pt.pinch_design(pt.read_example(name))
    shown = {text.get_text() for text in legible(lambda: plot.plot_grid(design)).texts}
    assert {unit.name for unit in design.exchangers} <= shown


@pytest.mark.filterwarnings("ignore:the targets need")
@pytest.mark.parametrize("seed", range(8))
def test_random_grids_are_legible(legible, seed):
    design = pt.pinch_design(random_plant(seed), time_limit=1e-3)
    assert f"{design.units} unit" in legible(lambda: plot.plot_grid(design)).get_title("left")


def test_violations_are_marked(legible):
    problem, network = example_network("pinched-network")
    units = [unit._replace(duty=unit.duty * 1.1) for unit in network.exchangers]
    rating = pt.check_network(problem, pt.Network(units, network.paths))
    ax = legible(lambda: plot.plot_grid(rating))
    assert "not feasible" in ax.get_title("left")
    assert "✗ 64" in [text.get_text() for text in ax.texts]


def test_the_exchanger_plot_finds_the_inner_pinch(legible):
    design = pt.pinch_design(pt.read_example("steam-raiser"))
    ax = legible(lambda: plot.plot_exchanger(design))
    assert ax.lines[-1].get_ydata() == pytest.approx([250, 270])
