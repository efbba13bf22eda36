"""The jobs that are timed, and who does them how."""

from dataclasses import dataclass, field
from typing import Literal

Job = Literal["flatfile", "spectra", "rotd"]
JOB_TITLES: dict[Job, str] = {
    "flatfile": "Files to flatfile: automatic corners, RotD50, gmprocess's measures",
    "spectra": "Spectra of three components, 91 periods × 5 dampings",
    "rotd": "RotD50 and RotD100, 111 periods",
}

DAMPINGS = [0.0, 0.02, 0.05, 0.1, 0.2]
# Answers are compared at this damping, the only one that every peer offers.
DAMPING = 0.05
# gmprocess's defaults.
FLATFILE_PERIODS_S = [0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75]
FLATFILE_PERIODS_S += [1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.5, 10.0]

# How each treats periods that are short beside the sample step, and our settings for the same.
Sampling = Literal["no upsampling", "10 points a period", "default sampling"]
OUR_SETTINGS: dict[Sampling, tuple[Literal["linear", "band-limited"], int]] = {
    "no upsampling": ("linear", 0),
    "10 points a period": ("band-limited", 10),
    "default sampling": ("band-limited", 16),
}


@dataclass
class Contender:
    job: Job
    name: str
    sampling: Sampling
    function: str = ""  # Of calls.py; empty for our command line.
    simd: str = ""  # Limits our instruction set.
    # Filled in by the benchmark.
    periods_s: list[float] = field(default_factory=list)
    answers: list[float] = field(default_factory=list)  # The period varies fastest.
    seconds_per_record: dict[int, list[float]] = field(default_factory=dict)  # By cores.

    @property
    def ours(self) -> bool:
        return self.name.startswith("shakemill")


WHOLE = "shakemill, whole command"
IN_MEMORY = "shakemill, in memory"


def contenders() -> list[Contender]:
    everyone = [
        Contender("flatfile", "gmprocess", "10 points a period", "gmprocess_flatfile"),
        Contender("spectra", "esi-core", "no upsampling", "esi_core_spectra"),
        Contender("spectra", "gmspy", "no upsampling", "gmspy_spectra"),
        Contender("spectra", "IM_calculation", "10 points a period", "im_spectra"),
        Contender("spectra", "pyrotd", "10 points a period", "pyrotd_spectra"),
        Contender("spectra", "eqsig", "no upsampling", "eqsig_spectra"),
        Contender("rotd", "IM_calculation", "10 points a period", "im_rotd"),
        Contender("rotd", "pyrotd", "10 points a period", "pyrotd_rotd"),
    ]
    ours: list[tuple[Job, str, Sampling, str]] = [
        ("flatfile", WHOLE, "10 points a period", ""),
        ("spectra", WHOLE, "no upsampling", ""),
        ("spectra", IN_MEMORY, "no upsampling", "our_spectra"),
        ("rotd", IN_MEMORY, "10 points a period", "our_rotd"),
    ]
    for job, name, like_peers, function in ours:
        everyone += [
            Contender(job, name, like_peers, function),
            Contender(job, name, like_peers, function, simd="avx2"),
            Contender(job, name, "default sampling", function),
        ]
    return everyone
