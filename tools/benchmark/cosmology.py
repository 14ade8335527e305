"""CosmoLattice 1.3's shipped models at 128³, with Friedmann expansion and no fermions."""

import math
from dataclasses import dataclass, replace

from harness import Programs, Rows

SIDE = 128


@dataclass(frozen=True)
class Model:
    name: str
    formula: str
    lowest_momentum: float
    step: float
    clock: str
    homogeneous: str
    cutoff: float
    planck_mass: float
    waves: bool = False

    @property
    def bytes(self) -> int:
        """What a step must move: two fields and five components of the waves, with momenta."""
        return 16 * (7 if self.waves else 2) * SIDE ** 3

    def text(self, steps: int, rows_every: int = 0) -> str:
        vacuum = f"{{type: vacuum, cutoff: {self.cutoff}}}"
        return f"""
lattice: {{size: {[SIDE] * 3}, spacing: {math.tau / self.lowest_momentum / SIDE}}}
time: {{end: {steps * self.step:g}, step: {self.step}, clock: {self.clock}}}
scalar:
  potential: {{type: expression, formula: "{self.formula}"}}
  initial: [{{type: homogeneous, {self.homogeneous}}}, {vacuum}]
extra_scalars: {{chi: {{initial: [{vacuum}]}}}}
gravity: {{expansion: friedmann, planck_mass: {self.planck_mass}, waves: {self.waves}}}
output: {{series_every: {rows_every * self.step:g}, spectra_every: 0}}
checkpoint: {{at_end: false}}
"""


QUARTIC = Model("lphi4", "9e-14*phi^4/4 + 9e-12*phi^2*chi^2/2", 0.75, 0.01, "conformal",
                "value: 3333333.333, velocity: -1666668.06", 4, 1424876.53)
PLATEAU = Model("tanh2", "1398870^2/2*tanh(phi/1398870)^2 + 1.0489e-6*phi^2*chi^2/2", 3, 0.003,
                "cosmic", "value: 195283, velocity: -101365", 18, 139887)
MODELS = (QUARTIC, PLATEAU, replace(QUARTIC, name="lphi4 with waves", waves=True))


def cosmology(programs: Programs) -> Rows:
    steps, rows_every = 200, 20
    for model in MODELS:
        if not programs.wants(model.name):
            continue
        log = programs.start(model.text(steps, rows_every))()
        step = log.unit_seconds * model.step
        yield model.name, {
            "ms a step": 1e3 * step,
            "million sites a second": SIDE ** 3 / 1e6 / step,
            "% of streaming": 100 * programs.stream(model.bytes) / step,
            "steps for a row": log.seconds("series") / (steps // rows_every + 1) / step,
        }
