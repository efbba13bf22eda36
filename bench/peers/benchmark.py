"""Warms every contender up, then times them in turn, so that a drift of the machine hits all."""

import argparse
import os
import sys
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from .chart import draw_chart
from .commands import Commands
from .options import parse_options
from .records import copy_records, find_records, read_record
from .results import agrees, markdown, median_s
from .work import FLATFILE_PERIODS_S, Contender, Job, contenders
from .worker import Worker

LEAST_TIMING_S = 0.3
# A row that takes longer than this is timed on two cores just once.
LONG_TIMING_S = 10
GMPROCESS_KEEPS = Contender("flatfile", "gmprocess", "10 points a period", "gmprocess_keeps")


class CallFailed(Exception):
    pass


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


class Benchmark:
    def __init__(self, options: argparse.Namespace, stack: ExitStack) -> None:
        self.options = options
        self.stack = stack
        self.scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.commands = Commands(options.program.absolute(), self.scratch)
        self.cores = sorted(os.sched_getaffinity(0))[:2]
        self.workers: dict[tuple[str, int, str], Worker] = {}
        self.records: list[list[Path]] = []
        self.notes: list[str] = []
        self.periods_s: dict[Job, list[float]] = {
            "flatfile": FLATFILE_PERIODS_S,
            "spectra": self.commands.periods_s("caltech"),
            "rotd": self.commands.periods_s("nga"),
        }

    def call(
        self, who: Contender, records: list[list[Path]], cores: list[int], least_s: float = 0
    ) -> list[dict[str, Any]]:
        """Every core gets all the records, which is the most even sharing there can be."""
        python = (who.ours and self.options.our_python) or sys.executable
        keys = [(python, core, who.simd) for core in cores]
        for key in keys:
            if key not in self.workers:
                self.workers[key] = self.stack.enter_context(closing(Worker(*key)))
            self.workers[key].send(
                function=who.function,
                sampling=who.sampling,
                periods_s=self.periods_s[who.job],
                records=records,
                least_s=least_s,
            )
        replies = [self.workers[key].receive() for key in keys]
        for reply in replies:
            if "error" in reply:
                raise CallFailed(reply["error"])
        return replies

    def candidates(self) -> list[list[Path]]:
        found = find_records(self.options.files)
        if not found:
            self.notes.append("The records are synthetic.")
            folder = self.scratch / "synthetic"
            count = 2 * self.options.records
            self.commands.run("synth", "--records", count, "--no-bad-records", "-o", folder)
            found = find_records(folder)
        return sorted(found, key=lambda files: files[0].stat().st_size)

    def choose_records(self) -> None:
        """A record that gmprocess rejects would cost it next to nothing, so none is used."""
        for files in self.candidates():
            try:
                kept = self.call(GMPROCESS_KEEPS, [files], self.cores)[0]["answers"] == [[1]]
            except CallFailed:
                kept = True  # The warm-up says why.
            if kept:
                self.records.append(files)
            else:
                self.notes.append(f"gmprocess rejects {files[0].stem}, so it is not used.")
            if len(self.records) == self.options.records:
                break
        if not self.records:
            sys.exit("gmprocess rejects every record. Choose others with --files.")
        copy_records(self.records, self.options.copies, self.scratch / "copies")

    def warms_up(self, who: Contender) -> bool:
        if not who.function:
            return True  # Its files are in the cache already, and it has nothing to compile.
        try:
            self.call(
                GMPROCESS_KEEPS if who.name == "gmprocess" else who, self.records[:1], self.cores
            )
        except CallFailed as error:
            self.notes.append(f"{who.name} ({who.job}) would not install or run: {error}")
            return False
        return True

    def time_once(self, who: Contender, cores: list[int]) -> None:
        who.periods_s = self.periods_s[who.job]
        earlier = who.seconds_per_record.get(len(cores))
        if len(cores) > 1 and earlier and median_s(who) * len(self.records) > LONG_TIMING_S:
            return
        if who.function:
            replies = self.call(who, self.records, cores, LEAST_TIMING_S)
            seconds = 1 / sum(reply["records_per_s"] for reply in replies)
            who.answers = [value for answer in replies[0]["answers"] for value in answer]
        else:
            seconds = self.commands.seconds(who, self.scratch / "copies", cores)
            seconds /= len(self.records) * self.options.copies
            who.answers = who.answers or self.commands.answers(who, len(self.records))
        who.seconds_per_record.setdefault(len(cores), []).append(seconds)

    def describe_records(self) -> str:
        names = [
            f"{files[0].stem} ({read_record(files).acc_cm_s2.shape[1]:,} samples a channel)"
            for files in self.records
        ]
        return (
            f"Records: {', '.join(names)}. Our whole commands get {self.options.copies} copies "
            f"of each. Each time is the median of {self.options.repeats}, with the least and "
            f"the greatest; a row that takes over {LONG_TIMING_S} s is timed once on two cores."
        )


def main() -> int:
    options = parse_options()
    with ExitStack() as stack:
        benchmark = Benchmark(options, stack)
        everyone = contenders()
        say("Warming up. The first time, gmprocess compiles for some minutes.")
        benchmark.choose_records()
        everyone = [who for who in everyone if benchmark.warms_up(who)]
        for repeat in range(options.repeats):
            for count in range(1, len(benchmark.cores) + 1):
                say(f"Timing {repeat + 1} of {options.repeats} on {count} core(s).")
                for who in everyone:
                    benchmark.time_once(who, benchmark.cores[:count])
        version = benchmark.commands.run("--version").strip()
        print(markdown(everyone, version, [benchmark.describe_records(), *benchmark.notes]))
    draw_chart(everyone, options.chart)
    return 0 if all(agrees(who, everyone) for who in everyone) else 1
