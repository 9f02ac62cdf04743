"""Print results as tables or as JSON."""

import json
import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from pitoolbox.tables import Result, Table


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, indent=1, allow_nan=False))


def show_notes(options: Namespace, notes: Sequence[str]) -> None:
    """Say how the input was understood. Beside JSON, that goes to standard error."""
    table = Table("Input as understood", [""], [notes])
    print(table, end="\n\n", file=sys.stderr if options.json else sys.stdout, flush=True)


def emit(options: Namespace, result: Result, **more: Result) -> None:
    """Print a result, with `more` results under their own keys."""
    if options.json:
        print_json(result.to_dict() | {key: item.to_dict() for key, item in more.items()})
    else:
        print(*(result, *more.values()), sep="\n\n")
