"""The grid diagram of a network."""

from typing import Any

from matplotlib.axes import Axes

from pitoolbox.heat.targets import energy_targets
from pitoolbox.network.model import IN, OUT
from pitoolbox.network.profiles import Plant, State
from pitoolbox.network.rating import RatedExchanger, Rating
from pitoolbox.plot import style
from pitoolbox.plot.grid_layout import GridLayout
from pitoolbox.plot.style import amount, label, literal

#: Inches for a column and for a lane.
COLUMN, LANE = 0.82, 0.56
_FAULT: dict[str, Any] = {"mec": "#B00020", "mew": 3}


def _write(ax: Axes, x: float, y: float, text: str, **font: Any) -> None:
    usual: dict[str, Any] = {"fontsize": 7.5, "ha": "center", "va": "center", "zorder": 5}
    ax.text(x, y, text, **(usual | font))


def _degrees(value: float) -> str:
    return amount(float(f"{value:.4g}"))


class _Grid:
    def __init__(self, rating: Rating) -> None:
        self.rating, self.state = rating, State(Plant(rating.problem), rating.network)
        # The closed end of a threshold problem serves the rules, but is no pinch to draw.
        self.pinches = energy_targets(rating.problem).pinches if rating.pinches else ()
        self.layout = GridLayout(self.state, [pinch.shifted for pinch in self.pinches])
        self.top, self.height = {}, 0.0
        for name in self.layout.streams:
            self.top[name] = self.height
            self.height += self.layout.lanes[name] * (1 + 0.3 * (self.layout.lanes[name] > 1))
        self.faults = {fault.where for fault in rating.violations}
        self.faults |= {
            u.name for u in rating.exchangers if f"{u.hot} with {u.cold}" in self.faults
        }
        self.breaches = {breach.where for breach in rating.pinch_rules}

    def y(self, name: str, lane: int) -> float:
        return self.top[name] + 1.3 * lane

    def at(self, name: str, node: str) -> tuple[float, float]:
        return self.layout.column[name, node], self.y(name, self.layout.lane[name, node])

    def stream(self, ax: Axes, name: str) -> None:
        layout, profile = self.layout, self.state.plant.profiles[name]
        colour = style.HOT if profile.is_hot else style.COLD
        for a, b in layout.edges[name]:
            (x0, y0), (x1, y1) = self.at(name, a), self.at(name, b)
            turn = layout.turn(name, b) + 0.72 - 0.44 * (not profile.is_hot)
            points = [(x0, y0), (turn, y0), (turn, y1), (x1, y1)]
            if (lane := layout.detour.get((name, a, b))) is not None:
                aside = self.y(name, lane) - 0.4
                points[1:2] = [(x0 + 0.3, y0), (x0 + 0.3, aside), (turn, aside)]
            ax.plot(*zip(*points, strict=True), color=colour, linewidth=1.5, zorder=2)
        (left, y), (right, _) = self.at(name, IN), self.at(name, OUT)
        tip = (right - 0.05, ">") if profile.is_hot else (left + 0.05, "<")
        ax.plot(tip[0], y, marker=tip[1], color=colour, markersize=6, clip_on=False)
        high, low = sorted((profile.temperatures[0], profile.temperatures[-1]), reverse=True)
        box = {"fc": "white", "ec": "none", "pad": 0.6}
        for x, value, side in ((left - 0.08, high, "right"), (right + 0.08, low, "left")):
            _write(ax, x, y, _degrees(value), bbox=box, ha=side, weight="bold")
        _write(ax, -0.7, y, literal(name, 26), color=colour, fontsize=9, ha="right", va="center")
        span = high - low
        note = amount(float(f"{profile.duty / span:.4g}")) if span and len(profile.h) == 1 else "–"
        _write(ax, layout.width + 1.15, y, "" if profile.is_utility else note)
        if name in self.faults:
            x, side = (right + 0.08, "left") if profile.is_hot else (left - 0.08, "right")
            words = f"✗ {_degrees(self.rating.outlets[name])}"
            _write(ax, x, y + 0.3, words, color=_FAULT["mec"], bbox=box, ha=side)

    def unit(self, ax: Axes, unit: RatedExchanger) -> None:
        names = [name for name in (unit.hot, unit.cold) if name in self.top]
        if not names:
            return
        points = [self.at(name, unit.name) for name in names]
        breach = unit.name in self.breaches
        line: dict[str, Any] = (
            {"color": style.PURPLE, "ls": (0, (3, 1))} if breach else {"color": style.INK}
        )
        ax.plot(*zip(*points, strict=True), linewidth=1.2 + breach, zorder=3, **line)
        utility = next((name for name in unit[1:3] if name not in names), None)
        fill = "white" if not utility else "#FBD9BF" if utility == unit.hot else "#C9E4F5"
        ring = {"mec": line["color"], "mew": 1 + breach} | (
            _FAULT if unit.name in self.faults else {}
        )
        for name, (x, y) in zip(names, points, strict=True):
            is_hot, passage = name == unit.hot, self.state.passages[name, unit.name]
            ax.plot(x, y, "s" if utility else "o", ms=17, mfc=fill, zorder=4, **ring)
            _write(
                ax,
                x,
                y,
                literal(unit.name, 12),
                fontsize=6.5 - 1.5 * (len(unit.name) > 4),
            )
            last = (unit.name, OUT) in (flow[:2] for flow in self.rating.network.paths[name])
            if passage.fraction < 1 - 1e-9 or not last:
                leaves = _degrees(passage.profile.at(passage.outlet))
                _write(ax, x + (0.42 if is_hot else -0.42), y - 0.17, leaves)
            notes = [f"{passage.fraction:.0%}"] * (passage.fraction < 1 - 1e-9)
            notes += [literal(utility, 12)] if utility and self.rating.problem.utilities else []
            lowest = name == names[-1]
            below = amount(unit.duty) if lowest else ""
            if below:
                _write(ax, x, y + 0.34, below, style="italic")
            if notes:
                offset = 0.58 if lowest and len(names) > 1 else -0.36
                _write(ax, x, y + offset, " ".join(notes), fontsize=6.5, color="#555555")

    def key(self) -> str:
        problem = self.rating.problem
        degrees = label("Temperatures", problem.temperature_unit)
        duties = label("duties", problem.heat_unit)
        lines = [f"{degrees} upright, {duties} in italics. Squares are heaters and coolers."]
        marks = ["A thick red rim or ✗ marks a violation."] * bool(self.faults)
        marks += ["Purple breaks a pinch rule."] * bool(self.breaches)
        return "\n".join(lines + [" ".join(marks)] * bool(marks))


