import csv
import io
import json
import subprocess

import h5py
import numpy as np
import pytest
import scipy.linalg

from conftest import ROOT

RING = "transient -graph ring:5 -tau 1 -times 1"


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_saved_states_open_in_python_and_match_scipy(sisq, ranks):
    (sisq.folder / "g").write_text("a b 2\nb c 0.5\nc a 1\n")
    (sisq.folder / "rates").write_text("b 3 0.25\n")
    infects = np.array([[0, 2, 0], [0, 0, 0.5], [1, 0, 0]]) * 0.7
    q = np.zeros((8, 8))
    for state in range(8):
        ill = state >> np.arange(3) & 1
        q[state, state ^ 1 << np.arange(3)] = np.where(ill, [1, 3, 1], ill @ infects + [0, 0.25, 0])
    expected = scipy.linalg.expm(1.5 * (q - np.diag(q.sum(axis=1))))[0b100]
    for name in "s.npy", "s.h5":
        sisq.run(f"transient -graph g -directed -beta 0.7 -node_rates rates -start c -times 1,1.5 "
                 f"-save_state {name}", ranks)
    assert np.abs(np.load(sisq.folder / "s.npy") - expected).sum() < 1e-10
    with h5py.File(sisq.folder / "s.h5") as file:
        assert np.abs(file["state"][:] - expected).sum() < 1e-10
        assert list(file["labels"].asstr()) == ["a", "b", "c"]


def test_the_three_formats_agree(sisq):
    line = f"transient -options_file {ROOT}/petsc_options/florentine.opts -tau 0.4,0.8"
    report = sisq.report(line)
    rows = list(csv.DictReader(io.StringIO(sisq.run(line + " -format csv").stdout)))
    last = report["runs"][1]
    assert [float(row["prevalence"]) for row in rows[11:]] == last["prevalence"]
    medici = report["graph"]["labels"].index("Medici")
    assert float(rows[-1]["node_probability[Medici]"]) == last["node_probability"][-1][medici]
    assert f"{last['prevalence'][-1]:.10g}" in sisq.run(line).stdout


def test_the_three_ways_to_give_the_rate_agree(sisq):
    for rate in "-tau 0.25", "-beta 0.75", "-tau_rel 0.5":
        assert sisq.result(f"transient -graph ring:5 -delta 3 -times 1 {rate}")["beta"] == pytest.approx(0.75)


def test_ranges_hold_round_numbers(sisq):
    assert sisq.result(RING + " -times 0:0.1:0.3,7")["times"] == [0, 0.1, 0.2, 0.3, 7]


def test_a_sweep_saves_each_state(sisq):
    sisq.run(RING + " -tau 1,2 -save_state s.npy")
    assert np.load(sisq.folder / "s-1.npy")[0] > np.load(sisq.folder / "s-2.npy")[0]


def test_mfn_options_choose_krylov(sisq):
    result = sisq.result("transient -graph ring:9 -tau 1 -times 1 -mfn_type expokit")
    assert result["method"] == "krylov"
    assert result["prevalence"] == pytest.approx(sisq.result(RING + " -graph ring:9")["prevalence"], abs=1e-9)


def test_a_dry_run_only_plans(sisq):
    result = sisq.result(RING + " -graph ring:28 -symmetry none -dry_run -memory_limit 1T")
    assert result["states"] == 2**28 and "prevalence" not in result


@pytest.mark.parametrize("extra, words", [
    ("-tua 1", "nearest is -tau"),
    ("-mfn_tpye krylov", "-mfn_type"),
    ("-mfn_type none", "none"),
    ("-ksp_type gmres", "no solver"),
    ("-beta 1", "exactly one"),
    ("-tau -1", "negative"),
    ("-tau 1x", "'1x'"),
    ("-times 1, 2", "belongs to no option"),
    ("-times 2:1:1", "does not lead"),
    ("-times -1", "-times"),
    ("-delta", "needs a value"),
    ("-start 9", "'9'"),
    ("-start 0 -start_count 1", "only one"),
    ("-method euler", "chebyshev"),
    ("-tol 0", "-tol"),
    ("-graph missing.txt", "missing.txt"),
    ("-options_file missing.opts", "missing.opts"),
    ("-output nowhere/r.json", "nowhere"),
    ("-save_state s.txt", ".npy"),
])
def test_bad_input_gets_one_message(sisq, extra, words):
    assert words in sisq.refusal(f"{RING} {extra}")


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_job_that_cannot_fit_is_refused(sisq, ranks):
    assert "TiB" in sisq.refusal(RING + " -graph ring:44 -symmetry none", 3, ranks)


def test_a_late_failure_keeps_the_finished_runs(sisq):
    line = "transient -graph ring:4 -tau 0,1e6 -epsilon 1e-9 -times 1 -tol 1e-12 -start_count 0 -output r.json"
    assert "run 2 of 2" in sisq.refusal(line + " -method uniformization", 4)
    assert [run["tau"] for run in json.loads((sisq.folder / "r.json").read_text())["runs"]] == [0]


def test_many_processes_can_start_at_once(sisq):
    processes = [subprocess.Popen(sisq.command(RING), stdout=subprocess.DEVNULL) for _ in range(40)]
    assert [process.wait() for process in processes] == [0] * 40
