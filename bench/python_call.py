"""Times response_spectrum on an array against the same call in C++. The target is 1.2 x.

After `./run test` and `./run bench`:

    PYTHONPATH=build/python build/venv/bin/python bench/python_call.py
"""

import json
import math
import statistics
import subprocess
import sys
import timeit
from pathlib import Path

import numpy as np
import shakemill

ROUNDS = 7


def time_cpp(program: Path, samples: int) -> tuple[float, float]:
    """Milliseconds a call, and one value of the spectrum."""
    options = [f"--benchmark_filter=^array_call/{samples}$", "--benchmark_format=json"]
    (result,) = json.loads(subprocess.check_output([program, *options]))["benchmarks"]
    return result["real_time"], result["sd_cm"]


def time_python(samples: int) -> tuple[float, float]:
    chirp = np.sin(0.5 * np.arange(samples) ** 2 / samples)

    def call() -> float:
        return float(shakemill.response_spectrum(chirp, 0.01, units="cm/s2").sd_cm[55])

    value = call()
    calls, seconds = timeit.Timer(call).autorange()
    return 1000 * seconds / calls, value


def main() -> None:
    built = Path(__file__).parents[1] / "build/bench/array_call_bench"
    program = Path(sys.argv[1]) if len(sys.argv) > 1 else built
    print("samples  C++ ms  Python ms  ratio (least to greatest)")
    for samples in (3000, 13800, 60000):
        cpp_ms, python_ms = [], []
        for _ in range(ROUNDS):
            cpp, python = time_cpp(program, samples), time_python(samples)
            if not math.isclose(cpp[1], python[1], rel_tol=1e-5):
                sys.exit(f"the answers differ: {cpp[1]} and {python[1]} cm")
            cpp_ms.append(cpp[0])
            python_ms.append(python[0])
        ratios = [p / c for p, c in zip(python_ms, cpp_ms, strict=True)]
        print(
            f"{samples:7}  {statistics.median(cpp_ms):6.3f}  {statistics.median(python_ms):9.3f}  "
            f"{statistics.median(ratios):5.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        )


if __name__ == "__main__":
    main()
