"""The recipes that the manual offers to users of other programs do what it says."""

import csv
import os
import re
import subprocess
from pathlib import Path

import pytest

PAGE = Path(__file__).resolve().parents[2] / "docs" / "from-gmprocess.md"
LIKE_GMPROCESS, LIKE_PRISM = re.findall(r"```toml\n(.*?)```", PAGE.read_text(), re.DOTALL)


@pytest.mark.parametrize(
    ("recipe", "periods", "dampings"),
    [(LIKE_GMPROCESS, 21, 1), (LIKE_PRISM, 91, 5)],
    ids=["gmprocess", "prism"],
)
def test_the_recipe_gives_the_peer_s_spectra(
    tmp_path: Path, recipe: str, periods: int, dampings: int
) -> None:
    (tmp_path / "like.toml").write_text(recipe)
    for command in (
        "synth --records 1 -o files",
        "process files -o run --recipe like.toml --backend cpu",
        "export run --as spectra -o spectra.csv",
    ):
        subprocess.run(
            [os.environ["SHAKEMILL_PROGRAM"], *command.split()], cwd=tmp_path, check=True
        )
    rows = list(csv.DictReader((tmp_path / "spectra.csv").read_text().splitlines()))
    assert len({row["period_s"] for row in rows}) == periods
    assert len({row["damping"] for row in rows}) == dampings
    assert all(float(row["psa_cm_s2"]) > 0 for row in rows)
