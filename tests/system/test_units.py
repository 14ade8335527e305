"""One lattice problem in other units gives the same results and messages, rescaled.

Lengths grow by L and the fields by F. The action then grows by F^2 L^(d-1), and so do occupation
numbers and the number of flavours. Starts that hold hbar need that factor to be 1.
DIRACSEA_DRAWS sets how many problems are drawn.
"""

import itertools
import os
import re

import numpy as np
import pytest

DRAWS = int(os.environ.get("DIRACSEA_DRAWS", 18))
NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
# The log without its wall times and round-off.
UNTIMED = re.compile(r"^(?:lattice|fermions|expansion|time +to|the |100% +t = \S+)(?:(?! +rate).)*",
                     re.MULTILINE)


class Units:
    def __init__(self, dims, length=1.0, field=1.0):
        self.dims, self.length, self.field = dims, length, field
        self.rate = 1 / length
        self.velocity = field / length
        self.density = self.velocity**2
        self.action = field**2 * length**(dims - 1)

    def of_output(self, name):
        d, length, field = self.dims, self.length, self.field
        for pattern, factor in [
                (r".*_modes|.*sites|oscillon_count|scale_factor|equation_of_state|time_doubler"
                 r"|friedmann_violation|gw_spectrum|(anti)?fermion_occupation.*|steps", 1),
                (r".*time|spacing|position|radius", length),
                (r".*_k|.*_frequency|hubble", self.rate),
                (r"energy.*|gw_energy.*|oscillon_energy", self.density),
                (r"(anti)?fermion_.*|.*condensate.*|.*_charge", self.action / length**d),
                (r"current.*", self.density / field),
                (r"wall_area", length**(d - 1)),
                (r"string_length", length**(d - 2)),
                (r".*_variance", field**2),
                (r".*_power", field**2 * length**d),
                (r".*_occupation", self.action),
                (r"(chi_)?pi(_imag)?", self.velocity),
                (r"(phi|chi)(_mean|_noise)?(_imag)?", field)]:
            if re.fullmatch(pattern, name):
                return factor
        raise AssertionError(f"the units of {name} are not listed")


def potential(kind, u, extra=""):
    """Each has its lowest minimum near F, and a mass near 1/L."""
    if kind == "quartic":
        return {"mu2": -0.5 / u.length**2, "lambda": 3 / (u.length * u.field)**2}
    if kind == "polynomial":
        return {"coefficients": [c * u.density / u.field**n
                                 for n, c in enumerate([0.3, 0, -0.25, 0, 0.1, 0, 0.02])]}
    shape = {"cosine": "(1 + cos(3*phi/f))/9",
             "plateau": "tanh((phi/f)^2 - 1)^2/8",
             "tilted": "(phi/f)^2*(phi/f - 1)^2/2 - (phi/f)^3/50",
             "logarithm": "(phi/f)^4*(log((phi/f)^2) - 0.5)/8"}[kind]
    return {"formula": f"V*({shape}{extra})", "constants": {"V": u.density, "f": u.field}}


def start(kind, u, box, rng):
    vev = {"type": "homogeneous", "value": "vev"}
    point = (rng.uniform(0, 1, len(box)) * box * u.length).tolist()
    return {
        "rolling": [{"type": "homogeneous", "value": 0, "velocity": 0.2 * u.velocity},
                    {"type": "wave", "mode": [1] * u.dims, "value": 0.3 * u.field, "phase": 1}],
        "oscillons": [vev, {"type": "oscillons", "count": 1, "radius": 2.1 * u.length}],
        "noise": [vev, {"type": "noise", "spectrum": "peak", "occupation": 0.05 * u.action,
                        "centre": u.rate, "width": 0.5 * u.rate}],
        "thermal": [vev, {"type": "thermal", "temperature": 0.3 * u.rate, "nested": True}],
        "vacuum": [vev, {"type": "vacuum", "cutoff": 1.2 * u.rate}],
        "expression": [{"type": "expression", "value": "vev*cos(k*x + 1)",
                        "constants": {"k": 2 * np.pi / (box[0] * u.length)}}],
        "walls": [{"type": "walls", "shape": "bubble", "centre": point, "speed": 0.2,
                   "width": 1.3 * u.length}],
        "vortices": [{"type": "vortices", "width": 1.3 * u.length,
                      "positions": [point, [x + 3.1 * u.length for x in point]],
                      "velocities": [[0.2] * u.dims, [0] * u.dims]}]}[kind]


