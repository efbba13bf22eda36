"""One SVG chart of the one-core times."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from .results import figure, label, median_s
from .work import JOB_TITLES, Contender

OURS = "#0072b2"
PEER = "#8c8c8c"


def draw_chart(everyone: list[Contender], path: Path) -> None:
    # A fixed salt and no date: the same times give the same file.
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "0", "font.size": 9})
    matplotlib.rcParams["font.sans-serif"] = [
        "Helvetica",
        "Arial",
        "Liberation Sans",
        "DejaVu Sans",
    ]
    jobs = {
        title: sorted((who for who in everyone if who.job == job and not who.simd), key=median_s)
        for job, title in JOB_TITLES.items()
    }
    heights = [len(rows) + 0.5 for rows in jobs.values()]
    chart = Figure(figsize=(8.5, 1.3 + 0.22 * sum(heights)), layout="constrained")
    panels = chart.subplots(len(jobs), sharex=True, height_ratios=heights)
    for panel, (title, rows) in zip(panels, jobs.items(), strict=True):
        for place, who in enumerate(rows):
            times_ms = [1000 * seconds for seconds in who.seconds_per_record[1]]
            middle_ms = 1000 * median_s(who)
            colour = OURS if who.ours else PEER
            panel.hlines(place, min(times_ms), max(times_ms), color=colour)
            panel.plot(middle_ms, place, "o", color=colour)
            panel.text(1.2 * max(times_ms), place, figure(middle_ms), va="center")
        panel.set_yticks(range(len(rows)), [label(who) for who in rows])
        panel.set(xscale="log", xmargin=0.1, ylim=(len(rows) - 0.3, -0.7))
        panel.set_title(title, loc="left", fontsize=9, fontweight="bold")
        panel.grid(axis="x", color="#e4e4e4")
    panels[-1].xaxis.set_major_formatter("{x:,g}")
    panels[-1].set_xlabel("Time for one record on one CPU core (ms)")
    path.parent.mkdir(parents=True, exist_ok=True)
    chart.savefig(path, metadata={"Date": None})
