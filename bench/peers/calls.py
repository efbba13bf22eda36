"""Each contender's work on one record, with its fastest settings that still do the job.

Each returns what is compared, as PSA in cm/s² at 5 % damping: [component][period] for spectra,
[RotD50, RotD100][period] for RotD, and RotD50 by period for a flatfile.
"""

import functools
import importlib
import logging
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .records import Array, Record
from .work import DAMPING, DAMPINGS, OUR_SETTINGS, Sampling

PERCENT_G_CM_S2 = 9.80665
JAPAN_AHEAD_S = 9 * 3600
P_KM_S = 6.5


@dataclass(frozen=True)
class Request:
    periods_s: Array
    sampling: Sampling
    scratch: Path

    def psa(self, sd_cm: Any) -> Array:
        return np.asarray(sd_cm * (2 * np.pi / self.periods_s) ** 2)


def at_every_damping(record: Record, spectrum: Callable[[Array, float], Any]) -> Array:
    spectra = [[spectrum(acc, damping) for damping in DAMPINGS] for acc in record.acc_cm_s2]
    return np.array(spectra)[:, DAMPINGS.index(DAMPING)]


def esi_core_spectra(record: Record, request: Request) -> Array:
    """gmprocess's oscillator alone, without its resampling, and only the peak of displacement."""
    from esi_core.gmprocess.metrics.oscillators import calculate_spectrals

    def sd_cm(acc: Array, damping: float) -> list[float]:
        steps = (acc, len(acc), record.dt_s, 1 / record.dt_s)
        return [
            np.abs(calculate_spectrals(*steps, period, damping)[2]).max()
            for period in request.periods_s.tolist()
        ]

    return request.psa(at_every_damping(record, sd_cm))


def gmspy_spectra(record: Record, request: Request) -> Array:
    from gmspy import elas_resp_spec

    return at_every_damping(
        record,
        lambda acc, damping: elas_resp_spec(record.dt_s, acc, request.periods_s, damping)[:, 0],
    )


def eqsig_spectra(record: Record, request: Request) -> Array:
    from eqsig.sdof import pseudo_response_spectra

    def sd_cm(acc: Array, damping: float) -> Any:
        return pseudo_response_spectra(acc, record.dt_s, request.periods_s, damping)[0]

    return request.psa(at_every_damping(record, sd_cm))


def serial_pyrotd() -> Any:
    """Its own pool of processes starts anew in every call, which costs more than it gains."""
    import pyrotd

    pyrotd.processes = 1
    return pyrotd


