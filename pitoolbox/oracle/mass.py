"""Put mass exchange and recycle problems in the terms of the ``.m`` functions."""

from dataclasses import replace

import numpy as np

from pitoolbox.mass.exchange import loads, mass_targets
from pitoolbox.mass.recycle import recycle_targets
from pitoolbox.mass.sources import RecycleProblem
from pitoolbox.mass.streams import MassProblem
from pitoolbox.matlab import AlgoMassEx_mass, AlgoMassEx_recycle
from pitoolbox.oracle.trial import TOLERANCE, Claim, Trial, familiar_claims


def mass_trials(problem: MassProblem) -> list[Trial]:
    """The call that covers a mass exchange problem."""
    native = mass_targets(problem)
    s = problem.streams.take(native.used & ~problem.streams.is_external)
    low, high = np.sort([s.supply, s.target], axis=0)
    arguments = (
        np.column_stack((s.flow, high, low))[s.is_rich],
        np.column_stack((s.flow, low, high, s.m, s.epsilon, s.b))[~s.is_rich],
    )
    familiar = AlgoMassEx_mass(*arguments, verbose=False)
    load = TOLERANCE * float(loads(problem.streams, native.used).sum())
    claims = [
        *familiar_claims(familiar, load, load, 1e-12 * abs(familiar.y_at_pinch)),
        Claim("excess_capacity", native.excess_capacity, "Excess_capacity", load),
        Claim("external_load", native.external_load, "External_load", load),
    ]
    return [Trial("AlgoMassEx_mass", arguments, familiar._fields, claims)]


def recycle_trials(problem: RecycleProblem) -> list[Trial]:
    """The call that covers a recycle problem, with every connection allowed."""
    native, s = recycle_targets(replace(problem, forbidden=())), problem.streams
    rows = np.column_stack((s.flow, s.impurity))
    arguments = rows[s.is_source], rows[~s.is_source], problem.fresh_impurity
    familiar = AlgoMassEx_recycle(*arguments, verbose=False)
    flow, aside = TOLERANCE * float(s.flow.sum()), ", nothing forbidden" * bool(problem.forbidden)
    claims = [
        *familiar_claims(familiar, flow, flow, 0.0),
        Claim(f"fresh{aside}", native.fresh, "Fresh", flow),
        Claim(f"waste{aside}", native.waste, "Waste", flow),
    ]
    return [Trial("AlgoMassEx_recycle", arguments, familiar._fields, claims)]
