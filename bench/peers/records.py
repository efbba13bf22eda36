"""Three-component K-NET records: the one format that all contenders can be given alike."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
HEADER_LINES = 17
LABEL_COLUMNS = 18


@dataclass(frozen=True)
class Record:
    files: list[Path]  # East, north, up.
    header: dict[str, str]
    dt_s: float
    acc_cm_s2: Array  # [component][sample], less its mean.


def find_records(folder: Path) -> list[list[Path]]:
    """The files of each complete record at the surface."""
    groups = defaultdict(list)
    for file in sorted(folder.rglob("*")):
        if re.fullmatch(r"\.(EW|NS|UD)2?", file.suffix):
            groups[file.with_suffix("")].append(file.absolute())
    return [files for files in groups.values() if len(files) == 3]


def read_record(files: list[Path]) -> Record:
    components = []
    for file in files:
        *lines, counts = file.read_text().split("\n", HEADER_LINES)
        header = {line[:LABEL_COLUMNS].strip(): line[LABEL_COLUMNS:].strip() for line in lines}
        full_scale, full_counts = map(float, header["Scale Factor"].split("(gal)/"))
        acc_cm_s2 = np.array(counts.split(), dtype=float) * full_scale / full_counts
        components.append(acc_cm_s2 - acc_cm_s2.mean())
    rate_hz = float(header["Sampling Freq(Hz)"].removesuffix("Hz"))
    return Record(files, header, 1 / rate_hz, np.array(components))


def copy_records(records: list[list[Path]], copies: int, folder: Path) -> None:
    """Each copy gets a station code of its own, so that none is dropped as a duplicate."""
    folder.mkdir()
    for number, files in enumerate(records * copies):
        station = f"{number:06}"
        for file in files:
            text = re.sub(r"(?<=Station Code      )\S+", station, file.read_text(), count=1)
            (folder / f"{station}{file.suffix}").write_text(text)
