"""One function for each command. Each returns the exit status."""

from argparse import Namespace

import pitoolbox as pt
from pitoolbox.cli.output import emit, print_json
from pitoolbox.tables import Result, Table


def target(options: Namespace) -> int:
    problem = pt.read_heat(options.input, dt_min=options.dt_min)
    more: dict[str, Result] = {}
    if options.table:
        more["problem_table"] = pt.problem_table(problem)
    if options.sweep is not None:
        more["sweep"] = pt.sweep(problem, options.sweep or None)
    emit(options, pt.target(problem), **more)
    return 0


def crosscheck(options: Namespace) -> int:
    problem = pt.read_heat(options.input, dt_min=options.dt_min)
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
    elif options.json:
        print_json({"case": str(pt.copy_example(options.name))})
    else:
        print(f"Wrote {pt.copy_example(options.name)} and its tables.")
    return 0
