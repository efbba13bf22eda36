"""Our side of the rows that start from files: the command line, start-up and writing included."""

import csv
import os
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from .work import DAMPING, FLATFILE_PERIODS_S, OUR_SETTINGS, Contender, Job
from .worker import environment

RECIPES: dict[Job, tuple[str, list[str]]] = {
    "flatfile": (
        "modern",
        [
            f"spectra.periods={FLATFILE_PERIODS_S}",
            f"spectra.dampings=[{DAMPING}]",
            "fourier.bandwidth=188.5",
            "fourier.points_per_decade=100",
        ],
    ),
    "spectra": (
        "as-is",
        [
            "prepare.detrend=mean",
            "spectra.periods=caltech",
            "spectra.rotd=[]",
            "fourier.points_per_decade=0",
        ],
    ),
}


@dataclass(frozen=True)
class Commands:
    program: Path
    scratch: Path

    def run(self, *arguments: object, cores: list[int] | None = None, simd: str = "") -> str:
        return subprocess.run(
            [self.program, *map(str, arguments)],
            check=True,
            stdout=subprocess.PIPE,
            text=True,
            env=environment(simd),
            preexec_fn=(lambda: os.sched_setaffinity(0, cores)) if cores else None,
        ).stdout

    def periods_s(self, name: str) -> list[float]:
        """A list of periods that the program knows by name, read off a tiny run."""
        files, run = self.scratch / f"{name}-files", self.scratch / f"{name}-run"
        self.run("synth", "--records", 1, "--duration", 5, "-o", files, "--quiet")
        settings = ["--recipe", "as-is", "--set", f"spectra.periods={name}", "--backend", "cpu"]
        self.run("process", files, "-o", run, *settings, "--quiet")
        table = self.run("export", run, "--as", "spectra", "-o", "-", "--quiet")
        return sorted({float(row["period_s"]) for row in csv.DictReader(table.splitlines())})

    def seconds(self, contender: Contender, files: Path, cores: list[int]) -> float:
        run = self.scratch / "run"
        shutil.rmtree(run, ignore_errors=True)
        recipe, settings = RECIPES[contender.job]
        rule, points = OUR_SETTINGS[contender.sampling]
        settings = [*settings, f"spectra.sampling={rule}", f"spectra.points_per_period={points}"]
        process = ["process", files, "-o", run, "--recipe", recipe, "--backend", "cpu"]
        process += ["--threads", str(len(cores)), "--set=output.series=false"]
        commands = [[*process, *(f"--set={setting}" for setting in settings)]]
        if contender.job == "flatfile":
            commands.append(["export", run, "--as", "flatfile", "-o", run / "flatfile.csv"])
        started = time.perf_counter()
        for command in commands:
            self.run(*command, "--quiet", cores=cores, simd=contender.simd)
        return time.perf_counter() - started

    def answers(self, contender: Contender, records: int) -> list[float]:
        """From the latest run, in the order of calls.py. The first stations are the originals."""
        run = self.scratch / "run"
        table = self.run("export", run, "--as", "flatfile", "-o", "-", "--quiet")
        rows = {
            (int(row["station"]), row["channel"] or row["component"]): row
            for row in csv.DictReader(table.splitlines())
        }
        # KiK-net numbers its surface channels.
        kinds = (
            [["rotd50"]]
            if contender.job == "flatfile"
            else [["E-W", "5"], ["N-S", "4"], ["U-D", "6"]]
        )
        return [
            float(value or "nan")
            for station in range(records)
            for names in kinds
            for name in names
            for column, value in rows.get((station, name), {}).items()
            if column.startswith("psa_")
        ]
