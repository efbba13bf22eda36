"""What a search of 100,000 channels reads, and how a comparison grows with the runs.

    python bench/search.py [--program build/shakemill] [--records 33340]

Linux only. Needs an otherwise idle machine, and about 3 GB in the temporary folder.
"""

import argparse
import tempfile
from pathlib import Path

from scale import Bench, megabytes_in

WHERE = "magnitude >= 6 AND epicentral_distance_km < 50 AND start_time > '2001-02'"


def megabytes_read() -> float:
    """By this process and the children that have ended."""
    counters = dict(line.split(": ") for line in Path("/proc/self/io").read_text().splitlines())
    return int(counters["rchar"]) / 2**20


def search(bench: Bench, archive: Path) -> None:
    before = megabytes_read()
    cost = bench.once("list", archive, "--where", WHERE, "--format", "csv")
    read, size = megabytes_read() - before, megabytes_in(archive)
    print(f"  search: {cost}; read {read:.1f} MB of {size:.0f} MB ({read / size:.1%})")


def compare(bench: Bench, archive: Path) -> None:
    runs = [archive.with_name(f"{archive.name}-{corner}") for corner in (0.2, 0.4)]
    light = ("--set", "output.series=false", "--set", "spectra.dampings=0.05")
    for run, corner in zip(runs, (0.2, 0.4), strict=True):
        bench.once("process", archive, *light, "--highpass", corner, "-o", run)
    print(f"  compare: {bench.once('compare', *runs)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=Path("build/shakemill"))
    parser.add_argument("--records", type=int, default=33_340)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.program.resolve(), Path(folder), repeats=1)
        for records in (options.records // 10, options.records):
            print(f"{3 * records:,} channels of 2,000 samples")
            shape = ("--records", records, "--duration", 40, "--rate", 50)
            archive = bench.archive(str(records), *shape)
            search(bench, archive)
            compare(bench, archive)


if __name__ == "__main__":
    main()
