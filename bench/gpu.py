"""Times the whole `process` command on the cuda back end beside the cpu one, and verifies it.

Usage: python bench/gpu.py [--program build/shakemill] [--records 2000] [--memory 8G]
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CASES = {
    "modern": [],
    "modern, no series": ["--set", "output.series=false"],
    "nz-1983": ["--recipe", "nz-1983"],
}
REPEATS = 3


def wall_seconds(*command: str | Path) -> float:
    started = time.perf_counter()
    subprocess.run([*command, "--quiet"], check=True)
    return time.perf_counter() - started


def process_seconds(program: Path, folder: Path, options: list[str]) -> list[float]:
    times = []
    for _ in range(REPEATS):
        run = folder / "run"
        times.append(wall_seconds(program, "process", folder / "archive", "-o", run, *options))
        shutil.rmtree(run)
    return times


def with_spread(times: list[float]) -> str:
    return f"{statistics.median(times):.2f} ({min(times):.2f}-{max(times):.2f})"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=Path("build/shakemill"))
    parser.add_argument("--records", type=int, default=2000)
    parser.add_argument("--memory", default="8G", help="host memory, which bounds a block's size")
    arguments = parser.parse_args()
    program: Path = arguments.program.resolve()

    subprocess.run([program, "devices"], check=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        wall_seconds(program, "synth", "--records", str(arguments.records), "-o", folder / "files")
        wall_seconds(program, "pack", folder / "files", "-o", folder / "archive")
        verify: list[str | Path] = [program, "verify", folder / "archive", "--backend", "cuda"]
        if status := subprocess.run(verify, check=False).returncode:
            return status

        print(f"\nSeconds for {3 * arguments.records} channels: median (range) of {REPEATS} runs")
        print(f"{'recipe':20} {'cpu':>22} {'cuda':>22} {'cpu / cuda':>11}")
        for case, options in CASES.items():
            cpu, cuda = (
                process_seconds(
                    program, folder, [*options, "--backend", backend, "--memory", arguments.memory]
                )
                for backend in ("cpu", "cuda")
            )
            ratio = statistics.median(cpu) / statistics.median(cuda)
            print(f"{case:20} {with_spread(cpu):>22} {with_spread(cuda):>22} {ratio:11.3g}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
