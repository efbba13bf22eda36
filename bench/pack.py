"""`pack` on K-NET text: against ObsPy's reader, the archive's size, and the cost of a channel.

    python bench/pack.py [--program build/shakemill] [--records 1000]

Times are CPU seconds on one thread, with the files in the page cache. Needs ObsPy.
"""

import argparse
import resource
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import obspy

REPEATS = 3
OBSPY_FILES = 300


def cpu_seconds_of(*words: object) -> float:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    subprocess.run([*map(str, words), "--quiet"], check=True)
    return spent() - before


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def megabytes(files: list[Path]) -> float:
    return sum(path.stat().st_size for path in files) / 1e6


def rate(what: str, files: list[Path], seconds: Callable[[], float]) -> float:
    rates = [megabytes(files) / seconds() for _ in range(REPEATS)]
    median = statistics.median(rates)
    print(f"{what:<34}{median:7.1f} MB/s ({min(rates):.1f} to {max(rates):.1f})")
    return median


def pack_rate(program: Path, text: Path, records: int, duration_s: int) -> float:
    """Leaves the text, and the archive beside it."""
    shape = ("--records", records, "--duration", duration_s, "--rate", 100, "--no-bad-records")
    cpu_seconds_of(program, "synth", *shape, "-o", text)
    archive = text.with_suffix(".archive")

    def pack() -> float:
        shutil.rmtree(archive, ignore_errors=True)
        return cpu_seconds_of(program, "pack", text, "--threads", 1, "-o", archive)

    return rate(f"pack, {3 * records} channels of {duration_s} s", files_in(text), pack)


def obspy_rate(files: list[Path]) -> float:
    def read() -> float:
        began = time.process_time()
        for path in files:
            obspy.read(str(path), format="KNET", check_compression=False)
        return time.process_time() - began

    obspy.read(str(files[0]), format="KNET")
    return rate(f"ObsPy {obspy.__version__}, reading only", files, read)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=Path("build/shakemill"))
    parser.add_argument("--records", type=int, default=1000)
    options = parser.parse_args()
    program = options.program.resolve()
    with tempfile.TemporaryDirectory() as name:
        text = Path(name) / "long"
        ours = pack_rate(program, text, options.records, 120)
        short = pack_rate(program, Path(name) / "short", 4 * options.records, 30)
        theirs = obspy_rate(files_in(text)[:OBSPY_FILES])
        size = megabytes(files_in(text.with_suffix(".archive"))) / megabytes(files_in(text))
    print(f"pack over ObsPy: {ours / theirs:.1f} x (target: at least 10)")
    print(f"archive over text: {size:.3f} (target: at most 0.333)")
    print(f"time for the same bytes in 4 x the channels: {ours / short:.2f} x")


if __name__ == "__main__":
    main()
