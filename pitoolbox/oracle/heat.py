"""Put a heat problem in the terms of the ``.m`` functions."""

import numpy as np

from pitoolbox.columns import Floats
from pitoolbox.heat.problem import HeatProblem
from pitoolbox.heat.targets import energy_targets
from pitoolbox.matlab import AlgoMassEx_heat
from pitoolbox.oracle.trial import TOLERANCE, Claim, Trial, familiar_claims

#: The span given to a phase change, which ``[mCp Ts Tt]`` cannot otherwise hold.
LATENT_SPAN = 2.0**-32


def heat_matrices(problem: HeatProblem) -> tuple[Floats, Floats, float]:
    """``Hs``, ``Cs`` and ``Tmin`` for a problem.

    Contributions that differ between streams are folded into the temperatures.
    """
    s = problem.streams.take(problem.streams.duty > 0)
    own = problem.contributions(s)
    hot, cold = (float(own[side].min()) if side.any() else 0.0 for side in (s.is_hot, ~s.is_hot))
    if problem.dt_min is not None and np.isnan(s.dt_cont).all():
        hot = cold = problem.dt_min / 2
    cold = max(cold, -hot)
    shift = np.where(s.is_hot, hot - own, own - cold)
    supply, target = s.supply + shift, s.target + shift
    # The span opens away from the other side, so streams that just reach each other still do.
    supply += np.where(s.is_hot, LATENT_SPAN, -LATENT_SPAN) * (supply == target)
    # Each rate is taken over the span that the function will see, so no duty is rounded.
    added = np.where(s.is_hot, 0.0, hot + cold)
    rows = np.column_stack((s.duty / np.abs((supply + added) - (target + added)), supply, target))
    return rows[s.is_hot], rows[~s.is_hot], hot + cold


def heat_trials(problem: HeatProblem) -> list[Trial]:
    """The calls that cover a heat problem."""
    arguments = heat_matrices(problem)
    familiar, native = AlgoMassEx_heat(*arguments, verbose=False), energy_targets(problem)
    heat = TOLERANCE * float(problem.streams.duty.sum())
    degrees = 1e-12 * float(np.abs(problem.streams.supply).max())
    claims = [
        *familiar_claims(familiar, heat, heat, degrees),
        Claim("hot_utility", native.hot_utility, "Excess_heating", heat),
        Claim("cold_utility", native.cold_utility, "External_cooling", heat),
    ]
    return [Trial("AlgoMassEx_heat", arguments, familiar._fields, claims)]
