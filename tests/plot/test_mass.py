import pytest

import pitoolbox as pt
from pitoolbox import plot


def test_figures(legible):
    mass = pt.mass_targets(pt.read_example("solvent-recovery"))
    ring = legible(lambda: plot.plot_mass(mass)).lines[2]
    assert ring.get_xydata().tolist() == [[0.02, pytest.approx(0.054)]]
    water = pt.recycle_targets(pt.read_example("wash-water"))
    legible(lambda: plot.plot_recycle(water))
    assert len(legible(lambda: plot.plot_allocation(water)).texts) == len(water.allocation)
