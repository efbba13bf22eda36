"""Other tools read our exports, and find the values of the `series` and `spectra` tables."""

import io
import os
import subprocess
from pathlib import Path
from typing import Any

import pytest

np = pytest.importorskip("numpy")
pd = pytest.importorskip("pandas")

PROGRAM = os.environ.get("SHAKEMILL_PROGRAM", "build/shakemill")
G_CM_S2 = 980.665


def shakemill(*arguments: object) -> str:
    command = [str(word) for word in (PROGRAM, *arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def table(run: Path, kind: str, *options: str) -> Any:
    return pd.read_csv(io.StringIO(shakemill("export", run, "--as", kind, "-o", "-", *options)))


def exported(run: Path, kind: str, path: Path) -> Path:
    shakemill("export", run, "--as", kind, "-o", path)
    return path


@pytest.fixture(scope="module")
def run(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("exports")
    shakemill("synth", "--records", 2, "--duration", 30, "--rate", 100, "-o", folder / "files")
    shakemill("pack", folder / "files", "-o", folder / "archive")
    shakemill("process", folder / "archive", "--highpass", 0.5, "-o", folder / "run")
    return folder / "run"


@pytest.fixture(scope="module")
def channels(run: Path) -> Any:
    listed = pd.read_csv(io.StringIO(shakemill("list", run, "--format", "csv")))
    assert list(listed.status) == ["ok"] * 6
    return listed.set_index("channel_id")


@pytest.fixture(scope="module")
def series(run: Path) -> dict[str, Any]:
    return dict(iter(table(run, "series").groupby("channel_id")))


def check_trace(trace: Any, channel: Any, rows: Any, column: str = "acc_cm_s2") -> None:
    """Both sides hold every digit of a float, and times to the microsecond."""
    assert np.array_equal(np.float32(trace.data), np.float32(rows[column]))
    assert trace.stats.delta == pytest.approx(channel.series_dt_s, rel=1e-9)
    start = pd.Timestamp(channel.start_time).timestamp() + rows.time_s.iloc[0]
    assert trace.stats.starttime.timestamp == pytest.approx(start, abs=2e-6, rel=0)


def test_series_have_the_listed_peaks(channels: Any, series: dict[str, Any]) -> None:
    for name, channel in channels.iterrows():
        rows = series[name]
        peaks = rows[["acc_cm_s2", "vel_cm_s", "dis_cm"]].abs().max()
        assert list(peaks) == pytest.approx(list(channel[["pga_cm_s2", "pgv_cm_s", "pgd_cm"]]))
        assert rows.time_s[rows.acc_cm_s2.abs().idxmax()] == pytest.approx(channel.pga_time_s)


def test_flatfiles_agree_with_spectra(run: Path) -> None:
    spectra = table(run, "spectra", "--damping", "0.05")
    psa = spectra.pivot(index=["record_id", "component"], columns="period_s", values="psa_cm_s2")
    ours = table(run, "flatfile").set_index(["record_id", "component"]).loc[psa.index]
    nga = table(run, "flatfile", "--names", "nga-west2")
    nga = nga.set_index(["Record ID", "Component"]).loc[list(psa.index)]
    assert psa.shape == (2 * 7, 111)
    np.testing.assert_array_equal(ours.filter(regex="^psa_"), psa)
    np.testing.assert_allclose(nga.loc[:, "T0.010S":"T20.000S"] * G_CM_S2, psa, rtol=2e-9)


def test_json_equals_csv(run: Path, tmp_path: Path) -> None:
    from_json = pd.read_json(exported(run, "fourier", tmp_path / "f.json"), precise_float=True)
    pd.testing.assert_frame_equal(from_json, table(run, "fourier"))


def test_exported_corners_repeat_the_run(run: Path, tmp_path: Path) -> None:
    corners = exported(run, "corners", tmp_path / "corners.csv")
    shakemill("process", run.parent / "archive", "--corners", corners, "-o", tmp_path / "again")
    pd.testing.assert_frame_equal(table(tmp_path / "again", "series"), table(run, "series"))


def test_numpy_reads_at2(run: Path, series: dict[str, Any], tmp_path: Path) -> None:
    exported(run, "at2", tmp_path)
    for name, rows in series.items():
        *header, body = (tmp_path / f"{name}.AT2").read_text().split("\n", 4)
        assert header[3].split() == ["NPTS=", f"{len(rows)},", "DT=", "0.01", "SEC"]
        values_g = np.array(body.split(), dtype=float)
        np.testing.assert_allclose(values_g * G_CM_S2, rows.acc_cm_s2, rtol=6e-8)


def test_obspy_reads_mseed(
    run: Path, channels: Any, series: dict[str, Any], tmp_path: Path
) -> None:
    obspy = pytest.importorskip("obspy")
    exported(run, "mseed", tmp_path)
    for name, channel in channels.iterrows():
        (trace,) = obspy.read(tmp_path / f"{name}.mseed")
        check_trace(trace, channel, series[name])


def test_pyasdf_reads_asdf(
    run: Path, channels: Any, series: dict[str, Any], tmp_path: Path
) -> None:
    pyasdf = pytest.importorskip("pyasdf")
    with pyasdf.ASDFDataSet(str(exported(run, "asdf", tmp_path / "run.h5")), mode="r") as data:
        assert data.events[0].magnitudes[0].mag == channels.magnitude.iloc[0]
        found = []
        for station in data.waveforms:
            for trace in station.processed:
                placed = station.StationXML.get_channel_metadata(trace.id, trace.stats.starttime)
                here = channels[channels.station == trace.stats.station]
                same_axis = here.azimuth_deg % 360 == placed["azimuth"]
                (name,) = here.index[same_axis if placed["dip"] == 0 else here.direction == "up"]
                assert placed["latitude"] == here.station_latitude_deg[name]
                check_trace(trace, channels.loc[name], series[name])
                found.append(name)
    assert sorted(found) == sorted(channels.index)


@pytest.mark.parametrize("column", ["acc_cm_s2", "vel_cm_s", "dis_cm"])
def test_gmprocess_reads_cosmos(
    run: Path, channels: Any, series: dict[str, Any], tmp_path: Path, column: str
) -> None:
    cosmos = pytest.importorskip("gmprocess.io.cosmos.core")
    exported(run, "cosmos-v2", tmp_path)
    for name, channel in channels.iterrows():
        ((trace,),) = cosmos.read_cosmos(str(tmp_path / f"{name}.{column[:3]}.V2c"), v2=True)
        check_trace(trace, channel, series[name], column)
        assert trace.stats.station == channel.station
        assert trace.stats.coordinates.latitude == channel.station_latitude_deg
        assert trace.stats.format_specific["low_filter_corner"] == channel.highpass_hz


@pytest.mark.parametrize("kind", ["cosmos-v2", "at2", "mseed", "asdf"])
def test_an_export_packs_and_measures_the_same(run: Path, tmp_path: Path, kind: str) -> None:
    shakemill("pack", exported(run, kind, tmp_path / "out"), "-o", tmp_path / "archive")
    shakemill("process", tmp_path / "archive", "--recipe", "as-is", "-o", tmp_path / "again")
    before, after = (table(each, "flatfile") for each in (run, tmp_path / "again"))
    assert set(after.level) == {"corrected"}
    for column in ("pga_cm_s2", "psa_1s_cm_s2"):
        # The tolerance of the back ends against the reference.
        np.testing.assert_allclose(np.sort(after[column]), np.sort(before[column]), rtol=1e-4)
