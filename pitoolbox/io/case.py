"""Read a heat problem from a clean CSV table or a case file."""

import csv
import os
import tomllib
from pathlib import Path
from typing import TypeVar

from pitoolbox.errors import InputError
from pitoolbox.heat.problem import ExchangerCost, HeatProblem
from pitoolbox.heat.streams import Streams, Utilities

T = TypeVar("T", Streams, Utilities)


def _table(path: Path, kind: type[T]) -> T:
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            return kind.from_rows(csv.DictReader(file))
    except (InputError, UnicodeError) as error:
        raise InputError(f"{path}: {error}") from None


def read_heat(source: str | os.PathLike[str], *, dt_min: float | None = None) -> HeatProblem:
    """Read a stream table or a case file."""
    path = Path(source)
    if path.suffix != ".toml":
        return HeatProblem(_table(path, Streams), dt_min)
    case = tomllib.loads(path.read_text(encoding="utf-8"))
    return HeatProblem(
        _table(path.parent / case["streams"], Streams),
        case.get("dt_min") if dt_min is None else dt_min,
        utilities=_table(path.parent / case["utilities"], Utilities)
        if "utilities" in case
        else None,
        exchanger_cost=ExchangerCost(**case["exchanger_cost"])
        if "exchanger_cost" in case
        else None,
        heat_unit=case.get("heat_unit"),
        temperature_unit=case.get("temperature_unit"),
    )
