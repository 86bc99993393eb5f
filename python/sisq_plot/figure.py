"""Chooses the panels that suit some results, and draws them."""
import dataclasses
from typing import Optional

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .curves import Curve, curves_of, draw_curves, slopes_of
from .pictures import draw_eigenvalues, draw_estimates, draw_graph
from .results import PlotError, Result
from .words import name_of

NODE_FIELDS = ("node_probability", "steady_node_probability", "mean_from_node", "degree", "twin_class")
THRESHOLDS = ("nimfa", "hmf", "survival_ratio", "susceptibility_peak")
STYLE = {
    "font.size": 9, "legend.fontsize": 8, "legend.frameon": False, "axes.spines.top": False,
    "axes.spines.right": False, "axes.grid": True, "grid.alpha": 0.25, "lines.linewidth": 1.4,
    "lines.markersize": 4, "savefig.dpi": 160, "text.parse_math": True, "svg.fonttype": "none",
}


@dataclasses.dataclass
class Panel:
    fields: list[list[str]]
    """For each result, what is drawn from it."""
    x: Optional[str] = None
    by: Optional[str] = None
    log: Optional[str] = None
    slopes: bool = False
    x_label: Optional[str] = None
    y_label: Optional[str] = None


def default_fields(result: Result) -> list[list[str]]:
    """The fields of each panel for a result by itself. The first is the one that others are laid over."""
    run = result.runs[0]
    is_sweep = len(result.runs) > 1
    graph = [[field] for field in NODE_FIELDS if run.has(field) and "edges" in run.graph and not is_sweep][:1]
    counts = [["count_distribution"]] if run.has("count_distribution") else []
    if "survival_ratio" in run.fields:
        return [[field for field in THRESHOLDS if field in run.fields]]
    if run.has("times") and run.has("prevalence"):
        return [["prevalence"], *counts, *graph]
    if run.has("eigenvalues"):
        return [["decay_rate"], ["eigenvalues"]] if is_sweep else [["eigenvalues"]]
    if run.has("susceptibility"):
        return [["prevalence"], ["susceptibility"], *counts] if is_sweep else [*counts, *graph]
    if "steady_prevalence" in run.fields:
        return graph or [["steady_prevalence"]]
    densities = [["pdf"], ["cdf"]] if run.has("pdf") else [["histogram"]] if run.has("histogram") else []
    if "mean" in run.fields:
        means = [["mean" if all(other.fields["mean"] is not None for other in result.runs) else "log10_mean"]]
        pairs = [["quantiles"]] if run.has("lognormal_quantiles") else []
        return means + densities[:1] if is_sweep else densities + pairs + graph or means
    return densities or graph or [["mean_degree"]]


def default_panels(results: list[Result]) -> list[Panel]:
    def lends_itself(result: Result, field: str) -> bool:
        try:
            return result.runs[0].quantity(field)[0].size > 0
        except PlotError:
            return False

    panels = []
    for fields in default_fields(results[0]):
        each = [[field for field in fields if lends_itself(result, field)] for result in results]
        panels.append(Panel(each))
    for k, result in enumerate(results):
        if not any(panel.fields[k] for panel in panels):
            panels.append(Panel([default_fields(result)[0] if other is result else [] for other in results]))
    return panels


def spans_decades(curves: list[Curve], values: str) -> bool:
    numbers = np.concatenate([getattr(curve, values) for curve in curves])
    if numbers.dtype.kind != "f":
        return False
    numbers = numbers[np.isfinite(numbers)]
    return bool(numbers.size and numbers.min() > 0 and numbers.max() > 100 * numbers.min())


def draw_lines(axes: Axes, results: list[Result], panel: Panel) -> None:
    all_fields = {field for fields in panel.fields for field in fields}
    curves = []
    for result, fields in zip(results, panel.fields):
        for field in fields:
            for curve in curves_of(result, field, panel.x, panel.by):
                curve.words[:0] = [result.label] * (len(results) > 1) + [name_of(field, result)] * (len(fields) > 1)
                curves.append(curve)
    first = next(field for fields in panel.fields for field in fields)
    if panel.slopes:
        curves = [slopes_of(curves, name_of(panel.by or "tau", results[0]))]
    is_threshold = len(all_fields) > 1 and first in THRESHOLDS
    is_sweep = not isinstance(results[0].runs[0].fields.get(first), list)
    automatic = "x" * spans_decades(curves, "x") + "y" * (is_sweep and spans_decades(curves, "y"))
    scales = automatic if panel.log is None else panel.log
    if "y" in scales:
        for curve in curves:
            # A band that reaches 0 has no place on a logarithmic axis.
            curve.y = np.where(curve.y > 2.2 * curve.error, curve.y, np.nan)
    draw_curves(axes, curves, "threshold τ" if is_threshold else name_of(first, results[0]))
    if first == "quantiles":
        axes.axline((1, 1), (2, 2), color="0.5", linewidth=0.6)
    for name, set_scale in ("x", axes.set_xscale), ("y", axes.set_yscale):
        if name in scales:
            set_scale("log")


def draw_panel(axes: Axes, results: list[Result], panel: Panel) -> None:
    drawn = [(result, fields) for result, fields in zip(results, panel.fields) if fields]
    first_result, (first, *_) = drawn[0]
    if first in NODE_FIELDS:
        draw_graph(axes, first_result, first)
    elif first == "eigenvalues":
        draw_eigenvalues(axes, [result for result, _ in drawn])
    elif all(len(result.runs) == 1 and result.runs[0].quantity(fields[0])[0].ndim == 0 for result, fields in drawn):
        draw_estimates(axes, [result for result, _ in drawn], drawn[0][1])
    else:
        draw_lines(axes, results, panel)
    axes.set(xlabel=panel.x_label or axes.get_xlabel(), ylabel=panel.y_label or axes.get_ylabel())


def draw(results: list[Result], panels: list[Panel], title: Optional[str]) -> Figure:
    figure = Figure(figsize=(6.0 if len(panels) == 1 else 4.1 * len(panels), 3.9), layout="constrained")
    for axes, panel in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels):
        draw_panel(axes, results, panel)
        # Labels come from users' files, where a dollar sign is no formula.
        for text in [*axes.texts, *(axes.get_legend().get_texts() if axes.get_legend() else [])]:
            text.set_parse_math(False)
    if title:
        figure.suptitle(title, fontsize=10, parse_math=False)
    return figure
