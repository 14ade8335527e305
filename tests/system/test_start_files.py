"""Start files as h5py and NumPy save them."""

import os

import h5py
import numpy as np
import pytest

from long_runs import contents

SHAPE = (7, 5, 4)
# Small whole numbers, which every type holds exactly.
VALUES = np.random.default_rng(1).integers(0, 4, SHAPE)
TEXT = """lattice: {size: [7, 5, 4]}
time: {end: 0.01, step: 0.01}
output: {snapshots_every: 1}
scalar:
  potential: {type: quartic, mu2: 1, lambda: 0}
  initial:
    - {type: file, path: start.h5}
"""


def save(path, options=None, **arrays):
    with h5py.File(path, "w") as file:
        for name, values in arrays.items():
            file.create_dataset(name, data=values, **(options or {}))
    return path


def test_files_of_every_kind_add_up(program):
    random = np.random.default_rng(2)
    paths, phi, pi = [], 0, 0
    pair = np.dtype([("imag", "<f4"), ("real", ">f8")])
    for kind in ["<f8", ">f8", "<f4", ">f4", "<f2", ">f2", "<i8", ">i2", "u1", "<c16", ">c8"]:
        values = random.integers(0, 9, SHAPE) + 1j * random.integers(0, 9, SHAPE)
        values = (values if "c" in kind else values.real).astype(kind)
        paths.append(save(program.folder / f"{len(paths)}.h5", phi=values, pi=values[::-1]))
        for order in "CF":
            paths.append(program.folder / f"{len(paths)}.npy")
            np.save(paths[-1], np.asarray(values, order=order))
        phi, pi = phi + 3 * values.astype(complex), pi + values[::-1].astype(complex)
    for options in [{"compression": "gzip", "shuffle": True, "chunks": (3, 2, 4)},
                    {"compression": "lzf"}, {"compression": "lzf", "shuffle": True},
                    {"compression": "lzf", "scaleoffset": 0},
                    {"compression": "lzf", "fletcher32": True}, {"fletcher32": True}]:
        paths.append(save(program.folder / f"{len(paths)}.h5", options, phi=1.0 * VALUES,
                          phi_imag=2.0 * VALUES, pi_imag=3.0 * VALUES))
        phi, pi = phi + (1 + 2j) * VALUES, pi + 3j * VALUES
    pairs = np.zeros(SHAPE, pair)
    pairs["imag"] = VALUES
    paths.append(save(program.folder / "pairs.h5", phi=pairs))
    run = program.run(TEXT, ranks=4, set={
        "scalar.field": "complex", "parallel.domain": [2, 1, 2],
        "scalar.initial": [{"type": "file", "path": path} for path in paths]})
    first = run.snapshots[0]
    assert np.array_equal(first["phi"] + 1j * first["phi_imag"], phi + 1j * VALUES)
    assert np.array_equal(first["pi"] + 1j * first["pi_imag"], pi)


def test_a_snapshot_is_a_start_and_is_not_overwritten_by_its_own_run(program):
    save(program.folder / "start.h5", phi=VALUES + 0j)
    first = program.run(TEXT)
    source = TEXT.replace("start.h5", f"{first.directory.name}/snapshots/000001.h5")
    second = program.run(source)
    for name in ["phi", "pi"]:
        assert np.array_equal(second.snapshots[0][name], first.snapshots[1][name])
    before = contents(first.directory)
    run = program.run(source, "--overwrite", output=first.directory, status=2)
    assert "copy it out" in run.stderr and contents(first.directory) == before


def test_all_faulty_files_are_named_at_once_with_line_and_key(program):
    with_nan = 1.0 * VALUES
    with_nan[6, 4, 2] = np.nan
    faults = {
        "the shape [4, 5, 7]": {"phi": VALUES.T},
        "not finite at site [6, 4, 2]": {"phi": VALUES, "pi": with_nan},
        "scalar.field: complex": {"phi": 1j * VALUES},
        "/pi_imag of": {"phi": VALUES, "pi_imag": VALUES},
        "has no /phi": {"field": VALUES},
        "real or complex numbers": {"phi": np.full(SHAPE, b"text")},
    }
    paths = [save(program.folder / f"{number}.h5", **arrays)
             for number, arrays in enumerate(faults.values())]
    paths += [program.folder / "short.npy", program.folder / "text.h5"]
    np.save(paths[-2], VALUES)
    paths[-2].write_bytes(paths[-2].read_bytes()[:-8])
    paths[-1].write_text("1 2 3")
    source = TEXT[:TEXT.index("    - ")] + "".join(
        f"    - {{type: file, path: {path.name}}}\n" for path in paths)
    run = program.run(program.write_input(source, "bad.yaml"), ranks=3, status=2)
    for number, cause in enumerate([*faults, "ends before", "cannot be read as HDF5"]):
        [line] = [line for line in run.stderr.splitlines() if f"bad.yaml:{7 + number}:" in line]
        assert f"scalar.initial.{number}.path" in line and cause in line
    assert not run.directory.exists()


