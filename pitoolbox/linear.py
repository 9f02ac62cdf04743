"""Small linear programs, on HiGHS through SciPy."""

from typing import Any

import numpy as np

from pitoolbox.columns import Floats
from pitoolbox.errors import InputError

_TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


def minimise(cost: Floats, **constraints: Any) -> Floats | None:
    """A vertex of least cost, or ``None`` if there is none. Scale the rows to about one first.

    `constraints` are the arguments of :func:`scipy.optimize.linprog`.
    """
    from scipy.optimize import linprog

    scaled = cost / (np.abs(cost).max() or 1.0)
    found = linprog(scaled, method="highs-ds", options=_TIGHT, **constraints)
    if found.status not in (0, 3):
        # Presolve can mistake a problem that is only just feasible.
        found = linprog(scaled, method="highs-ds", options={"presolve": False}, **constraints)
    if found.status == 3:
        raise InputError("the prices let the cost fall without limit: check any negative price")
    if found.status not in (0, 2):
        raise InputError(f"the linear program failed ({found.message}): check the units")
    return np.asarray(found.x, dtype=np.float64) if found.status == 0 else None
