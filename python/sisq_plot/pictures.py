"""Panels that are not lines: eigenvalues in the plane, the coloured graph, and bars."""
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from .results import Floats, PlotError, Result
from .words import describe, name_of

MOST_NAMED_NODES = 40


def layout(nodes: int, edges: Any) -> Floats:
    """Places whose distances fit the hop counts: classical scaling, then stress majorisation."""
    hops = np.full((nodes, nodes), np.inf)
    hops[edges[:, 0], edges[:, 1]] = hops[edges[:, 1], edges[:, 0]] = 1
    np.fill_diagonal(hops, 0)
    for via in range(nodes):
        hops = np.minimum(hops, hops[:, via, None] + hops[via])
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    centring = np.eye(nodes) - 1 / nodes
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    # The noise parts twins, which would otherwise share a place.
    places: Floats = np.random.default_rng(1).normal(0, 0.05, (nodes, 2))
    places += vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))
    weights = 1 / (hops + np.diag(np.full(nodes, np.inf)))**2
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(200):
        pulls = weights * hops / (np.linalg.norm(places[:, None] - places, axis=2) + 1e-9)
        places = inverse @ (np.diag(pulls.sum(axis=1)) - pulls) @ places
    return places


def draw_graph(axes: Axes, result: Result, field: str) -> None:
    run = result.runs[-1]
    if "edges" not in run.graph:
        raise PlotError("the result lists no links, as its graph is too large to draw")
    values = run.quantity(field)[0]
    words = describe(run, result.varying(), result)
    if values.ndim == 2:
        values, words = values[-1], words + [f"t = {run.field('times')[-1]:g}"]
    edges = np.array(run.graph["edges"], dtype=int).reshape(-1, 2)
    places = layout(len(values), edges)
    if run.graph["directed"]:
        for source, target in places[edges]:
            axes.annotate("", target, source, zorder=1,
                          arrowprops={"arrowstyle": "->", "color": "0.6", "shrinkA": 6, "shrinkB": 6})
    else:
        axes.add_collection(LineCollection(list(places[edges]), colors="0.7", linewidths=0.8, zorder=1))
    dots = axes.scatter(*places.T, c=values, cmap="YlOrRd", s=min(130, 4000 / len(values)), edgecolors="0.25",
                        linewidths=0.5, zorder=2)
    if not np.nanmax(values) - np.nanmin(values) > 1e-9 * np.nanmax(values):
        dots.set_clim(0, max(float(np.nanmax(values)), 1.0))
    if len(values) <= MOST_NAMED_NODES:
        for label, place in zip(run.graph["labels"], places):
            axes.annotate(label, place, (0, 7), textcoords="offset points", ha="center", fontsize=7)
    axes.figure.colorbar(dots, ax=axes, shrink=0.85, label=", ".join([name_of(field, result), *words]))
    axes.margins(0.1)
    axes.set_axis_off()


def draw_eigenvalues(axes: Axes, results: list[Result]) -> None:
    for result in results:
        for run in result.runs:
            words = ([result.label] if len(results) > 1 else []) + describe(run, result.varying(), result)
            axes.plot(*run.quantity("eigenvalues")[0].T, "o", label=", ".join(words))
    axes.axvline(0, color="0.5", linewidth=0.6)
    axes.set(xlabel="real part of the eigenvalue", ylabel="imaginary part")
    if axes.get_legend_handles_labels()[1]:
        axes.legend()


def draw_estimates(axes: Axes, results: list[Result], fields: list[str]) -> None:
    """Single numbers of one run, one to a row."""
    for result in results:
        run = result.runs[0]
        present = [field for field in fields if run.has(field)]
        values, errors = np.array([run.quantity(field) for field in present]).T
        names = [name_of(field, result) + (" (none)" if np.isnan(v) else "") for field, v in zip(present, values)]
        axes.errorbar(values, names, xerr=2 * errors, fmt="o", label=result.label)
    axes.margins(y=0.3)
    axes.set(xlabel="threshold τ" if "nimfa" in fields else "value")
    if len(results) > 1:
        axes.legend()
