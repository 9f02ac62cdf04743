"""One function for each command. Each returns the exit status."""

from argparse import Namespace
from collections.abc import Callable
from typing import TypeVar

import pitoolbox as pt
from pitoolbox.cli.figures import target_figure, write_plot
from pitoolbox.cli.output import Progress, emit, prepare, print_json, wrote
from pitoolbox.tables import Result, Table

Problem = TypeVar("Problem")
_READING = "columns sheet decimal dt_min utilities hours_per_year reversed fresh_impurity forbidden"


def _read(options: Namespace, reader: Callable[..., Problem]) -> Problem:
    given = {key: value for key, value in vars(options).items() if key in _READING.split()}
    problem = reader(options.input, **given)
    prepare(options, problem)
    return problem


def target(options: Namespace) -> int:
    problem = _read(options, pt.read_heat)
    more: dict[str, Result] = {}
    if options.table:
        more["problem_table"] = pt.problem_table(problem)
    if options.sweep is not None:
        more["sweep"] = pt.sweep(problem, options.sweep or None)
    result = pt.target(problem)
    write_plot(options, lambda plot: target_figure(plot, problem, options))
    emit(options, result, **more)
    return 0


def mass(options: Namespace) -> int:
    result = pt.mass_targets(_read(options, pt.read_mass))
    write_plot(options, lambda plot: plot.plot_mass(result))
    emit(options, result)
    if options.table and not options.json:
        print(f"\n{result.intervals()}")
    return 0


def recycle(options: Namespace) -> int:
    result = pt.recycle_targets(_read(options, pt.read_recycle))
    name = "plot_recycle" if options.figure == "pinch" else "plot_allocation"
    write_plot(options, lambda plot: getattr(plot, name)(result))
    emit(options, result)
    return 0


def cost(options: Namespace) -> int:
    problem = _read(options, pt.read_heat)
    with Progress() as progress:
        result = pt.cost_target(
            problem,
            loads=dict(options.load) if options.load else None,
            optimise=options.optimise,
            crisscross=options.crisscross,
            shifts=dict(options.shift or ()),
            single_system=options.single_system,
            progress=progress,
        )
    if result.trials:
        write_plot(options, lambda plot: plot.plot_cost(result))
    else:
        write_plot(options, lambda plot: plot.plot_balanced(problem, loads=result.utility_loads))
    emit(options, result)
    return 0


def report(options: Namespace) -> int:
    with Progress() as progress:
        pt.write_report(_read(options, pt.read_problem), options.output, progress=progress)
    wrote(options, "report", options.output)
    return 0


def crosscheck(options: Namespace) -> int:
    problem = _read(options, pt.read_problem)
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
