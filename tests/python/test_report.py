"""The HTML report as a browser shows it."""

import base64
import csv
import io
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest
from chromium import Chromium

HOSTILE = "</td></svg></script><img src=x onerror=\"document.title='hit'\">&amp;"
RECORDS = 17  # The last has a dead channel.
ROWS = "[...document.querySelector('.channels tbody').rows]"


def shakemill(*arguments: object) -> str:
    command = [os.environ["SHAKEMILL_PROGRAM"], *map(str, arguments), "--quiet"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.fixture(scope="module")
def browser(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Chromium]:
    program = shutil.which("chromium")
    if program is None:
        pytest.skip("Chromium is not installed")
    chromium = Chromium(program, tmp_path_factory.mktemp("profile"))
    yield chromium
    chromium.close()


@pytest.fixture(scope="module")
def folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Holds an archive with one hostile station name, a run of it and the run's report."""
    folder = tmp_path_factory.mktemp("report")
    shakemill("synth", "--records", RECORDS, "--duration", 40, "--rate", 50, "-o", folder / "files")
    for file in sorted((folder / "files").iterdir())[:3]:
        file.write_text(re.sub(r"SYN\d+", HOSTILE, file.read_text()))
    shakemill("pack", folder / "files", "-o", folder / "archive")
    shakemill("process", folder / "archive", "-o", folder / "run", "--backend", "cpu")
    shakemill("report", folder / "run", "-o", folder / "run.html")
    return folder


def open_cleanly(browser: Chromium, page: Path) -> str:
    """Returns the page's text, having checked that it needs no other file and raises no error."""
    browser.open(page)
    text: str = browser.evaluate("document.body.textContent")
    requests = [sent["request"]["url"] for sent in browser.reported("Network.requestWillBeSent")]
    assert requests == [page.resolve().as_uri()]
    assert browser.reported("Runtime.exceptionThrown") == []
    assert browser.reported("Log.entryAdded") == []
    assert browser.evaluate("document.querySelectorAll('img, script').length") == 1
    assert not re.search(r"\b(nan|inf)\b", page.read_text())
    return text


def column(browser: Chromium, index: int) -> list[str]:
    return list(browser.evaluate(f"{ROWS}.map(row => row.cells[{index}].textContent.trim())"))


def axis_labels(browser: Chromium) -> set[str]:
    return set(browser.evaluate("[...document.querySelectorAll('.axis')].map(a => a.textContent)"))


def test_a_run_has_every_figure_with_units(browser: Chromium, folder: Path) -> None:
    text = open_cleanly(browser, folder / "run.html")
    assert (folder / "run" / "recipe.toml").read_text().split("[filter]")[1] in text
    assert browser.evaluate("document.querySelectorAll('.record').length") == RECORDS
    assert "as recorded" in text
    assert axis_labels(browser) >= {
        *("Corner frequency (Hz)", "Usable records", "Epicentral distance (km)", "PGA (cm/s²)"),
        *("Time (s)", "Acc. (cm/s²)", "Vel. (cm/s)", "Disp. (cm)", "FAS / √duration (cm/s/√s)"),
        *("Period (s)", "PSA (cm/s²)", "PSV (cm/s)"),
    }


def test_the_table_sorts_numbers_as_numbers(browser: Chromium, folder: Path) -> None:
    listed = csv.DictReader(io.StringIO(shakemill("list", folder / "run", "--format", "csv")))
    peaks = sorted(float(row["pga_cm_s2"]) for row in listed if row["pga_cm_s2"])
    browser.open(folder / "run.html")
    browser.evaluate("document.querySelector('.controls button').click()")
    for expected in (peaks, peaks[::-1]):
        browser.evaluate("document.querySelectorAll('.channels th')[6].click()")
        shown = column(browser, 6)
        assert [float(cell) for cell in shown[: len(peaks)]] == pytest.approx(expected, rel=5e-3)
        assert shown[len(peaks) :] == [""] * (3 * RECORDS - len(peaks))


def test_the_filter_finds_rows_that_lead_to_their_plots(browser: Chromium, folder: Path) -> None:
    browser.open(folder / "run.html")
    browser.evaluate("document.querySelector('.controls input').focus()")
    browser.call("Input.insertText", text="REJECTED dead")
    assert column(browser, 1) == ["rejected"]
    browser.evaluate(f"{ROWS}[0].querySelector('a').click()")
    assert "dead" in browser.evaluate("document.querySelector(':target .doubt').textContent")


def test_hostile_names_stay_text(browser: Chromium, folder: Path) -> None:
    where = "station = '{}'".format(HOSTILE.replace("'", "''"))
    run = shutil.copytree(folder / "run", folder / "<img src=x>")
    shakemill("report", run, "--where", where, "-o", folder / "hostile.html")
    text = open_cleanly(browser, folder / "hostile.html")
    assert browser.evaluate("document.title") == "Processing report: <img src=x>"
    assert browser.evaluate("document.querySelectorAll('.record').length") == 1
    assert HOSTILE in text


def test_a_record_prints_on_one_page(browser: Chromium, folder: Path) -> None:
    pages = []
    for records in (1, 3):
        page = folder / f"print-{records}.html"
        shakemill("report", folder / "run", "--records", records, "-o", page)
        browser.open(page)
        printed = base64.b64decode(browser.call("Page.printToPDF")["data"])
        pages.append(len(re.findall(rb"/Type /Page\b", printed)))
    assert pages[1] - pages[0] == 2


def test_a_sweep_is_plotted_against_the_cutoff(browser: Chromium, folder: Path) -> None:
    shakemill("sweep", folder / "archive", "-o", folder / "sweep", "--snr", "2,5,20")
    shakemill("report", folder / "sweep", "-o", folder / "sweep.html")
    open_cleanly(browser, folder / "sweep.html")
    assert axis_labels(browser) >= {"SNR cutoff", "Records", "Usable records", "PSA ratio"}

    shakemill("report", folder / "run", folder / "run", "-o", folder / "same.html")
    open_cleanly(browser, folder / "same.html")
    assert axis_labels(browser) >= {"Period (s)", "PSA ratio"}
