"""Small random inputs that both the program and the independent solver take."""

import random

FAMILIES = ("flat", "particles", "cosmology")

# All are positive, as Friedmann's equation needs, and keep a field that starts near 1 below 2.
FORMULAS = ["c*(1 - cos(2*phi)) + phi^2/2", "c*tanh(phi)^2 + phi^4/4", "c*(sqrt(1 + 4*phi^2) - 1)",
            "c*log(1 + phi^2) + phi^2/4", "c*(cosh(phi) - exp(-phi^2))", "c*(phi^2 - 0.5)^2"]
COUPLINGS = ["c*phi^2*NAME^2/2", "NAME^2/2 + c*sin(phi*NAME)^2", "c*(NAME^2 - phi^2)^2/4"]


class Draw(random.Random):
    """`input` is the drawn input, and `name` says what it holds.

    The number fixes the dimension and the order, so that any six in a row have them all.
    """

    def __init__(self, family, number):
        super().__init__(f"{family} {number}")
        self.dims, order = 1 + number % 3, 2 + 2 * (number % 2)
        self.spacing = self.between(0.5, 1.8)
        self.tags = [family, f"{number:02d}", f"{self.dims}d", f"order{order}"]
        end = self.between(1, 1.6)
        self.input = {
            "lattice": {"size": self.size(), "spacing": self.spacing},
            "time": {"end": end, "order": order, "step": end / (100 if order == 4 else 1000)},
            "scalar": self.scalar() | {"potential": self.potential()},
            "output": {f"{kind}_every": end / 2 for kind in ("series", "spectra", "snapshots")},
            "checkpoint": {"at_end": False},
        }
        self.tags.append(self.input["scalar"]["field"])
        if family == "particles":
            self.input["output"]["particles"] = "exact"
        if family == "particles" or self.chance(0.75):
            self.add_fermions()
        if family == "cosmology" or (family == "particles" and number % 4 == 3):
            self.add_cosmology()
        self.name = "-".join(self.tags)

    def between(self, low, high):
        return round(self.uniform(low, high), 3)

    def chance(self, probability):
        return self.random() < probability

    def size(self):
        """Half of the lattices have even extents alone, as the staggered form needs."""
        even = self.chance(0.5)
        size = self.choice({1: [[6], [10], [16]] if even else [[5], [9], [13]],
                            2: [[4, 4], [2, 6], [4, 6]] if even else [[3, 5], [3, 4], [2, 7]],
                            3: [[2, 2, 4], [2, 4, 4]] if even else [[2, 3, 4], [3, 3, 3]]}
                           [self.dims])
        return self.sample(size, len(size))

    def scalar(self):
        field = self.choice(["real", "complex"])

        def amplitude(size, mean=0):
            real, imaginary = (self.between(-size, size) for _ in range(2))
            real = round(real + mean, 3)
            return real if field == "real" else [real, imaginary]

        # Two modes that are not parallel, since one alone makes no gravitational waves.
        modes = [[1, 0, 1], [1, -1, 0], [self.randint(-3, 3) for _ in range(3)]]
        waves = [{"type": "wave", "mode": mode[:self.dims], "value": amplitude(0.2),
                  "velocity": amplitude(0.15), "phase": self.between(0, 6.28)} for mode in modes]
        mean = {"type": "homogeneous", "value": amplitude(0.2, self.choice([-0.7, 0.7])),
                "velocity": amplitude(0.15)}
        return {"field": field, "initial": [mean, *waves]}

    def formula(self):
        return {"type": "expression", "formula": self.choice(FORMULAS),
                "constants": {"c": self.between(0.3, 0.9)}}

    def potential(self):
        quartic = {"type": "quartic", "mu2": self.between(-0.3, 0.5), "lambda": self.between(2, 4)}
        coefficients = [0.2, 0, self.between(-0.2, 0.3), 0, self.between(0.1, 0.2), 0, 0.02]
        return self.choice([quartic, {"type": "polynomial", "coefficients": coefficients},
                            self.formula(), self.formula()])

    def add_fermions(self):
        wilson, periodic = self.chance(0.4), self.chance(0.4)
        coupling = self.choice([-1, 1]) * self.between(0.3, 0.6)
        initial = {"vacuum": self.choice(["mean", "free", "exact"])}
        if self.chance(0.4):
            initial["temperature"] = self.between(0.2, 0.8)
        if self.chance(0.4) and (initial["vacuum"] != "exact" or "temperature" in initial):
            initial["chemical_potential"] = self.between(-1.5, 1.5)

        # A level that crosses zero has no sharp answer: the counterterm has a cusp there, and a
        # particle turns into an antiparticle. So M keeps its sign, unless the momenta leave a gap.
        has_gap = not periodic and any(n % 2 == 0 for n in self.input["lattice"]["size"])
        in_true_field = initial["vacuum"] == "exact" or "particles" in self.input["output"]
        mass = self.between(-0.5, 0.5)
        if in_true_field or not has_gap:
            mass = round(2 * abs(coupling) + self.between(0.1, 0.4), 3)

        fermions = self.input["fermions"] = {
            "coupling": coupling, "mass": mass, "flavours": self.choice([1, 0.5, 2]),
            "discretisation": "wilson" if wilson else "naive",
            "boundary": "periodic" if periodic else "antiperiodic",
            "back_reaction": self.chance(0.8), "operator": self.choice(["auto", "auto", "full"]),
            "initial": initial, "ensemble": {"sampling": "modes"}}
        if wilson:
            fermions["wilson_r"] = self.choice([1, self.between(0.5, 1.2)])
        if self.dims == 3:
            fermions["renormalisation_mass"] = self.between(0.5, 1.2)
        self.tags += [fermions["discretisation"], fermions["boundary"], initial["vacuum"]]

    def add_cosmology(self):
        scalar, gravity = self.input["scalar"], {}
        expansion = self.choice(["none", "fixed", "fixed"] + ["friedmann"] * 3 * (self.dims > 1))
        extras = self.choice([[], ["chi"], ["chi"], ["chi", "axion"]][expansion == "none":])
        scales = expansion == "fixed" and self.chance(0.4)
        if extras or scales or scalar["potential"]["type"] == "quartic":
            scalar["potential"] = self.formula()
        if scales:
            scalar["potential"]["formula"] += " + phi^2/scale_factor^2/4"
        if extras:
            self.input["extra_scalars"] = {name: self.scalar() for name in extras}
            for name in extras:
                term = self.choice(COUPLINGS).replace("NAME", name)
                scalar["potential"]["formula"] += f" + {term}"
            self.tags.append("extra")
        if expansion != "none":
            gravity["expansion"] = expansion
            clock = self.choice(["cosmic", "conformal", self.between(-0.5, 1.3)])
            self.input["time"]["clock"] = clock
            self.tags += [expansion, clock if isinstance(clock, str) else "alpha"]
        if expansion == "fixed":
            gravity["hubble"] = self.between(0.05, 0.25)
            if self.chance(0.75):
                gravity["equation_of_state"] = self.choice([-1, 0, self.between(-0.8, 1)])
        if self.dims == 3 and self.chance(0.7):
            gravity["waves"] = True
            self.tags.append("waves")
        if expansion == "friedmann" or "waves" in gravity:
            gravity["planck_mass"] = self.between(3, 5)
        if gravity:
            self.input["gravity"] = gravity