def at_fast_length(acc: Array) -> Array:
    from scipy.fft import next_fast_len

    return np.pad(acc, (0, 2 * next_fast_len((len(acc) + 1) // 2, real=True) - len(acc)))


def pyrotd_spectra(record: Record, request: Request) -> Array:
    def psa(acc: Array, damping: float) -> Any:
        arguments = (record.dt_s, at_fast_length(acc), 1 / request.periods_s, damping)
        return serial_pyrotd().calc_spec_accels(*arguments).spec_accel

    return at_every_damping(record, psa)


def pyrotd_rotd(record: Record, request: Request) -> Array:
    pair = [at_fast_length(acc) for acc in record.acc_cm_s2[:2]]
    rotated = serial_pyrotd().calc_rotated_spec_accels(
        record.dt_s, *pair, 1 / request.periods_s, DAMPING, percentiles=[50, 100]
    )
    return np.asarray(rotated.spec_accel.reshape(-1, 2).T)


def im_psa(record: Record, request: Request, names: list[str]) -> Array:
    """It has one call, at 5 % damping, which gives the three components and RotD together."""
    from IM.ims import pseudo_spectral_acceleration

    psa = pseudo_spectral_acceleration(record.acc_cm_s2[:, None], request.periods_s, record.dt_s)
    return np.array([psa[name].values[0] for name in names])


def im_spectra(record: Record, request: Request) -> Array:
    return [im_psa(record, request, ["000", "090", "ver"]) for _ in DAMPINGS][0]


def im_rotd(record: Record, request: Request) -> Array:
    return im_psa(record, request, ["rotd50", "rotd100"])


@functools.cache
def gmprocess_setup() -> tuple[Any, Any]:
    """Its default configuration, with everything that could go online turned off."""
    from gmprocess.utils.config import get_config
    from obspy.taup import TauPyModel

    logging.disable(logging.CRITICAL)
    config = get_config()
    for part in [*config["fetchers"].values(), config["strec"]]:
        part["enabled"] = False
    return config, TauPyModel(config["pickers"]["travel_time"]["model"])


def gmprocess_event(header: dict[str, str]) -> Any:
    """gmprocess seeks P within 10 s of its prediction, but K-NET cuts origin times to the minute.

    So the origin moves on to where P would have set off the recorder.
    """
    from gmprocess.core.scalar_event import ScalarEvent
    from obspy import UTCDateTime
    from obspy.geodetics import gps2dist_azimuth

    origin, trigger = (
        UTCDateTime(header[key].replace("/", "-")) - JAPAN_AHEAD_S
        for key in ("Origin Time", "Record Time")
    )
    source = [float(header[key]) for key in ("Lat.", "Long.", "Depth. (km)", "Mag.")]
    station = [float(header[key]) for key in ("Station Lat.", "Station Long.")]
    distance_km = float(np.hypot(gps2dist_azimuth(*source[:2], *station)[0] / 1000, source[2]))
    return ScalarEvent.from_params("event", max(origin, trigger - distance_km / P_KM_S), *source)


def gmprocess_stream(record: Record, event: Any) -> Any:
    from gmprocess.core.streamcollection import StreamCollection
    from gmprocess.io.knet.core import read_knet
    from gmprocess.waveform_processing.processing import process_streams

    config, travel_times = gmprocess_setup()
    channels = [stream for file in record.files for stream in read_knet(file, config)]
    streams = StreamCollection(channels, config=config)
    return process_streams(streams, event, config, taup_model=travel_times)[0]


def gmprocess_keeps(record: Record, _: Request) -> Array:
    """Also the warm-up of its chain: the measures take long, and compile nothing."""
    importlib.import_module("gmprocess.metrics.waveform_metric_calculator")
    return np.array([float(gmprocess_stream(record, gmprocess_event(record.header)).passed)])


def gmprocess_flatfile(record: Record, request: Request) -> Array:
    """Read, process, measure and write; its ASDF workspace and station metrics are left out."""
    from gmprocess.metrics.waveform_metric_calculator import WaveformMetricCalculator

    event = gmprocess_event(record.header)
    stream = gmprocess_stream(record, event)
    table = WaveformMetricCalculator(stream, gmprocess_setup()[0], event).calculate().to_df()
    table.to_csv(request.scratch / "flatfile.csv")
    rotd50 = table[table["IMC"].str.startswith("RotD") & table["IMT"].str.startswith("PSA")]
    return np.asarray(rotd50["Result"] * PERCENT_G_CM_S2, dtype=np.float64)


def our_options(request: Request) -> dict[str, Any]:
    rule, points = OUR_SETTINGS[request.sampling]
    return {
        "units": "cm/s2",
        "periods": request.periods_s,
        "sampling": rule,
        "points_per_period": points,
    }


def our_spectra(record: Record, request: Request) -> Array:
    from shakemill import response_spectrum

    spectra = [
        response_spectrum(acc, record.dt_s, damping=DAMPINGS, **our_options(request))
        for acc in record.acc_cm_s2
    ]
    return np.array([spectrum.psa_cm_s2[DAMPINGS.index(DAMPING)] for spectrum in spectra])


def our_rotd(record: Record, request: Request) -> Array:
    from shakemill import rotd

    east, north, _ = record.acc_cm_s2
    rotated = rotd(east, north, record.dt_s, damping=DAMPING, **our_options(request))
    return np.array([rotated.rotd50_cm_s2, rotated.rotd100_cm_s2])
