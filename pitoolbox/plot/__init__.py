"""Figures. Each function takes ``ax=``, returns the axes, and never calls ``show()``."""

from pitoolbox.plot.composites import plot_composites, plot_grand_composite
from pitoolbox.plot.intervals import plot_cascade, plot_intervals
from pitoolbox.plot.style import save_figure
from pitoolbox.plot.trends import plot_sweep

__all__ = [
    "plot_cascade",
    "plot_composites",
    "plot_grand_composite",
    "plot_intervals",
    "plot_sweep",
    "save_figure",
]
