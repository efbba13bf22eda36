"""Running the program on a small synthetic archive, for the tests of faults and clusters."""

import contextlib
import fcntl
import os
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

PROGRAM = Path(os.environ.get("SHAKEMILL_PROGRAM", "build/shakemill")).resolve()
QUICK = ("--backend", "cpu", "--set", "spectra.periods=0.1,1,3")
BATCHES = 4


def run(*arguments: object, status: int = 0, **options: Any) -> "subprocess.CompletedProcess[str]":
    command = [str(word) for word in (PROGRAM, *arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == status, done.stderr
    return done


def start(*command: object) -> "subprocess.Popen[str]":
    words = [str(word) for word in command]
    return subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def pack_arguments(folder: Path) -> tuple[object, ...]:
    return ("pack", folder / "files", "--batch-size", 9)


def make_archive(folder: Path) -> Path:
    """Fills `folder` with files/ and archive/."""
    run("synth", "--records", 3 * BATCHES, "--duration", 20, "--rate", 50, "-o", folder / "files")
    run(*pack_arguments(folder), "-o", folder / "archive")
    return folder


def contents(folder: Path) -> dict[str, bytes]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def identities(folder: Path) -> set[tuple[Path, int, int]]:
    """Of the published HDF5 files; a file that is written again gets another."""
    return {(path, path.stat().st_ino, path.stat().st_mtime_ns) for path in folder.rglob("*.h5")}


def wait_until(ready: Callable[[], object]) -> None:
    deadline = time.monotonic() + 300
    while not ready():
        assert time.monotonic() < deadline
        time.sleep(0.002)


@contextlib.contextmanager
def last_batch_taken(output: Path) -> Iterator[None]:
    """Claims it as another command would, so that no job can finish before it is disturbed."""
    first_batch_slot = 4
    output.mkdir()
    with (output / ".lock").open("w") as lock:
        fcntl.lockf(lock, fcntl.LOCK_EX, 1, first_batch_slot + BATCHES - 1)
        yield
