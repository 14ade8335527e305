"""A sound file loads whoever has it open, and one that is out of reach is never called damaged."""

import errno
import fcntl
import os

import h5py
import pytest
from synthetic import write_run

import diracsea
from diracsea import files
from diracsea.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(files, "RETRY_SECONDS", (0, 0))


def fail_to_open(monkeypatch, name, number, times=10 ** 6):
    """Permissions stop no one who runs the tests as root, so the failure is planted."""
    real, left = h5py.File, [times]

    def failing(path, *arguments, **options):
        if name in str(path) and left[0] > 0:
            left[0] -= 1
            raise OSError(number, os.strerror(number))
        return real(path, *arguments, **options)

    monkeypatch.setattr(h5py, "File", failing)


@pytest.mark.parametrize("options", [
    *({"mode": mode, "locking": locking} for mode in ("r", "r+", "a")
      for locking in (None, True, False, "best-effort")),
    {"mode": "r", "swmr": True}, {"mode": "r+", "libver": "latest"},
    {"mode": "r", "driver": "core"}, {"mode": "r+", "driver": "stdio"}], ids=str)
def test_files_that_h5py_has_open_load_and_stay_open(running_scan, options):
    point = running_scan / "point-0000"
    with (h5py.File(point / "results.h5", **options) as results,
          h5py.File(point / "snapshots/000001.h5", **options) as snapshot):
        held = results["series/phi_mean"]
        runs = diracsea.load(running_scan).runs()
        assert len(runs) == 5 and runs[0].snapshots()[1].read("phi")[0, 0] == 1
        assert held[2] == 3 and snapshot["phi"][0, 0] == 1


def test_a_file_that_only_a_dataset_keeps_open_loads(tmp_path):
    held = h5py.File(write_run(tmp_path) / "results.h5")["series/phi_mean"]
    assert diracsea.load(tmp_path).series["phi_mean"][2] == held[2]


@pytest.mark.parametrize("number", [errno.EACCES, errno.EMFILE, errno.EIO, errno.ESTALE])
def test_a_point_out_of_reach_is_not_skipped(running_scan, monkeypatch, capsys, number):
    fail_to_open(monkeypatch, "point-0001", number)
    with pytest.raises(diracsea.UnavailableError, match=f"h5 now: {os.strerror(number)}"):
        diracsea.load(running_scan)
    assert main([str(running_scan)]) == 2 and "damaged" not in capsys.readouterr().err


def test_a_passing_failure_is_waited_out(running_scan, monkeypatch):
    fail_to_open(monkeypatch, "point-0001", errno.ESTALE, times=2)
    assert len(diracsea.load(running_scan).runs()) == 5


def test_a_point_on_a_disk_that_is_away_has_not_merely_not_begun(running_scan):
    (running_scan / "point-0005").symlink_to(running_scan / "scratch")
    with pytest.raises(diracsea.UnavailableError, match="scratch, which is not there"):
        diracsea.load(running_scan)


def test_a_point_of_a_newer_format_is_not_skipped(running_scan):
    with h5py.File(running_scan / "point-0001/results.h5", "r+") as file:
        file.attrs["format_version"] = files.FORMAT_VERSION + 1
    with pytest.raises(diracsea.UnavailableError, match="install a newer one"):
        diracsea.load(running_scan)


@pytest.mark.skipif("HDF5_USE_FILE_LOCKING" in os.environ, reason="HDF5 may then ignore the lock")
def test_a_file_that_is_locked_and_half_written_is_not_damaged(tmp_path):
    with (write_run(tmp_path) / "results.h5").open("r+b") as writer:
        fcntl.flock(writer, fcntl.LOCK_EX)
        assert diracsea.load(tmp_path).finished
        writer.truncate(2000)
        with pytest.raises(diracsea.UnavailableError, match="open for writing"):
            diracsea.load(tmp_path)
    with pytest.raises(diracsea.DataError, match="is damaged"):
        diracsea.load(tmp_path)


def test_a_running_jobs_last_snapshot_is_not_skipped_once_it_is_listed(tmp_path, monkeypatch):
    with h5py.File(write_run(tmp_path, finished=False) / "results.h5", "r+") as file:
        file["snapshots/time"] = [0.0, 1.0]
    fail_to_open(monkeypatch, "000001.h5", errno.EIO)
    with pytest.raises(diracsea.UnavailableError):
        diracsea.load(tmp_path).snapshots()
