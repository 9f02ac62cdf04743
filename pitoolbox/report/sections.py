"""What a report holds. The page and the workbook both show these sections."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pitoolbox.heat.curves import composite_curves, grand_composite
from pitoolbox.heat.intervals import problem_table
from pitoolbox.heat.problem import HeatProblem, checked
from pitoolbox.heat.sweeps import sweep, usual_dt_mins
from pitoolbox.heat.targets import target
from pitoolbox.tables import Result, Table

#: Diagrams that label every stream or unit stop being readable past this many.
MOST_LABELLED = 130


@dataclass
class Section:
    """A part of a report."""

    title: str
    #: By the name that each has in a MATLAB workspace.
    results: dict[str, Result] = field(default_factory=dict)
    #: Each caption, with a function that is given ``pitoolbox.plot`` and draws the figure.
    figures: dict[str, Callable[[Any], Any]] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()
    #: Whether the page shows the tables only on request.
    folded: bool = False

    def tables(self) -> list[Table]:
        """The section as tables alone, for a workbook."""
        notes = [Table(f"Notes on {self.title.lower()}", [""], [self.remarks])] * bool(self.remarks)
        return [table for result in self.results.values() for table in result.tables()] + notes


def _heat_sections(problem: HeatProblem) -> list[Section]:
    intervals = Section("Problem table", {"problem_table": problem_table(problem)})
    if len(problem.streams) <= MOST_LABELLED:
        intervals.figures = {
            "The streams in their intervals": lambda plot: plot.plot_intervals(problem),
            "The heat cascade": lambda plot: plot.plot_cascade(problem),
        }
    sections = [
        Section("Targets", {"targets": target(problem)}),
        Section("Data as understood", {"problem": problem}, remarks=problem.notes),
        Section(
            "Curves",
            {"composites": composite_curves(problem), "grand_composite": grand_composite(problem)},
            {
                "Composite curves": lambda plot: plot.plot_composites(problem),
                "Shifted composite curves": lambda plot: plot.plot_composites(
                    problem, shifted=True
                ),
                "Grand composite curve": lambda plot: plot.plot_grand_composite(problem),
            },
            folded=True,
        ),
        intervals,
    ]
    if np.isnan(problem.streams.dt_cont).any() and len(problem.streams) <= 20_000:
        swept = sweep(problem, usual_dt_mins(problem))
        figure = {"Targets against ΔTmin": lambda plot: plot.plot_sweep(swept)}
        sections.append(Section("Targets against ΔTmin", {"sweep": swept}, figure, folded=True))
    return sections


def sections_of(problem: Any) -> list[Section]:
    """The sections of a problem's report, with its targets first."""
    return _heat_sections(checked(problem))
