"""Results as arrays."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from obspy import Stream

Array = NDArray[np.floating[Any]]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Peak oscillator responses: [period] for one damping, [damping, period] for a list."""

    periods_s: Array
    dampings: Array
    sd_cm: Array
    sv_cm_s: Array
    sa_cm_s2: Array
    psv_cm_s: Array
    psa_cm_s2: Array


@dataclass(frozen=True, eq=False)
class RotD:
    """The least, median and greatest PSA over horizontal directions, shaped as in `Spectrum`."""

    periods_s: Array
    dampings: Array
    rotd0_cm_s2: Array
    rotd50_cm_s2: Array
    rotd100_cm_s2: Array
    pga_cm_s2: tuple[float, float, float]  # RotD0, RotD50 and RotD100.
    pgv_cm_s: tuple[float, float, float]
    pgd_cm: tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Motion:
    """Corrected motion. Time 0 is the first recorded sample; filter transients come earlier."""

    start_s: float
    dt_s: float
    acc_cm_s2: Array
    vel_cm_s: Array
    dis_cm: Array
    highpass_hz: float  # NaN where that side was not filtered.
    lowpass_hz: float
    pga_cm_s2: float
    pgv_cm_s: float
    pgd_cm: float
    flags: list[str]

    @property
    def time_s(self) -> Array:
        return self.start_s + self.dt_s * np.arange(self.acc_cm_s2.size, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class CorrectedStream:
    """The traces that were kept, in their order: as Streams in cm and s, and as `Motion`."""

    acceleration: Stream
    velocity: Stream
    displacement: Stream
    motions: list[Motion] = field(repr=False)
    rejected: list[tuple[str, str]]  # The id and the reason of each other trace.
