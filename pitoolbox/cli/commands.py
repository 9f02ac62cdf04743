"""One function for each command. Each returns the exit status."""

from argparse import Namespace
from typing import Any

import pitoolbox as pt
from pitoolbox.cli.figures import target_figure, write_plot
from pitoolbox.cli.output import Progress, emit, prepare, print_json, wrote
from pitoolbox.tables import Result, Table


def _table_options(options: Namespace) -> dict[str, Any]:
    return {"columns": options.columns, "sheet": options.sheet, "decimal": options.decimal}


def _heat(options: Namespace) -> "pt.HeatProblem":
    problem = pt.read_heat(
        options.input,
        dt_min=options.dt_min,
        utilities=options.utilities,
        hours_per_year=options.hours_per_year,
        **_table_options(options),
    )
    prepare(options, problem)
    return problem


def target(options: Namespace) -> int:
    problem = _heat(options)
    more: dict[str, Result] = {}
    if options.table:
        more["problem_table"] = pt.problem_table(problem)
    if options.sweep is not None:
        more["sweep"] = pt.sweep(problem, options.sweep or None)
    result = pt.target(problem)
    write_plot(options, lambda plot: target_figure(plot, problem, options))
    emit(options, result, **more)
    return 0


def report(options: Namespace) -> int:
    with Progress() as progress:
        pt.write_report(_heat(options), options.output, progress=progress)
    wrote(options, "report", options.output)
    return 0


def crosscheck(options: Namespace) -> int:
    problem = _heat(options)
    result = pt.crosscheck(problem, reference=options.reference, time_limit=options.time_limit)
    emit(options, result)
    return 0 if result.agree else 1


def example(options: Namespace) -> int:
    if options.name is None:
        known = pt.examples()
        if options.json:
            print_json({"examples": known})
        else:
            title = "Examples; copy one here with: pitoolbox example NAME"
            print(Table.of_rows(title, ("", ""), known.items()))
    else:
        wrote(options, "case", pt.copy_example(options.name))
    return 0
