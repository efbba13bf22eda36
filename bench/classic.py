"""Cost of each classic recipe over that of nz-1983, for the same number of output samples.

Usage: python bench/classic.py [--program build/shakemill] [--records 200]
Exits with 1 if a ratio is over 3.
"""

import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# Each recipe's own output rate in Hz; csmip keeps the archive's.
RATES_HZ = {
    "agram": 200,
    "agram-fft": 200,
    "agram-interpolate": 200,
    "caltech-1973": 50,
    "daisma-newway": 50,
    "daisma-n2way": 50,
    "daisma-n3way": 50,
    "daisma-n4way": 50,
    "daisma-n5way": 50,
    "daisma-n6way": 50,
    "daisma-boyce": 50,
    "usc": 50,
    "csmip": 200,
}
GREATEST_RATIO = 3


def cpu_seconds(*command: str | Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([*command, "--quiet"], check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def best_cost(program: Path, folder: Path, recipe: str, rate_hz: int) -> float:
    """The least of three runs. Series are not stored, so that writing them hides nothing."""
    options = f"--recipe {recipe} --backend cpu --threads 1 --set output.rate_hz={rate_hz}"
    options += " --set output.series=false"
    if recipe == "usc":
        options += " --set snr.noise=0.001"
    costs = []
    for _ in range(3):
        run = folder / "run"
        costs.append(
            cpu_seconds(program, "process", folder / "archive", "-o", run, *options.split())
        )
        shutil.rmtree(run)
    return min(costs)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=Path("build/shakemill"))
    parser.add_argument("--records", type=int, default=200)
    arguments = parser.parse_args()
    program: Path = arguments.program.resolve()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        model = f"--records {arguments.records} --duration 60 --rate 200 --no-bad-records"
        cpu_seconds(program, "synth", "-o", folder / "files", *model.split())
        cpu_seconds(program, "pack", folder / "files", "-o", folder / "archive")
        bases = {rate: best_cost(program, folder, "nz-1983", rate) for rate in (50, 200)}
        print(f"{'recipe':18} {'rate_hz':>7} {'cpu_s':>7} {'over nz-1983':>13}")
        worst = 0.0
        for recipe, rate_hz in RATES_HZ.items():
            cost = best_cost(program, folder, recipe, rate_hz)
            worst = max(worst, cost / bases[rate_hz])
            print(f"{recipe:18} {rate_hz:7} {cost:7.3f} {cost / bases[rate_hz]:13.2f}", flush=True)
    return int(worst > GREATEST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
