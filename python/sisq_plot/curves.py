"""Lines: a field over time, over counts or bins, or across the runs of a sweep."""
import dataclasses
from typing import Iterator, Optional

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from .results import Floats, PlotError, Result, Run
from .words import describe, name_of

ARRAY_AXES = {"histogram": "bin_centres", "quantiles": "lognormal_quantiles"}


@dataclasses.dataclass
class Curve:
    x: Floats
    y: Floats
    error: Floats
    words: list[str]
    source: str
    x_name: str
    key: float = np.nan


def array_curve(run: Run, result: Result, field: str, x: Optional[str]) -> Curve:
    y, error = run.quantity(field)
    words = describe(run, result.varying(), result)
    if field.startswith("count_distribution"):
        if y.ndim == 2:
            y, error, words = y[-1], error[-1], words + [f"t = {run.field('times')[-1]:g}"]
        return Curve(np.arange(len(y), dtype=float), y, error, words, result.source, "infected nodes")
    along = x or ARRAY_AXES.get(field) or "times"
    places = run.quantity(along)[0]
    if places.shape != y.shape:
        raise PlotError(f"'{field}' does not run along '{along}'; choose another with -x or -y")
    order = np.argsort(places)
    name = "time within the period" if run.has("attempts") and along == "bin_centres" else name_of(along, result)
    return Curve(places[order], y[order], error[order], words, result.source, name)


def sweep_curves(result: Result, field: str, x: Optional[str], by: Optional[str]) -> Iterator[Curve]:
    varying = result.varying() or ["tau" if result.runs[0].has("tau") else "nodes"]
    x = x or varying[-1]
    along_rate = x in ("tau", "tau_rel") or x.startswith("given_")
    keys = [by] if by else varying[:-1] if along_rate else varying[1:]
    groups: dict[tuple[str, ...], list[Run]] = {}
    for run in result.runs:
        groups.setdefault(tuple(describe(run, keys, result)), []).append(run)
    for words, runs in groups.items():
        y, error = np.array([run.quantity(field) for run in runs]).T
        is_text = isinstance(runs[0].fields.get(x), str)
        places = np.array([run.field(x) if is_text else run.quantity(x)[0] for run in runs])
        order = np.arange(len(runs)) if is_text else np.argsort(places)
        key = runs[0].field(keys[0]) if keys else np.nan
        yield Curve(places[order], y[order], error[order], list(words), result.source, name_of(x, result), key)


def curves_of(result: Result, field: str, x: Optional[str] = None, by: Optional[str] = None) -> list[Curve]:
    if result.runs[0].quantity(field)[0].ndim == 0:
        return list(sweep_curves(result, field, x, by))
    return [array_curve(run, result, field, x) for run in result.runs]


def slopes_of(curves: list[Curve], name: str) -> Curve:
    """For each curve, the a of the fit y = a ln x + b."""
    slopes = np.array([np.polyfit(np.log(curve.x), curve.y, 1)[0] for curve in curves])
    return Curve(np.array([curve.key for curve in curves]), slopes, np.zeros(len(curves)), [], curves[0].source, name)


def draw_curves(axes: Axes, curves: list[Curve], y_name: str) -> None:
    many = len(curves) > 10
    for k, curve in enumerate(curves):
        colour = colormaps["viridis"](0.9 * k / len(curves)) if many else f"C{k}"
        named = not many or k % (len(curves) // 6) == 0
        style = {"color": colour, "label": ", ".join(curve.words) if named else ""}
        sparse = len(curve.x) <= 25
        if curve.source == "simulated":
            axes.plot(curve.x, curve.y, "o-" if sparse else "-", linewidth=0.8, markerfacecolor="none", **style)
            if len(curve.x) > 1:
                axes.fill_between(curve.x, curve.y - 2 * curve.error, curve.y + 2 * curve.error, color=colour,
                                  alpha=0.25, linewidth=0)
            else:
                axes.errorbar(curve.x, curve.y, 2 * curve.error, color=colour)
        else:
            line = "--" if curve.source == "mean field" else "-"
            axes.plot(curve.x, curve.y, ("." if sparse else "") + line, **style)
    axes.set(xlabel=curves[0].x_name, ylabel=y_name)
    if any(curve.words for curve in curves):
        axes.legend()
