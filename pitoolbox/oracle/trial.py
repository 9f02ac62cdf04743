"""One call for Octave to make, with what Python says it will give."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

#: Loads agree within this share of the total load, and other numbers of their own size.
TOLERANCE = 1e-9


class Claim(NamedTuple):
    """Python's value for one entry of one of the function's outputs."""

    name: str
    value: float
    output: str
    tolerance: float
    entry: int = 0
    #: For a value that follows from the whole output, as a cost does from the areas.
    derive: Callable[[Any], float] | None = None


class Trial(NamedTuple):
    """A ``.m`` function, its arguments, the names of its outputs and Python's claims."""

    function: str
    arguments: Sequence[Any]
    outputs: Sequence[str]
    claims: Sequence[Claim]


def familiar_claims(outputs: Any, *tolerances: float) -> list[Claim]:
    """A claim for each of the first outputs of a familiar function, with these tolerances."""
    found = zip(outputs._fields, outputs, tolerances, strict=False)
    return [Claim(name, value, name, tolerance) for name, value, tolerance in found]
