import subprocess
import sys

import pytest

from conftest import BUILD, ROOT

RING = "-graph ring:6 -tau 1"


def drawn(sisq, *lines, extra=""):
    """The SVG that the results of some runs give."""
    for k, line in enumerate(lines):
        sisq.run(f"{line} -output {k}.json")
    command = [BUILD / "bin/sisq-plot", *(f"{k}.json" for k in range(len(lines))), "-o", "f.svg", *extra.split()]
    subprocess.run(command, cwd=sisq.folder, check=True)
    return (sisq.folder / "f.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("line, words", [
    (f"transient {RING} -times 0:1:4", "probability of infection"),
    (f"survival {RING}", "mean time"),
    ("survival -graph complete:{} -sweep 500,2000 -tau_rel 3,4", "log₁₀ mean time"),
    (f"spectrum {RING} -directed -count 5", "imaginary part"),
    (f"metastable {RING},2,3", "susceptibility"),
    (f"spreading {RING} -times 0:1:4", "cumulative probability"),
    ("threshold -graph complete:10", "survival ratio (none)"),
    (f"meanfield {RING}", "steady probability"),
    (f"simulate {RING} -measure spreading -target 4", "lognormal quantiles"),
    ("graph -graph karate", "degree"),
])
def test_each_driver_gets_a_fitting_figure(sisq, line, words):
    assert words in drawn(sisq, line)


def test_files_overlay(sisq):
    svg = drawn(sisq, *(f"{driver} {RING} -times 0:1:4" for driver in ("transient", "simulate", "meanfield")))
    assert all(f">{name}<" in svg for name in ("exact", "simulated", "mean field"))


def test_a_label_is_no_formula(sisq):
    (sisq.folder / "g").write_text("$\\frac$ b\nb c\n")
    assert ">$\\frac$<" in drawn(sisq, "graph -graph g")


def test_another_file_is_refused(sisq):
    (sisq.folder / "r.json").write_text("[1]")
    done = subprocess.run([BUILD / "bin/sisq-plot", "r.json", "-o", "f.png"], cwd=sisq.folder, capture_output=True)
    assert done.returncode == 2 and b"not a result of sisq" in done.stderr


def test_a_sweep_equals_its_single_runs(sisq):
    runs = sisq.report("spreading -graph star:{1} -start 0..{2} -target 5 -sweep 6/0,9/2 -tau 1,2")["runs"]
    assert [(run["graph"]["nodes"], run["tau"]) for run in runs] == [(6, 1), (6, 2), (9, 1), (9, 2)]
    assert runs[3]["mean"] == sisq.result("spreading -graph star:9 -start 0,1,2 -target 5 -tau 2")["mean"]
    assert "nearest is -target" in sisq.refusal(f"spreading {RING} -taget {{}} -sweep 2,3")


def test_the_quick_figures_are_drawn(tmp_path):
    command = [sys.executable, ROOT / "scripts/reproduce.py", "--quick", "--bin", BUILD / "bin", "--output", tmp_path]
    names = subprocess.run([*command, "--list"], check=True, capture_output=True, text=True).stdout.splitlines()
    subprocess.run(command, check=True)
    assert len(list(tmp_path.glob("*.png"))) == len(names) > 10
