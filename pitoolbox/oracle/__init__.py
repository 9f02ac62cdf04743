"""Run the MATLAB code in real Octave, and compare its answers with Python's."""

from pitoolbox.oracle.compare import Comparison, Crosscheck, crosscheck
from pitoolbox.oracle.octave import call_octave, octave_available, octave_printout

__all__ = [
    "Comparison",
    "Crosscheck",
    "call_octave",
    "crosscheck",
    "octave_available",
    "octave_printout",
]
