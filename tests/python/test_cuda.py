"""The CUDA back end through the program, on the host stand-in."""

import os
import subprocess
from pathlib import Path

import pytest

PROGRAM = Path(os.environ["SHAKEMILL_PROGRAM"])
STANDIN = PROGRAM.with_name("libshakemill_cuda_standin.so")
FEW_OSCILLATORS = ("--set", "spectra.periods=[0.05,0.3,2]", "--set", "spectra.dampings=[0.05]")

needs_standin = pytest.mark.skipif(not STANDIN.exists(), reason="the stand-in was not built")


def shakemill(*arguments: str | Path, **standin: int) -> subprocess.CompletedProcess[str]:
    """Runs the program with the stand-in as its CUDA module; `standin` holds its settings."""
    environment = os.environ | {"SHAKEMILL_CUDA_MODULE": str(STANDIN)}
    for name, value in standin.items():
        environment[f"SHAKEMILL_STANDIN_{name.upper()}"] = str(value)
    return subprocess.run(
        [PROGRAM, *arguments], capture_output=True, text=True, check=False, env=environment
    )


def process(
    archive: Path, run: Path, *options: str, **standin: int
) -> subprocess.CompletedProcess[str]:
    return shakemill("process", archive, "-o", run, *FEW_OSCILLATORS, *options, **standin)


def spectra(run: Path) -> str:
    done = shakemill("export", run, "--as", "spectra", "-o", "-")
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def archive(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Eight batches of one record."""
    folder = tmp_path_factory.mktemp("cuda")
    model = ("--records", "8", "--duration", "20", "--rate", "50")
    assert shakemill("synth", *model, "-o", folder / "files").returncode == 0
    packed = shakemill("pack", folder / "files", "-o", folder / "archive", "--batch-size", "3")
    assert packed.returncode == 0
    return folder / "archive"


@pytest.fixture(scope="module")
def undisturbed(archive: Path) -> str:
    done = process(archive, archive.with_name("run"), "--backend", "cuda")
    assert done.returncode == 0, done.stderr
    assert "cuda-standin agrees with the reference" in done.stderr
    return spectra(archive.with_name("run"))


def test_without_a_gpu_cuda_exits_2_and_auto_falls_back(archive: Path, tmp_path: Path) -> None:
    listed = shakemill("devices", devices=0)
    assert listed.returncode == 0
    reason = listed.stdout.split("none: ")[1].strip()

    refused = process(archive, tmp_path / "refused", "--backend", "cuda", devices=0)
    assert refused.returncode == 2
    assert reason in refused.stderr

    fallen_back = process(archive, tmp_path / "run")
    assert fallen_back.returncode == 0
    assert "using the cpu back end" in fallen_back.stderr


@needs_standin
def test_devices_lists_each_and_says_which_cannot_be_used() -> None:
    lines = shakemill("devices", devices=2, capability=70).stdout.splitlines()
    assert [line.split()[0] for line in lines] == ["cpu", "cuda", "cuda"]
    assert "unusable" in lines[2]


@needs_standin
def test_a_run_on_the_standin_is_marked(archive: Path, undisturbed: str) -> None:
    assert "rotd50" in undisturbed
    results = list(archive.with_name("run").rglob("*.h5"))
    assert len(results) == 8
    assert all(b"cuda-standin" in result.read_bytes() for result in results)


@needs_standin
def test_two_small_devices_give_the_same_run(
    archive: Path, undisturbed: str, tmp_path: Path
) -> None:
    options = ("--backend", "cuda", "--devices", "0,1", "--threads", "4")
    done = process(archive, tmp_path / "run", *options, devices=2, memory_mib=16)
    assert done.returncode == 0, done.stderr
    assert spectra(tmp_path / "run") == undisturbed


@needs_standin
def test_a_fault_ends_the_run_cleanly_and_it_resumes(
    archive: Path, undisturbed: str, tmp_path: Path
) -> None:
    """Each attempt gets a little further before its device fails, until one finishes."""
    run = tmp_path / "run"
    stored_at_faults = []
    for launch in range(50, 5000, 100):
        done = process(archive, run, "--backend", "cuda", "--threads", "1", failing_launch=launch)
        if done.returncode == 0:
            break
        assert done.returncode == 2
        assert "the GPU failed while" in done.stderr
        stored_at_faults.append(len(list(run.rglob("*.h5"))))
    assert any(0 < stored < 8 for stored in stored_at_faults)
    assert shakemill("check", run).returncode == 0
    assert spectra(run) == undisturbed
