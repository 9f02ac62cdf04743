"""Targets against ΔTmin."""

import numpy as np
from matplotlib.axes import Axes

from pitoolbox.heat.sweeps import Sweep
from pitoolbox.plot import style
from pitoolbox.plot.style import amount, label


def plot_sweep(result: Sweep, *, ax: Axes | None = None) -> Axes:
    """The utility targets of a :func:`~pitoolbox.sweep`, with the threshold ΔTmin."""
    ax, problem, order = style.axes(ax), result.problem, np.argsort(result.dt_min)
    ax.plot(result.dt_min[order], result.hot_utility[order], label="Hot utility", **style.HOT_LINE)
    ax.plot(
        result.dt_min[order], result.cold_utility[order], label="Cold utility", **style.COLD_LINE
    )
    marks = ((result.threshold_dt_min, "Threshold", ":"), (problem.dt_min, "This case", "-."))
    for value, name, dashes in marks:
        if value is not None and result.dt_min.min() <= value <= result.dt_min.max():
            name = f"{name}, {amount(value, problem.difference_unit)}"
            ax.axvline(value, color=style.INK, linestyle=dashes, linewidth=1, label=name)
    ax.axhline(0, color=style.FAINT, linewidth=1, zorder=1)
    x, y = label("ΔTmin", problem.difference_unit), label("Least utility", problem.heat_unit)
    return style.finish(ax, "Energy targets against ΔTmin", x, y)