def virtual(path, sources, **options):
    """A file whose /phi takes the rows from `first` to `last` from each of the named files."""
    layout = h5py.VirtualLayout(SHAPE, "f8")
    for name, (first, last) in sources.items():
        layout[first:last] = h5py.VirtualSource(name, "phi", SHAPE)[first:last]
    with h5py.File(path, "w") as file:
        file.create_virtual_dataset("phi", layout, **options)


def test_values_may_lie_in_other_files(program):
    save(program.folder / "a.h5", phi=VALUES)
    save(program.folder / "b.h5", {"external": str(program.folder / "b.raw")}, phi=VALUES)
    virtual(program.folder / "start.h5", {"a.h5": (0, 3), "b.h5": (3, 7)})
    assert np.array_equal(program.run(TEXT, ranks=2).snapshots[0]["phi"], VALUES)


def test_values_that_a_file_does_not_hold_are_never_read_as_zeros(program):
    paths = {}

    def place(cause):
        return paths.setdefault(cause, program.folder / f"{len(paths)}.h5")

    with h5py.File(place("never written"), "w") as file:
        file["phi"] = VALUES
        file.create_dataset("pi", SHAPE)
    with h5py.File(place("holds 3 of its 4 chunks"), "w") as file:
        file.create_dataset("phi", SHAPE, chunks=(2, 5, 4), compression="gzip")[:6] = 1
    with h5py.File(place("filter 32123"), "w") as file:
        file.create_dataset("phi", data=VALUES, compression=32123, allow_unknown_filter=True)
    with h5py.File(place("link to one that is away"), "w") as file:
        file["phi"] = VALUES
        file["pi"] = h5py.ExternalLink("away.h5", "pi")
    for cause, name in [("cannot be read", "away.raw"), ("ends before they do", "short.raw")]:
        save(place(f"{name}, which {cause}"), {"external": str(program.folder / name)}, phi=VALUES)
    (program.folder / "away.raw").unlink()
    os.truncate(program.folder / "short.raw", 8 * VALUES.size - 8)
    save(program.folder / "whole.h5", phi=VALUES)
    save(program.folder / "small.h5", phi=VALUES[:6])
    virtual(place("away.h5, which is not there"), {"whole.h5": (0, 3), "away.h5": (3, 7)})
    virtual(place("no source for some"), {"whole.h5": (0, 6)})
    virtual(place("small.h5, which is too small"), {"whole.h5": (0, 3), "small.h5": (3, 7)})
    virtual(place("which was not written in full"), {"1.h5": (0, 7)})
    save(place("rename it to /pi"), phi=VALUES, Pi=VALUES)
    save(place("rename it to /phi_imag"), phi=VALUES, phi_im=VALUES)
    save(place("has no /phi, but /Phi"), Phi=VALUES)
    save(place("/inflaton, /c0, /c1, /c2, /c3, /c4, /c5, /c6 and 2 more"), inflaton=VALUES,
         **{f"c{number}": [1] for number in range(9)})
    save(place("is no dataset"), **{"phi/values": VALUES})
    with h5py.File(place("cannot be read (filter returned failure"), "w") as file:
        short = file.create_dataset("phi", SHAPE, "f8", chunks=SHAPE, compression="lzf")
        short.id.write_direct_chunk((0, 0, 0), b"\x07" + bytes(8))
    newer = save(place("needs a newer HDF5"), phi=1.0 * VALUES)
    with h5py.File(newer) as file:  # the message that gives the data's place begins with a version
        layout = b"\x01" + file["phi"].id.get_offset().to_bytes(8, "little")
    newer.write_bytes(newer.read_bytes().replace(b"\x03" + layout, b"\x05" + layout))
    with open(place("second array"), "wb") as file:
        np.save(file, VALUES)
        np.save(file, VALUES)
    with open(place(".npz"), "wb") as file:
        np.savez(file, phi=VALUES)
    terms = [{"type": "file", "path": path} for path in paths.values()]
    lines = program.check(TEXT, set={"scalar.initial": terms}, status=2).stderr.splitlines()
    assert len(lines) == len(paths)
    for line, (cause, path) in zip(lines, paths.items()):
        assert cause in line.split(str(path))[-1]


