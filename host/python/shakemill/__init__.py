"""Fast, exact reprocessing of earthquake strong-motion archives.

Units are cm, s and Hz, and damping is a fraction.
"""

from ._arrays import correct, response_spectrum, rotd
from ._core import Error, __version__
from ._jobs import PackSummary, Sweep, Verification, compare, pack, process, sweep, verify
from ._options import JobOptions, recipe_text
from ._results import CorrectedStream, Motion, RotD, Spectrum
from ._runs import ProcessSummary, Run, channels
from ._watch import InputWarning, Problem, Progress

__all__ = [
    "CorrectedStream",
    "Error",
    "InputWarning",
    "JobOptions",
    "Motion",
    "PackSummary",
    "Problem",
    "ProcessSummary",
    "Progress",
    "RotD",
    "Run",
    "Spectrum",
    "Sweep",
    "Verification",
    "__version__",
    "channels",
    "compare",
    "correct",
    "pack",
    "process",
    "recipe_text",
    "response_spectrum",
    "rotd",
    "sweep",
    "verify",
]
