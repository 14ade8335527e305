"""The fields and potentials of CosmoLattice 1.3's gauge models, at 64³ with Friedmann expansion."""

from dataclasses import dataclass

from harness import Programs, Rows

SIDE, SPACING, STEP = 64, 0.7, 0.05
VACUUM = "{type: vacuum, cutoff: 1, mass: 1}"
INFLATON = f"[{{type: homogeneous, value: 2}}, {VACUUM}]"


@dataclass(frozen=True)
class Model:
    name: str
    fields: str
    reals: int  # of the fields and momenta at one site
    target: float  # nanoseconds for a site and step

    def text(self, steps: int, rows_every: int) -> str:
        return f"""
lattice: {{size: {[SIDE] * 3}, spacing: {SPACING}}}
time: {{end: {steps * STEP:g}, step: {STEP}, clock: conformal}}
{self.fields}
gravity: {{expansion: friedmann, planck_mass: 20}}
output: {{series_every: {rows_every * STEP:g}}}
checkpoint: {{at_end: false}}
"""


MODELS = (Model("lphi4U1", f"""
scalar:
  field: complex
  charge: 1
  potential: {{formula: "0.16*phi^4/4"}}
  initial: {INFLATON}
gauge: {{u1: {{coupling: 0.9}}}}""", 10, 15), Model("lphi4SU2U1", f"""
scalar:
  field: doublet
  charge: 0.5
  potential: {{formula: "0.16*(phi^4/4 + 1.3*phi^2*chi^2/2 + 0.7*phi^2*s^2/2)"}}
  initial: {INFLATON}
extra_scalars:
  s: {{field: complex, charge: 1, initial: [{VACUUM}]}}
  chi: {{initial: [{VACUUM}]}}
gauge: {{u1: {{coupling: 0.9}}, su2: {{coupling: 1.1}}}}""", 41, 85))


def gauge(programs: Programs) -> Rows:
    steps, rows_every = 100, 20
    for model in MODELS:
        if not programs.wants(model.name):
            continue
        log = programs.start(model.text(steps, rows_every))()
        step = log.unit_seconds * STEP
        yield model.name, {
            "ms a step": 1e3 * step,
            "ns a site": 1e9 * step / SIDE ** 3,
            "target": model.target,
            "% of streaming": 100 * programs.stream(8 * model.reals * SIDE ** 3) / step,
            "steps for a row": log.seconds("series") / (steps // rows_every + 1) / step,
        }


WILSON_STEP, WILSON_STEPS = 0.2, 20


def wilson_text(fields: str, coupling: str) -> str:
    end = WILSON_STEP * WILSON_STEPS
    return f"""
lattice: {{size: [48, 48, 48]}}
time: {{end: {end:g}, step: {WILSON_STEP}}}
{fields}
fermions: {{{coupling}, mass: 0.5, discretisation: wilson, wilson_r: 0.5, ensemble: {{pairs: 16}}}}
output: {{series_every: {end:g}}}
checkpoint: {{at_end: false}}
"""


def charged(programs: Programs) -> Rows:
    """A step of Wilson fermions in a gauge field, over that of neutral ones with as many pairs."""
    scalar = "scalar: {potential: {mu2: 0.25}, initial: [{type: homogeneous, value: 0.2}]}"
    for name, group, coupling, target in (("U(1)", "u1", "charge: 1", 2),
                                          ("doublet", "su2", "doublet: true", 6)):
        if not programs.wants(name):
            continue
        neutral = programs.start(wilson_text(scalar, "coupling: 0.25"))()
        log = programs.start(wilson_text(f"gauge: {{{group}: {{coupling: 0.3}}}}", coupling))()
        step = log.unit_seconds * WILSON_STEP
        yield name, {
            "ms a step": 1e3 * step,
            "over neutral": log.unit_seconds / neutral.unit_seconds,
            "target": target,
            "steps for a row": log.seconds("series") / 2 / step,
        }