def test_doubtful_files_get_a_warning_and_a_checkpoint_gets_advice(program):
    with h5py.File(save(program.folder / "start.h5", phi=VALUES, velocity=VALUES), "r+"):
        first = program.run(TEXT)
    assert "has /velocity, which no field reads" in first.stderr
    assert ("open for writing" in first.stderr) != ("HDF5_USE_FILE_LOCKING" in os.environ)

    def check(path, **options):
        settings = {"scalar.initial.0.path": path, **options.pop("set", {})}
        return program.check(TEXT, set=settings, **options).stderr

    snapshot = first.directory / "snapshots" / "000001.h5"
    assert not check(snapshot)
    assert "at spacing 1, and lattice.spacing is 1.001" in check(
        snapshot, set={"lattice.spacing": 1.001})
    grown = program.run(TEXT, set={"gravity": "{expansion: fixed, hubble: 0.1}"})
    assert "at the scale factor 1.0" in check(grown.directory / "snapshots" / "000001.h5")
    refusal = check(first.checkpoints[0], status=2)
    assert "is a checkpoint" in refusal and "--from" in refusal


def test_what_no_field_takes_from_a_file_gets_a_warning(program):
    start = save(program.folder / "start.h5", phi=VALUES, chi=VALUES, pi=VALUES, chi_pi=VALUES)

    def fields_from(phi, chi):
        return {"scalar.initial": [{"type": "file", "path": phi}] if phi else [],
                "extra_scalars.chi.initial": [{"type": "file", "path": chi}] if chi else []}

    snapshot = program.run(TEXT, set=fields_from(start, start)).directory / "snapshots/000001.h5"
    assert "no field reads" not in program.check(TEXT, set=fields_from(snapshot, snapshot)).stderr
    assert "has /chi, /chi_pi, which" in program.check(TEXT, set=fields_from(snapshot, None)).stderr
    assert "has /chi, /chi_pi, which" in program.check(
        TEXT, set={"scalar.initial.0.path": snapshot}).stderr
    slip = save(program.folder / "slip.h5", chi=VALUES, pi=VALUES)
    assert "has /pi, which" in program.check(TEXT, set=fields_from(None, slip)).stderr
    save(start, phi=VALUES, **{"fields/pi": VALUES})
    assert "has /fields/pi, which" in program.check(TEXT).stderr


def test_a_snapshot_that_has_changed_gets_a_warning(program):
    save(program.folder / "start.h5", phi=VALUES)
    snapshot = program.run(TEXT).directory / "snapshots" / "000001.h5"
    from_snapshot = {"scalar.initial.0.path": snapshot}
    assert "checksum" not in program.run(TEXT, ranks=6, set=from_snapshot).stderr
    with h5py.File(snapshot, "r+") as file:
        file["phi"][6] = 0
    assert program.run(TEXT, ranks=3, set=from_snapshot).stderr.count("checksum does not") == 1
    with h5py.File(snapshot, "r+") as file:
        file.move("pi", "velocity")
    assert "/velocity, which no field" in program.check(TEXT, set=from_snapshot).stderr


@pytest.mark.parametrize("value", [0.5, [0.5, 0.5, 0.5]])
@pytest.mark.parametrize("place", ["file", "field", "dataset"])
def test_another_spacing_is_noticed_wherever_it_is_noted(program, place, value):
    with h5py.File(save(program.folder / "start.h5", phi=VALUES), "r+") as file:
        {"file": file.attrs, "field": file["phi"].attrs, "dataset": file}[place]["dx"] = value
    assert "was made at spacing 0.5" in program.check(TEXT).stderr
    assert "spacing" not in program.check(TEXT, set={"lattice.spacing": 0.5}).stderr


@pytest.mark.parametrize("flag", ["--overwrite", "--resume"])
def test_a_bad_start_file_costs_no_earlier_run(program, flag):
    save(program.folder / "start.h5", phi=VALUES)
    first = program.run(TEXT, set={"checkpoint.at_end": False})
    before = contents(first.directory)
    save(program.folder / "start.h5", phi=np.full(SHAPE, np.inf))
    run = program.run(TEXT, flag, set={"time.end": 1}, output=first.directory, ranks=2, status=2)
    assert run.stderr.count(".yaml:7: scalar.initial.0.path") == 1
    assert contents(first.directory) == before
