"""The commands that work from files to files. Each releases the GIL and stops on Ctrl-C."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from . import _core
from ._options import (
    AnyPath,
    JobOptions,
    Paths,
    make_job,
    path_list,
    read_options,
    resources,
    selection,
    setting_list,
    value_text,
)
from ._runs import ProcessSummary, Run
from ._tables import to_frame
from ._watch import Listener, Problem, Progress, warn_of

if TYPE_CHECKING:
    import pandas as pd
    from typing_extensions import Unpack


@dataclass(frozen=True)
class PackSummary:
    packed_files: int
    duplicate_files: int
    skipped_files: int  # The lists below hold at most 10,000 of these and of the next.
    failed_files: int
    records: int  # Added by this call.
    channels: int
    batches: int
    skipped: list[Problem]  # Not acceleration records: notes, images, spectra.
    failed: list[Problem]  # Should have been records, but could not be read.


@dataclass(frozen=True, eq=False)
class Sweep:
    cases: dict[str, Run]
    summary: pd.DataFrame | None  # As `compare` gives; None while other shards have work left.
    work: ProcessSummary


@dataclass(frozen=True, eq=False)
class Verification:
    """True when the back end agrees with the reference."""

    agrees: bool
    errors: pd.DataFrame  # The largest of each quantity, and where it occurs.
    problems: list[Problem]

    def __bool__(self) -> bool:
        return self.agrees


def pack(
    inputs: Paths,
    archive: AnyPath,
    *,
    units: str | None = None,
    dt: float | None = None,
    inventory: Paths | None = None,
    batch_size: int = 2000,
    threads: int = 0,
    memory: int | str = "1G",
    progress: Callable[[Progress], object] | None = None,
) -> PackSummary:
    """Reads agency files, folders and bundles into an archive, which is made or added to."""
    if batch_size < 1:
        raise _core.Error(f"batch_size is {batch_size}; a batch holds at least one channel.")
    fields = _core.pack(
        path_list(inputs),
        archive,
        batch_size,
        read_options(units, dt, inventory),
        resources(threads, memory),
        Listener(progress),
    )
    fields["skipped"] = [Problem(*pair) for pair in fields["skipped"]]
    fields["failed"] = warn_of(fields["failed"])
    return PackSummary(**fields)


def process(
    inputs: Paths,
    run: AnyPath,
    *,
    highpass: float | str | None = None,
    lowpass: float | str | None = None,
    shard: tuple[int, int] = (0, 1),
    overwrite: bool = False,
    **options: Unpack[JobOptions],
) -> Run:
    """Computes what the run does not hold yet, from an archive or from agency files.

    The other keywords are those of `JobOptions`, such as `recipe`, `settings` and `where`.
    """
    job = make_job(inputs, options, highpass, lowpass)
    fields = _core.process(job, run, _shard(*shard), overwrite, Listener(options.get("progress")))
    fields["problems"] = warn_of(fields["problems"])
    result = Run(run, events=options.get("events"), stations=options.get("stations"))
    result.summary = ProcessSummary(**fields)
    return result


def sweep(
    inputs: Paths,
    folder: AnyPath,
    *,
    snr: Iterable[float] | None = None,
    highpass: Iterable[float | str] | None = None,
    lowpass: Iterable[float | str] | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    shard: tuple[int, int] = (0, 1),
    overwrite: bool = False,
    **options: Unpack[JobOptions],
) -> Sweep:
    """Makes a run for each combination of the lists, in one pass, and sets each against the first.

    `vary` maps any recipe key to its values. The other keywords are those of `JobOptions`.
    """
    lists = [
        ("snr.cutoff", snr),
        ("filter.highpass_hz", highpass),
        ("filter.lowpass_hz", lowpass),
        *(vary or {}).items(),
    ]
    variations = [_variation(key, values) for key, values in lists if values is not None]
    cases, work, columns = _core.sweep(
        make_job(inputs, options),
        os.fspath(options.get("recipe", "modern")),
        setting_list(options.get("settings")),
        variations,
        folder,
        _shard(*shard),
        overwrite,
        Listener(options.get("progress")),
    )
    work["problems"] = warn_of(work["problems"])
    runs = {
        name: Run(path, events=options.get("events"), stations=options.get("stations"))
        for name, path in cases
    }
    return Sweep(runs, None if columns is None else to_frame(columns), ProcessSummary(**work))


def verify(
    inputs: Paths,
    *,
    sample: int | Literal["all"] = 60,
    highpass: float | str | None = None,
    lowpass: float | str | None = None,
    **options: Unpack[JobOptions],
) -> Verification:
    """Sets a fast back end against the reference, on about `sample` channels or on "all".

    The other keywords are those of `JobOptions`.
    """
    if sample != "all" and (isinstance(sample, str) or sample < 1):
        raise _core.Error(f"sample is {sample!r}; give a count or 'all'.")
    agrees, columns, problems = _core.verify(
        make_job(inputs, options, highpass, lowpass),
        None if sample == "all" else sample,
        Listener(options.get("progress")),
    )
    return Verification(agrees, to_frame(columns), warn_of(problems))


def compare(
    baseline: Run | AnyPath, *others: Run | AnyPath, where: str | None = None
) -> pd.DataFrame:
    """Records kept, corners, and changes of peaks and spectra: a row for each run and quantity."""
    paths = [run.path if isinstance(run, Run) else run for run in (baseline, *others)]
    columns, problems = _core.compare(paths, selection(where), Listener())
    warn_of(problems)
    return to_frame(columns)


def _shard(index: int, count: int) -> _core.Shard:
    if not 0 <= index < count:
        raise _core.Error(f"shard {index} of {count} does not exist: shards count from 0.")
    return _core.Shard(index, count)


def _variation(key: str, values: Iterable[Any]) -> _core.Variation:
    if isinstance(values, str) or not isinstance(values, Iterable):
        values = [values]
    return _core.Variation(key, [value_text(value) for value in values])
