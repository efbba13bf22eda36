"""A process on one core that does the calls it is sent, one line of JSON each way."""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from . import calls
from .options import ROOT
from .records import read_record

THREAD_POOLS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON")


def environment(simd: str) -> dict[str, str]:
    variables = {name: value for name, value in os.environ.items() if name != "SHAKEMILL_SIMD"}
    variables |= {f"{pool}_NUM_THREADS": "1" for pool in THREAD_POOLS} | {"MPLBACKEND": "agg"}
    return variables | ({"SHAKEMILL_SIMD": simd} if simd else {})


class Worker:
    def __init__(self, python: str, core: int, simd: str) -> None:
        start = f"import sys; sys.path.append({str(ROOT)!r}); from bench.peers.worker import serve"
        self._process = subprocess.Popen(
            [python, "-c", f"{start}; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=environment(simd),
            preexec_fn=lambda: os.sched_setaffinity(0, {core}),
        )

    def send(self, **message: Any) -> None:
        print(json.dumps(message, default=str), file=self._process.stdin, flush=True)

    def receive(self) -> dict[str, Any]:
        assert self._process.stdout is not None
        reply: dict[str, Any] = json.loads(self._process.stdout.readline())
        return reply

    def close(self) -> None:
        self._process.communicate()


def stay_offline(event: str, _: tuple[Any, ...]) -> None:
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname"):
        raise OSError("the benchmark runs offline")


def timed_calls(message: dict[str, Any], scratch: Path) -> dict[str, Any]:
    """Goes through the records until the least time has passed."""
    function = getattr(calls, message["function"])
    records = [read_record([Path(file) for file in files]) for files in message["records"]]
    request = calls.Request(np.array(message["periods_s"]), message["sampling"], scratch)
    done = 0
    started = time.perf_counter()
    while done == 0 or time.perf_counter() - started < message["least_s"]:
        answers = [function(record, request) for record in records]
        done += len(records)
    records_per_s = done / (time.perf_counter() - started)
    return {"records_per_s": records_per_s, "answers": [one.ravel().tolist() for one in answers]}


def serve() -> None:
    sys.addaudithook(stay_offline)
    warnings.simplefilter("ignore")
    replies, sys.stdout = sys.stdout, sys.stderr  # Some peers print.
    with tempfile.TemporaryDirectory() as scratch:
        for line in sys.stdin:
            try:
                reply = timed_calls(json.loads(line), Path(scratch))
            except Exception as error:  # A peer that is missing or broken is only left out.
                reply = {"error": f"{type(error).__name__}: {error}"}
            print(json.dumps(reply), file=replies, flush=True)