STARTS = ["rolling", "oscillons", "noise", "thermal", "vacuum", "expression", "walls", "vortices"]
POTENTIALS = ["quartic", "polynomial", "cosine", "plateau", "tilted", "logarithm"]


def problem(seed, rescaled):
    rng = np.random.default_rng(seed)
    start_kind = STARTS[seed % len(STARTS)]
    potential_kind = POTENTIALS[(seed + seed // 24) % len(POTENTIALS)]
    dims = int(rng.integers(2 if start_kind == "vortices" else 1, 4))
    length, field = 10.0**(rng.choice([-1, 1], 2) * rng.uniform(8, 15, 2))
    if start_kind in ("thermal", "vacuum"):
        field = length**((1 - dims) / 2)
    u = Units(dims, length, field) if rescaled else Units(dims)
    size = [[24], [12, 10], [8, 6, 6]][dims - 1]
    is_complex = start_kind == "vortices" or (start_kind != "walls" and rng.random() < 0.3)
    has_chi = potential_kind not in ("quartic", "polynomial") and rng.random() < 0.5
    source = {
        "lattice": {"size": size, "spacing": 0.9 * u.length},
        "time": {"end": 1.8 * u.length, "order": int(rng.choice([2, 4]))},
        "scalar": {"field": "complex" if is_complex else "real",
                   "potential": potential(potential_kind, u, " + (phi*chi/f^2)^2/4" * has_chi),
                   "initial": start(start_kind, u, 0.9 * np.array(size), rng)},
        "output": {name: 0.9 * u.length
                   for name in ("series_every", "spectra_every", "snapshots_every")}}
    if has_chi:
        source["extra_scalars"] = {"chi": {"initial": {"type": "noise", "mass": u.rate,
                                                       "occupation": 0.02 * u.action}}}
    gravity = source["gravity"] = {"waves": dims == 3, "planck_mass": 3 * u.field}
    if rng.random() < 0.5:
        if dims > 1 and potential_kind in ("polynomial", "cosine", "plateau"):  # these have V >= 0
            gravity["expansion"] = "friedmann"
        else:
            gravity.update(expansion="fixed", hubble=0.1 * u.rate)
        source["time"]["clock"] = str(rng.choice(["cosmic", "conformal"]))
    if seed % 3 != 0:
        initial = [{}, {"vacuum": "exact"}, {"temperature": 0.4 * u.rate},
                   {"chemical_potential": 0.8 * u.rate, "polarisation": 0.5 * (dims == 3)}
                   ][rng.integers(4)]
        source["fermions"] = {
            "coupling": 0.3 / (u.length * u.field), "mass": rng.choice([0, 0.7]) * u.rate,
            "flavours": u.action, "discretisation": str(rng.choice(["naive", "wilson"])),
            "precision": str(rng.choice(["double", "single"], p=[0.75, 0.25])),
            "initial": initial, "ensemble": {"pairs": 2, "noise_check": rng.random() < 0.5}}
        if dims == 1 and rng.random() < 0.5:
            source["fermions"]["ensemble"] = {"sampling": "modes"}
        source["output"]["particles"] = str(rng.choice(["mean", "exact"]))
    return source, u


def assert_same_message(plain, rescaled, u):
    """Each number is the same, or is rescaled as a time, a field, a density or the like."""
    assert NUMBER.sub("#", rescaled) == NUMBER.sub("#", plain)
    factors = [u.length**p * u.field**q for p, q in itertools.product(range(-3, 4), range(-2, 3))]
    for was, now in zip(NUMBER.findall(plain), NUMBER.findall(rescaled)):
        # A message may round down to two digits.
        assert any(abs(float(now) / f - float(was)) <= 0.11 * abs(float(was)) for f in factors), (
            f"{was} became {now} in: {rescaled}")


def run_both(program, source_in, **options):
    """The same file name keeps the messages comparable."""
    return [program.run(program.write_input(source_in(rescaled), "in.yaml"), **options)
            for rescaled in (False, True)]


@pytest.mark.parametrize("seed", range(DRAWS))
def test_results_do_not_depend_on_the_units(program, seed):
    source, u = problem(seed, True)
    plain, rescaled = run_both(program, lambda rescaled: problem(seed, rescaled)[0])
    assert_same_message(plain.stderr, rescaled.stderr, u)
    logs = ["\n".join(UNTIMED.findall(run.stdout)) for run in (plain, rescaled)]
    assert "lattice" in logs[0]
    assert_same_message(*logs, u)
    is_single = source.get("fermions", {}).get("precision") == "single"
    tolerance = 1e-4 if is_single else 1e-7
    groups = [(plain.series, rescaled.series), (plain.spectra, rescaled.spectra),
              (plain.snapshots[-1], rescaled.snapshots[-1])]
    wrong = []
    for was, now in groups:
        assert was.keys() == now.keys()
        for name in was:
            if name.endswith("_frequency"):  # an empty shell has a ratio of two round-offs
                is_empty = was[name.replace("frequency", "power")] < 1e-12
                was[name][is_empty] = now[name][is_empty] = 0
            if isinstance(was[name], np.ndarray) and was[name].dtype.kind in "fi":
                # What vanishes has round-off from terms of order 1 in the plain units.
                scale = max(np.nanmax(np.abs(was[name]), initial=0), 1e-2)
                if not np.allclose(now[name] / u.of_output(name), was[name], rtol=0,
                                   atol=tolerance * scale, equal_nan=True):
                    wrong.append(name)
    assert not wrong, f"{wrong} differ for {source}"
    if source["scalar"]["initial"][-1]["type"] == "oscillons":
        for name, factor in [("position", u.length), ("radius", u.length), ("sites", 1),
                             ("energy", u.density * u.length**u.dims)]:
            assert np.allclose(rescaled.oscillons[name] / factor, plain.oscillons[name],
                               rtol=tolerance, atol=tolerance), name


def mistakes(u):
    far = {"type": "homogeneous", "value": 40 * u.field}
    return {
        "unstable": {"time": {"end": 2 * u.length, "step": u.length}},
        "starts too far": {"time": {"end": u.length, "step": 0.5 * u.length},
                           "scalar": {"potential": {"lambda": 3 / (u.length * u.field)**2},
                                      "initial": [far]}},
        "off the step": {"time": {"end": 0.123 * u.length}},
        "crowded": {"scalar": {"potential": potential("quartic", u), "initial": [
            {"type": "oscillons", "count": 9, "radius": "auto"}]}},
        "no second vacuum": {"scalar": {"potential": {"mu2": u.rate**2},
                                        "initial": [{"type": "walls"}]}},
        "low cutoff": {"scalar": {"initial": [{"type": "vacuum", "cutoff": 0.1 * u.rate}]}},
        "singular": {"scalar": {"potential": {"formula": "(m*phi)^2*(1 - log((phi/f)^2)/10)",
                                              "constants": {"m": u.rate, "f": u.field}}}},
        "end of the clock": {"time": {"end": 3 * u.length, "clock": "conformal"}, "gravity": {
            "expansion": "fixed", "hubble": 0.5 * u.rate, "equation_of_state": -1}}}


@pytest.mark.parametrize("name", mistakes(Units(2)))
@pytest.mark.parametrize("length, field", [(1e15, 1e-15), (1e-15, 1e-13)])
def test_messages_do_not_depend_on_the_units(program, name, length, field):
    u = Units(2, length, field)
    messages = []
    for units in (Units(2), u):
        source = {"lattice": {"size": [24, 20], "spacing": units.length}, "time": {"end": 0},
                  "output": {"series_every": units.length}, **mistakes(units)[name]}
        messages.append(program.check(program.write_input(source, "in.yaml"), status=None).stderr)
    assert messages[0]
    assert_same_message(*messages, u)
