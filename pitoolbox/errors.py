"""The errors and the warning that pitoolbox raises."""

import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """The input cannot be used as it is. The message names the place and the cure."""


class RowError(InputError):
    """One row of a table is at fault. A reader restates it with the file's own row and column."""

    def __init__(self, row: int, name: str, column: str, fault: str) -> None:
        super().__init__(row, name, column, fault)
        self.row, self.name, self.column, self.fault = row, name, column, fault

    def __str__(self) -> str:
        return f"row {self.row + 1} ({self.name}), column {self.column}: {self.fault}"


class InfeasibleError(ValueError):
    """The input is well formed, but nothing can meet it."""


class OracleError(RuntimeError):
    """Octave is missing, failed or ran out of time."""


class PinchWarning(UserWarning):
    """A result stands, but may not mean what it seems to."""


def warn(message: str, stacklevel: int = 2) -> None:
    """Issue a :class:`PinchWarning`, by default at the line that called the caller."""
    warnings.warn(message, PinchWarning, stacklevel=stacklevel + 1)


def listing(items: Iterable[object], most: int = 20) -> str:
    """Join names for a message, cutting a long list short."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest
