"""The classic recipes, film and Fisher's test, through the program."""

import csv
import io
import math
import os
import subprocess
from pathlib import Path

import pytest

CHAINS = ["agram", "agram-fft", "caltech-1973", "daisma-boyce", "usc", "csmip"]
TONE_HZ = 2.5
CM_PER_CM_S2 = 2 / 980.665

FILM = """
[film]
station = "DAM"
unit_cm = 1
speed_cm_s = 1
fixed = "fixed.txt"
"""
TRACE = """
[[trace]]
channel = "{name}"
files = "{name}.txt"
sensitivity_cm_g = 2
frequency_hz = 25
damping = 0.6
"""


def table(*arguments: str | Path) -> list[dict[str, str]]:
    command = [os.environ["SHAKEMILL_PROGRAM"], *arguments, "--quiet"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return list(csv.DictReader(io.StringIO(done.stdout)))


def write_trace(path: Path, peak_cm_s2: float) -> None:
    """A tone under a bell that peaks at 10 s, at uneven points."""
    times = [i / 200 + 0.001 * math.sin(i * i) for i in range(4001)]
    shape = [math.cos(2 * math.pi * TONE_HZ * t) * math.exp(-((t - 10) ** 2) / 8) for t in times]
    rows = (
        f"{t:.6f} {peak_cm_s2 * CM_PER_CM_S2 * y:.7f}\n" for t, y in zip(times, shape, strict=True)
    )
    path.write_text("".join(rows))


@pytest.fixture
def archive(tmp_path: Path) -> Path:
    film = tmp_path / "film"
    film.mkdir()
    (film / "dam.toml").write_text(FILM + TRACE.format(name="N00E") + TRACE.format(name="N90E"))
    (film / "fixed.txt").write_text("".join(f"{x} -2\n" for x in range(25)))
    write_trace(film / "N00E.txt", 300)
    write_trace(film / "N90E.txt", 400)
    table("pack", film, "-o", tmp_path / "archive")
    return tmp_path / "archive"


def peaks(rows: list[dict[str, str]], column: str) -> list[float]:
    return [float(row[column]) for row in rows]


def test_a_changed_coordinate_file_is_no_duplicate(archive: Path) -> None:
    film = archive.parent / "film"
    table("pack", film, "-o", archive)
    listed = table("list", archive, "--format", "csv")
    assert peaks(listed, "raw_peak_cm_s2") == pytest.approx([300, 400], rel=1e-3)

    write_trace(film / "N90E.txt", 100)
    table("pack", film, "-o", archive)
    listed = table("list", archive, "--format", "csv")
    assert pytest.approx(100, rel=1e-3) in peaks(listed, "raw_peak_cm_s2")


@pytest.mark.parametrize("recipe", CHAINS)
def test_film_goes_through_each_recipe_with_a_corner_table(archive: Path, recipe: str) -> None:
    run = archive.parent / "run"
    second = table("list", archive, "--format", "csv")[1]["channel_id"]
    corners = archive.parent / "corners.csv"
    corners.write_text(f"channel_id,highpass_hz,lowpass_hz\n{second},0.3,15\n")
    options = [
        "--recipe",
        recipe,
        "--highpass",
        "0.2",
        "--lowpass",
        "20",
        "--corners",
        str(corners),
    ]
    table("process", archive, "-o", run, *options)
    rows = table("list", run, "--format", "csv")
    assert peaks(rows, "highpass_hz") == [0.2, 0.3]
    assert peaks(rows, "lowpass_hz") == [20, 15]
    # The sample at 10 s holds the tone's crest, which the correction scales by 1 - (2.5 / 25)^2.
    assert peaks(rows, "pga_cm_s2") == pytest.approx([297, 396], rel=0.01)
    table("verify", archive, "--sample", "all", *options)


def test_calibration_and_rotation_reach_the_results(archive: Path) -> None:
    run = archive.parent / "run"
    sensors = archive.parent / "sensors.csv"
    sensors.write_text("station,scale\nDAM,2\n")
    settings = [f"instrument.calibration={sensors}", "prepare.rotate_deg=45"]
    table(
        "process", archive, "-o", run, "--recipe", "usc", "--set", settings[0], "--set", settings[1]
    )
    rows = table("list", run, "--format", "csv")
    expected = [2 * (396 + sign * 297) / math.sqrt(2) for sign in (1, -1)]
    assert peaks(rows, "pga_cm_s2") == pytest.approx(expected, rel=0.01)
    assert peaks(rows, "azimuth_deg") == [45, 135]


@pytest.mark.parametrize("recipe", ["usc", "nz-1983"])
def test_fishers_test_finds_the_tone_in_the_recorded_span(archive: Path, recipe: str) -> None:
    run = archive.parent / "run"
    table("process", archive, "-o", run, "--recipe", recipe)
    rows = table("export", run, "--as", "fisher", "-o", "-")
    assert float(rows[0]["frequency_hz"]) == pytest.approx(1 / 20, rel=0.003)
    top = max(rows, key=lambda row: float(row["fourier_cm_s"]))
    assert float(top["frequency_hz"]) == pytest.approx(TONE_HZ, abs=0.025)
    # Half the area under the bell.
    assert float(top["fourier_cm_s"]) == pytest.approx(400 * math.sqrt(2 * math.pi), rel=0.01)
    assert float(top["share"]) > float(top["critical_share"])
    assert float(top["probability"]) < 1e-20
