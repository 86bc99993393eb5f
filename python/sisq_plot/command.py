"""Draws the JSON results of sisq's drivers. Several files overlay; simulated ones get bands of two standard errors."""
import argparse
import os
import pathlib
import sys
import tempfile
from typing import Optional, Sequence

import matplotlib
from matplotlib.figure import Figure

from .figure import STYLE, Panel, default_panels, draw
from .results import PlotError, Result, load


def parser() -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(prog="sisq-plot", description=__doc__, add_help=False)
    made.add_argument("-h", "-help", "--help", action="help", help="show this and stop")
    made.add_argument("results", nargs="+", type=pathlib.Path, metavar="RESULT.json")
    made.add_argument("-o", "-output", "--output", dest="output", type=pathlib.Path, required=True,
                      metavar="FILE.{png,svg,pdf}")
    made.add_argument("-y", action="append", metavar="FIELD,...", help="once, or once for each file; A/B and A[i] work")
    made.add_argument("-x", metavar="FIELD", help="such as tau, tau_rel, nodes or sweep_2")
    made.add_argument("--by", metavar="FIELD", help="one line for each of its values")
    made.add_argument("--log", choices=["x", "y", "xy", "none"], help="which axes are logarithmic")
    made.add_argument("--slopes", action="store_true", help="draw each line's a in the fit y = a ln x + b")
    made.add_argument("--label", action="append", help="once for each file")
    made.add_argument("--name", help="what the first part of a sweep's items is called")
    for name in "title", "xlabel", "ylabel":
        made.add_argument(f"--{name}")
    return made


def name_results(results: list[Result], labels: Optional[list[str]]) -> None:
    sources = [result.source for result in results]
    if labels and len(labels) != len(results):
        raise PlotError("give --label once for each file")
    for result, label in zip(results, labels or (sources if len(set(sources)) == len(results) else [])):
        result.label = label


def save(figure: Figure, path: pathlib.Path) -> None:
    """The file appears whole or not at all."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            figure.savefig(pathlib.Path(folder, path.name))
            os.replace(pathlib.Path(folder, path.name), path)
    except OSError as fault:
        raise PlotError(f"cannot write {path}: {fault.strerror}") from None


def plot(given: argparse.Namespace) -> None:
    if given.output.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise PlotError(f"the name after -o must end in .png, .svg or .pdf, not '{given.output.name}'")
    results = [load(path) for path in given.results]
    name_results(results, given.label)
    for result in results:
        result.item_name = given.name
    if given.y and len(given.y) not in (1, len(results)):
        raise PlotError("give -y once, or once for each file")
    fields = [names.split(",") for names in given.y or []]
    panels = [Panel(fields * (len(results) // len(fields)))] if fields else default_panels(results)
    panels[0] = Panel(panels[0].fields, given.x, given.by, given.log, given.slopes, given.xlabel, given.ylabel)
    with matplotlib.rc_context(STYLE):
        save(draw(results, panels, given.title), given.output)


def main(arguments: Optional[Sequence[str]] = None) -> int:
    try:
        plot(parser().parse_args(arguments))
    except PlotError as fault:
        print(f"sisq-plot: {fault}", file=sys.stderr)
        return 2
    return 0
