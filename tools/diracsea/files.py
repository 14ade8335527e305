"""Opening the program's files, and telling a damaged file from one that cannot be read now."""

import errno
import os
import time
from pathlib import Path
from typing import Any, Callable, TypeVar

import h5py

Result = TypeVar("Result")

FORMAT_VERSION = 3
RETRY_SECONDS = (0.05, 0.25)  # over NFS, a read fails when the running job replaces the file

# These errors mean damage: a folder stands where a file should, or the file holds a bad offset.
_DAMAGE_ERRNOS = (None, errno.EISDIR, errno.EINVAL, errno.EOVERFLOW)


class DataError(ValueError):
    """A folder or file does not hold what was asked of it."""


class UnavailableError(DataError):
    """A file cannot be read at present, for example for lack of permission. It may be intact."""


def unavailable(path: Path, error: OSError) -> UnavailableError:
    cause = os.strerror(error.errno) if error.errno else str(error)
    if isinstance(error, BlockingIOError):
        cause = "another program has it open for writing"
    return UnavailableError(f"cannot open {path} now: {cause}")


def exists(path: Path) -> bool:
    """Like ``Path.exists``, but raises `UnavailableError` if the answer cannot be known."""
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        for link in (path, path.parent):
            if link.is_symlink() and not link.exists():
                raise UnavailableError(f"cannot open {path} now: {link} is a link to "
                                       f"{os.readlink(link)}, which is not there") from None
        return False
    except OSError as error:
        raise unavailable(path, error) from None
    return True


def _open(path: Path) -> Any:
    try:
        # A lock would fail on many cluster file systems, and could stop the running job.
        return h5py.File(path, "r", locking=False)
    except OSError as error:
        if error.errno not in _DAMAGE_ERRNOS:
            raise
        failure = error
    # HDF5 shares a file that this process has open already, but only if the settings agree.
    for swmr in (False, True):
        for locking in (None, True, "best-effort", False):
            try:
                return h5py.File(path, "r", locking=locking, swmr=swmr)
            except BlockingIOError as error:
                failure = error
            except OSError:
                pass
    if "already open for write" in str(failure):  # HDF5 has no error number for this
        raise BlockingIOError(errno.EAGAIN, str(failure))
    raise failure


def _read_once(path: Path, reader: Callable[[Any], Result],
               faults: tuple[type[Exception], ...]) -> Result:
    damage = (OSError, KeyError, RuntimeError) + faults
    try:
        with _open(path) as file:
            version = int(file.attrs["format_version"])
            if version <= FORMAT_VERSION:
                return reader(file)
    except damage as error:
        if isinstance(error, OSError) and error.errno not in _DAMAGE_ERRNOS:
            raise
        raise DataError(f"{path} is damaged, or was not written by diracsea: {error}") from None
    raise UnavailableError(f"{path} has format {version}, and this package reads up to "
                           f"{FORMAT_VERSION}: install a newer one")


def read_hdf5(path: Path, reader: Callable[[Any], Result], *faults: type[Exception]) -> Result:
    """What `reader` takes from the open file. `faults` are further errors that mean damage."""
    pauses = list(RETRY_SECONDS)
    while True:
        try:
            return _read_once(path, reader, faults)
        except OSError as error:
            if not exists(path):
                raise DataError(f"{path} does not exist") from None
            if not pauses:
                raise unavailable(path, error) from None
            time.sleep(pauses.pop(0))
