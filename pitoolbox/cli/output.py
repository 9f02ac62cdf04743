"""Print results as tables or as JSON."""

import json
from argparse import Namespace
from typing import Any

from pitoolbox.tables import Result


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, indent=1, allow_nan=False))


def emit(options: Namespace, result: Result, **more: Result) -> None:
    """Print a result, with `more` results under their own keys."""
    if options.json:
        print_json(result.to_dict() | {key: item.to_dict() for key, item in more.items()})
    else:
        print(*(result, *more.values()), sep="\n\n")
