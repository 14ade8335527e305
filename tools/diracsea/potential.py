"""The vacua of Φ, worked out from the input. They decide which defects a run can have."""

import ast
import functools
import math
import operator
import re
from typing import Any, Callable, Iterator

import numpy as np

from .run import ROUND_OFF, Array, Run

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: operator.pow, ast.USub: operator.neg, ast.UAdd: operator.pos}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in
       "sin cos tan sinh cosh tanh sqrt exp log log2 log10 abs sign rint".split()},
    **{"a" + name: getattr(np, "arc" + name) for name in "sin cos tan tan2 sinh cosh tanh".split()},
    "ln": np.log, "pow": np.power, "erf": np.vectorize(math.erf),
    "min": lambda *terms: functools.reduce(np.minimum, terms),
    "max": lambda *terms: functools.reduce(np.maximum, terms),
    "sum": lambda *terms: sum(terms), "avg": lambda *terms: sum(terms) / len(terms)}


def _evaluate(formula: Any, names: dict[str, Any]) -> Any:
    """A formula of the input. It is parsed as Python's arithmetic, and never run as code."""
    def value(node: ast.AST) -> Any:
        match node:
            case ast.Constant(value=number):
                return np.float64(number)
            case ast.Name(id=name):
                found = names[name[1:]]
                return _evaluate(found, names) if isinstance(found, str) else np.float64(found)
            case ast.UnaryOp(op=sign, operand=term):
                return _OPERATORS[type(sign)](value(term))
            case ast.BinOp(left=left, op=sign, right=right):
                return _OPERATORS[type(sign)](value(left), value(right))
            case ast.Call(func=ast.Name(id=name), args=terms):
                return _FUNCTIONS[name[1:]](*map(value, terms))
        raise ValueError(formula)

    # Each name gets an underscore, since one such as `lambda` is a keyword of Python.
    text = re.sub(r"(?<![\w.])(?=[A-Za-z_])", "_", " ".join(str(formula).split()))
    return value(ast.parse(text.replace("^", "**"), mode="eval").body)


def _size(run: Run, field: str) -> float:
    """The largest root mean square that the field has had."""
    squares = run.series.get(field + "_variance", np.zeros(1)) + sum(
        run.series.get(field + part, 0) ** 2 for part in ("_mean", "_mean_imag"))
    return float(np.sqrt(np.max(squares, where=np.isfinite(squares), initial=0)))


def _potentials(run: Run, phi: Array) -> Iterator[Array]:
    """V(phi), for a few of the values that the other fields and the scale factor have taken."""
    potential = run.setting("scalar.potential")
    if "coefficients" in potential:
        yield np.polyval(potential["coefficients"][::-1], phi)
        return
    growth = run.series.get("scale_factor", np.ones(1))
    for scale_factor in {growth[0], growth[-1]}:
        for fraction in (0, 1, -1):
            others = {name: fraction * _size(run, name)
                      for name in run.setting("extra_scalars") or ()}
            yield np.broadcast_to(_evaluate(potential["formula"], {
                "pi": np.pi, "_e": np.e, "scale_factor": scale_factor,
                **(potential.get("constants") or {}), **others, "phi": phi}), phi.shape)


def _minima(values: Array) -> Any:
    """The indices of the local minima, less the ripples that round-off makes on a plateau."""
    from scipy.signal import find_peaks  # slow to import, and needed only for formulas

    values = np.where(np.isfinite(values), values, np.inf)
    found, shape = find_peaks(-values, prominence=0)
    return found[shape["prominences"] > ROUND_OFF * np.abs(values[found])]


def _search(run: Run, finds: Callable[[Array, Array], Any], both_signs: bool) -> list[Any] | None:
    """`finds(phi, V)` for each of the `_potentials`, or None if V cannot be evaluated here.

    That is so for a table, and for a formula with cases.
    """
    phi = (_size(run, "phi") or 1) * np.logspace(-6, 6, 12001)
    phi = np.concatenate([-phi[::-1] if both_signs else [], [0], phi])
    try:
        with np.errstate(all="ignore"):
            return [finds(phi, values) for values in _potentials(run, phi)]
    except (KeyError, TypeError, ValueError, SyntaxError, RecursionError):
        return None


def may_have_strings(run: Run) -> bool:
    """Strings need a vacuum at |Φ| > 0. Around Φ = 0, any noise winds. True if V is not known."""
    if (mu2 := run.setting("scalar.potential.mu2")) is not None:
        return bool(mu2 < 0)

    def is_broken(_: Array, values: Array) -> bool:
        at_zero = values[np.argmax(np.isfinite(values))]
        return bool((values[_minima(values)] < at_zero - ROUND_OFF * abs(at_zero)).any())

    return any(_search(run, is_broken, both_signs=False) or [True])


def wall_values(run: Run, low: float, high: float) -> list[float]:
    """The values of Φ within a range that lie halfway between two neighbouring minima of V.

    If V is not known, the middle of the range.
    """
    if run.setting("scalar.potential.mu2") is not None:
        return [0.0]
    found = _search(run, lambda phi, values: phi[_minima(values)], both_signs=True)
    minima = next((some for some in found or () if some.size > 1), None)
    if minima is None:
        return [(low + high) / 2]
    return [float(value) for value in (minima[1:] + minima[:-1]) / 2 if low < value < high]