def plot_grid(rating: Rating, *, ax: Axes | None = None) -> Axes:
    """The grid diagram of a rating or a design. Hot streams run right, above the cold ones."""
    grid = _Grid(rating)
    layout = grid.layout
    margin = 0.9 + 0.11 * max(len(literal(name, 26)) for name in layout.streams)
    x, y = (-margin, max(layout.width + 1.7, 7.2 - margin)), (grid.height + 0.6, -1.3)
    ax = style.axes(ax, (x[1] - x[0]) * COLUMN + 0.1, (y[0] - y[1]) * LANE + 0.4)
    for name in layout.streams:
        grid.stream(ax, name)
    for unit in rating.exchangers:
        grid.unit(ax, unit)
    for pinch, column in zip(grid.pinches, layout.pinch_columns, strict=True):
        ax.plot([column] * 2, [-0.6, grid.height - 0.4], color=style.INK, ls="--", lw=1, zorder=1)
        _write(ax, column, -0.9, f"Pinch\n{_degrees(pinch.hot)} / {_degrees(pinch.cold)}")
    _write(ax, layout.width + 1.15, -0.8, "CP", weight="bold")
    _write(ax, x[0], grid.height + 0.2, grid.key(), ha="left", color="#555555")
    title = f"Network of {rating.units} unit{'s' * (rating.units != 1)}"
    return style.diagram(ax, title + ("" if rating.feasible else ": not feasible"), x, y)
