"""The command line, which is read before any package has been installed."""

import argparse
import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PEERS = ["gmprocess", "esi-core", "IM-calculation", "pyrotd", "gmspy", "eqsig"]


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python3 -m bench.peers",
        description="Times shakemill beside its peers and prints the results as Markdown.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    records = Path(os.environ.get("SHAKEMILL_RECORDS", ROOT.parent / "shared" / "records"))
    add = parser.add_argument
    add("--env", type=Path, default=ROOT / "build" / "peers", help="the peers' environment")
    add("--program", type=Path, default=ROOT / "build" / "shakemill", help="from ./run build")
    add("--our-python", help="a Python that imports shakemill; else it is built into --env")
    add("--files", type=Path, default=records / "knet", help="K-NET files; else synthetic ones")
    add("--records", type=positive, default=2, help="how many to use, the shortest first")
    add("--copies", type=positive, default=100, help="of each record, for our whole commands")
    add("--repeats", type=positive, default=3, help="timings of each row")
    add("--chart", type=Path, default=ROOT / "build" / "peers.svg", help="where to draw the chart")
    return parser.parse_args()
