"""The familiar functions: one for each file in ``matlab_ref``, called as in MATLAB."""

from pitoolbox.matlab.heat import AlgoMassEx_heat

__all__ = ["AlgoMassEx_heat"]
