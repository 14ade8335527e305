"""Start files as h5py and NumPy save them."""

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
                    {"fletcher32": True}]:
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


@pytest.mark.parametrize("flag", ["--overwrite", "--resume"])
def test_a_bad_start_file_costs_no_earlier_run(program, flag):
    save(program.folder / "start.h5", phi=VALUES)
    first = program.run(TEXT, set={"checkpoint.at_end": False})
    before = contents(first.directory)
    save(program.folder / "start.h5", phi=np.full(SHAPE, np.inf))
    run = program.run(TEXT, flag, set={"time.end": 1}, output=first.directory, ranks=2, status=2)
    assert run.stderr.count(".yaml:7: scalar.initial.0.path") == 1
    assert contents(first.directory) == before
