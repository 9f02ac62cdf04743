"""Pinch diagrams for mass exchange and recycle, and the allocation."""

import numpy as np
from matplotlib.axes import Axes

from pitoolbox.cascade import composite, sum_from_zero
from pitoolbox.errors import InputError
from pitoolbox.mass.exchange import MassTargets, loads
from pitoolbox.mass.recycle import RecycleTargets
from pitoolbox.mass.streams import load_unit
from pitoolbox.plot import style
from pitoolbox.plot.composites import Plane
from pitoolbox.plot.style import amount, label, literal

MOST_ALLOCATED = 130


def _pinch_name(pinches: tuple[float, ...], unit: str | None) -> str:
    return f"Pinch, {amount(pinches[0], unit)}" if len(pinches) == 1 else f"{len(pinches)} pinches"


def plot_mass(result: MassTargets, *, ax: Axes | None = None) -> Axes:
    """The mass exchange pinch diagram: load against composition on the rich scale."""
    problem, s = result.problem, result.problem.streams
    plane, unit = Plane(ax, "heat"), problem.load_unit
    start, end, load = s.rich_scale(s.supply), s.rich_scale(s.target), loads(s, result.used)
    rich, lean = (composite(start, end, load * side) for side in (s.is_rich, ~s.is_rich))
    plane.line(*rich, label="Rich composite", **style.HOT_LINE)
    plane.line(lean[0] + result.external_load, lean[1], label="Lean composite", **style.COLD_LINE)
    if result.pinches:
        at = np.interp(result.pinches, rich[1], rich[0])
        plane.pinches(at, result.pinches, _pinch_name(result.pinches, problem.composition_unit))
    edge = 0.0
    for name, size, colour, hatch in (
        ("External load", result.external_load, style.COLD, "\\\\"),
        ("Exchanged", result.exchanged, style.GREEN, ""),
        ("Excess capacity", result.excess_capacity, style.HOT, "//"),
    ):
        plane.band(edge, edge + size, f"{name}, {amount(size, unit)}", colour, hatch)
        edge += size
    scale = label("Composition on the rich scale, y", problem.composition_unit)
    return plane.finish("Mass exchange pinch diagram", label("Mass exchanged", unit), scale)


def plot_recycle(result: RecycleTargets, *, ax: Axes | None = None) -> Axes:
    """The material recycle pinch diagram: impurity load against flow, cleanest first."""
    problem, s = result.problem, result.problem.streams
    plane, unit = Plane(ax, "temperature"), problem.flow_unit
    sources = np.append(result.fresh, s.flow[s.is_source])
    sides = {
        "Sinks": (s.flow[~s.is_source], s.impurity[~s.is_source], style.COLD_LINE),
        "Fresh and sources": (
            sources,
            np.append(problem.fresh_impurity, s.impurity[s.is_source]),
            style.HOT_LINE,
        ),
    }
    curves = []
    for name, (flow, impurity, line) in sides.items():
        order = np.argsort(impurity, kind="stable")
        x, y = (sum_from_zero(values[order]) for values in (flow, flow * impurity))
        plane.line(x, y, label=name, marker="." if len(x) < 60 else "", **line)
        curves.append((x, y, impurity[order]))
    (needed, accepted, limits), (offered, _, levels) = curves
    if result.pinches:
        corners = limits.searchsorted(result.pinches)
        reach = np.maximum(needed[corners], offered[levels.searchsorted(result.pinches)])
        name = _pinch_name(result.pinches, problem.composition_unit)
        plane.pinches(reach, np.interp(reach, needed, accepted), name)
    first = offered[levels.searchsorted(problem.fresh_impurity)]
    plane.band(
        first, first + result.fresh, f"Fresh, {amount(result.fresh, unit)}", style.COLD, "\\\\"
    )
    plane.band(needed[-1], offered[-1], f"Waste, {amount(result.waste, unit)}", style.HOT, "//")
    load = label("Impurity load", load_unit(unit, problem.composition_unit))
    return plane.finish("Material recycle pinch diagram", label("Flow", unit), load)


def plot_allocation(result: RecycleTargets, *, ax: Axes | None = None) -> Axes:
    """Who feeds whom, as a matrix with the cleanest sources and sinks first."""
    problem, s = result.problem, result.problem.streams
    if len(s) > MOST_ALLOCATED:
        raise InputError(f"this figure takes at most {MOST_ALLOCATED} streams: use the table")
    s = s.take(np.argsort(s.impurity, kind="stable"))
    sources = [problem.fresh_name, *s.name[s.is_source]]
    sinks = [*s.name[~s.is_source], problem.waste_name]
    across, down = ([literal(name, 24) for name in names] for names in (sinks, sources))
    longest = max(map(len, across))
    width = 1.2 + 0.72 * len(sinks) + 0.08 * max(map(len, down))
    ax = style.axes(ax, max(width, 4.5), 1.4 + 0.38 * len(sources) + 0.08 * longest * (longest > 7))
    largest = max((connection.flow for connection in result.allocation), default=1.0)
    for source, sink, flow in result.allocation:
        x, y = sinks.index(sink), sources.index(source)
        colour = style.COLD if y == 0 else style.HOT if x == len(sinks) - 1 else style.GREEN
        shade = (colour, 0.12 + 0.4 * flow / largest)
        ax.fill_between([x - 0.5, x + 0.5], y - 0.5, y + 0.5, facecolor=shade, linewidth=0)
        ax.text(x, y, amount(flow), ha="center", va="center", size=8)
    for source, sink in problem.forbidden:
        ax.plot(sinks.index(sink), sources.index(source), "x", color=style.INK)
    ax.set_xticks(range(len(sinks)), across, rotation=90 * (longest > 7), size=9)
    ax.set_yticks(range(len(sources)), down, size=9)
    ax.set_xticks(np.arange(len(sinks)) + 0.5, minor=True)
    ax.set_yticks(np.arange(len(sources)) + 0.5, minor=True)
    ax.grid(which="minor", color=style.FAINT, linewidth=0.6)
    ax.tick_params(which="both", length=0)
    ax.set(
        xlim=(-0.5, len(sinks) - 0.5), ylim=(len(sources) - 0.5, -0.5), xlabel="To", ylabel="From"
    )
    title = label("Allocation", problem.flow_unit) + "; × is forbidden" * bool(problem.forbidden)
    ax.set_title(title, loc="left", weight="bold", size=11)
    return ax
