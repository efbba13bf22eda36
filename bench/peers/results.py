"""The timings as Markdown: the targets, every row, and how far the answers agree."""

import platform
import re
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from statistics import median

import numpy as np

from .options import PEERS
from .work import IN_MEMORY, JOB_TITLES, WHOLE, Contender, Job


@dataclass(frozen=True)
class Target:
    work: str
    job: Job
    ours: str
    peers: tuple[str, ...]  # The fastest of them counts.
    ratio: int


# Unpadded, at its fastest, pyrotd wraps the response round from the record's end to its start.
# Up to this period, 5 % damping leaves under 0.2 % of it after 40 s.
UNWRAPPED_PERIOD_S = 2

TARGETS = [
    Target("Files to flatfile", "flatfile", WHOLE, ("gmprocess",), 100),
    Target("Spectra, with our file reading", "spectra", WHOLE, ("pyrotd", "gmspy"), 100),
    Target("Spectra in memory", "spectra", IN_MEMORY, ("esi-core", "gmspy", "IM_calculation"), 50),
    Target("RotD50 and RotD100", "rotd", IN_MEMORY, ("pyrotd", "IM_calculation"), 50),
]


def median_s(who: Contender, cores: int = 1) -> float:
    return median(who.seconds_per_record[cores])


def label(who: Contender) -> str:
    return f"{who.name}, {who.sampling}{', AVX2' if who.simd else ''}"


def closest_of_ours(who: Contender, everyone: list[Contender]) -> Contender | None:
    """The first of ours with the same sampling, or else ours at its most accurate."""
    ours = [other for other in everyone if other.ours and other.job == who.job]
    for sampling in (who.sampling, "default sampling"):
        for other in ours:
            if other.sampling == sampling:
                return other
    return None


def differences_percent(who: Contender, everyone: list[Contender]) -> tuple[float, float]:
    """The median and the 95th percentile, over all periods, components and records."""
    ours = closest_of_ours(who, everyone)
    if ours is None or len(ours.answers) != len(who.answers) or not who.answers:
        return np.nan, np.nan
    differences = 100 * np.abs(np.array(who.answers) / np.array(ours.answers) - 1)
    if who.name == "pyrotd":
        differences = differences[np.resize(who.periods_s, differences.size) <= UNWRAPPED_PERIOD_S]
    return float(np.median(differences)), float(np.percentile(differences, 95))


def agrees(who: Contender, everyone: list[Contender]) -> bool:
    """As far as the methods allow.

    The same exact step leaves only our single precision. Ten points a period can miss a peak by
    1 - cos(pi / 10) = 4.9 %, and straight lines between them lose 3.2 % more. Chains that choose
    their own corners can differ without limit beyond them, so there only the median is held.
    """
    typical, large = differences_percent(who, everyone)
    if who.ours or who.sampling == "no upsampling":
        return typical < 0.01 and large < 0.1
    return typical < 4.9 and (who.job == "flatfile" or large < 8.1)


def table(head: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *rows])


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def target_row(target: Target, everyone: list[Contender]) -> list[str]:
    in_job = [who for who in everyone if who.job == target.job]
    peers = [who for who in in_job if who.name in target.peers]
    ours = [who for who in in_job if who.name == target.ours]
    if not peers or len(ours) != 3:
        return [target.work, "not run", f"{target.ratio} ×", "", "", "", ""]
    peer = min(peers, key=median_s)
    alike, avx2, default = ours

    def ratio(who: Contender, cores: int = 1) -> str:
        timed = cores in who.seconds_per_record
        return f"{figure(median_s(peer, cores) / median_s(who, cores))} ×" if timed else ""

    verdict = "met" if median_s(peer) >= target.ratio * median_s(alike) else "missed"
    ratios = [f"**{ratio(alike)}**, {verdict}", ratio(alike, 2), ratio(avx2), ratio(default)]
    return [target.work, peer.name, f"{target.ratio} ×", *ratios]


def timing_row(who: Contender, everyone: list[Contender]) -> list[str]:
    def milliseconds(cores: int) -> str:
        times_ms = [1000 * seconds for seconds in who.seconds_per_record.get(cores, [])]
        if not times_ms:
            return ""
        if len(times_ms) == 1:
            return figure(times_ms[0])
        return f"{figure(median(times_ms))} ({figure(min(times_ms))}–{figure(max(times_ms))})"

    typical, large = differences_percent(who, everyone)
    difference = f"{typical:.2g}, {large:.2g}{'' if agrees(who, everyone) else ' **disagrees**'}"
    is_yardstick = closest_of_ours(who, everyone) is who and bool(who.answers)
    return [label(who), milliseconds(1), milliseconds(2), "" if is_yardstick else difference]


def installed(package: str) -> str:
    try:
        return f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:
        return f"{package} would not install"


def machine() -> str:
    facts = Path("/proc/cpuinfo").read_text()
    model = re.search(r"model name\s*: (.*)", facts)
    vectors = "with AVX-512" if " avx512f " in facts else "without AVX-512"
    return f"{model[1] if model else platform.machine()}, {vectors}"


def markdown(everyone: list[Contender], our_version: str, notes: list[str]) -> str:
    head = ["Work", "Against", "Target", "One core", "Two cores", "AVX2", "Our default sampling"]
    parts = [table(head, [target_row(target, everyone) for target in TARGETS])]
    for job, title in JOB_TITLES.items():
        head = [title, "One core (ms a record)", "Two cores", "PSA off ours (%): median, 95th"]
        parts.append(table(head, [timing_row(who, everyone) for who in everyone if who.job == job]))
    versions = ", ".join([our_version, *map(installed, [*PEERS, "numpy", "numba"])])
    setting = f"{machine()}. Python {platform.python_version()}, {versions}."
    wrap = f"pyrotd is compared up to {UNWRAPPED_PERIOD_S} s: unpadded, it wraps longer periods."
    return "\n\n".join([*parts, setting, wrap, *notes])
