"""What a new user types, and what they read."""
import re
import subprocess

import pytest

from conftest import BUILD, ROOT

DRIVERS = [path.stem for path in sorted((ROOT / "examples").glob("*.cpp"))]


def widest(text):
    return max(len(line) for line in text.splitlines())


@pytest.mark.parametrize("driver", DRIVERS)
def test_help_fits_a_screen(sisq, driver):
    text = sisq.run(driver + " -help").stdout
    assert len(text.splitlines()) <= 60 and widest(text) <= 100 and "-columns" in text and "formerly" not in text
    assert re.fullmatch(rf"sisq-{driver} \d+\.\d+\.\d+\n", sisq.run(driver + " --version").stdout)


def test_the_long_help_has_the_solvers(sisq):
    assert "-mfn_ncv" in sisq.run("transient -help_all").stdout
    assert sisq.run("transient -version", 2).stdout.count("\n") == 1
    assert "RESULT.json" in subprocess.check_output([BUILD / "bin/sisq-plot", "-help"], text=True)


def test_other_spellings_of_options_work(sisq):
    sisq.run("survival --graph=florentine --tau 0.8 --start-count=15 -epsilon=0 -o r.csv")
    assert "20" in (sisq.folder / "r.csv").read_text() and "mean" in (sisq.folder / "r.csv").read_text()


@pytest.mark.parametrize("options,advice", [
    ("-graph ring:4 -gamma 2", "-delta"), ("-graph cycle:16", "ring:N"), ("-graph rign:16", "ring:N"),
    ("-graph ring:4 -times 1", "sisq-transient"), ("-graph ring:4 -runs 9", "sisq-simulate"),
    ("-graph ring:4 -detla 2", "nearest is -delta"), ("-graph ring:4 -colour 2", "'-colour'; -help")])
def test_a_suggestion_is_apt(sisq, options, advice):
    assert advice in sisq.refusal("survival -tau 1 " + options)


def test_a_range_in_pythons_order_gets_a_note(sisq):
    assert "0:1:10" in sisq.run("transient -graph ring:4 -tau 1 -times 0:10:1").stderr
    assert not sisq.run("transient -graph ring:4 -tau 1 -times 0:1:10").stderr


@pytest.mark.parametrize("line", ["transient -graph florentine -tau 1 -times 0:1:9", "graph -graph karate",
                                  "simulate -graph ring:300 -tau 1 -times 0:1:5 -runs 99", "threshold -graph star:9",
                                  "meanfield -graph karate -tau 1,2", "survival -graph complete:500 -tau 1,2"])
def test_a_table_fits_a_terminal(sisq, line):
    text = sisq.run(line).stdout
    assert widest(text) <= 100 and len(re.findall(r"^  \d+( +0)+$", text, re.MULTILINE)) <= 10


def test_the_answer_comes_first_with_its_standard_error(sisq):
    line = "simulate -graph ring:9 -tau 1 -measure survival -seed 1 -runs 2000"
    text, run = sisq.run(line).stdout, sisq.result(line)
    mean, error = map(float, re.search(r"  mean +([\d.]+) ± ([\d.]+)", text).groups())
    assert abs(mean - run["mean"]) < error / 2 and error == pytest.approx(run["mean_stderr"], rel=0.2)
    assert text.index("mean") < text.index("method")


@pytest.mark.parametrize("options", ["-ts_rtol 1e-2 -ts_atol 1e-2", "-ts_type euler", "-ts_adapt_type none -ts_dt 0.2",
                                     "-snes_type ksponly", "-snes_rtol 0.1"])
def test_no_option_falsifies_mean_field(sisq, options):
    line = "meanfield -graph florentine -tau 1 -times 2 "
    expected, found = sisq.result(line), sisq.result(line + options)
    assert "without them" in found["notes"][0]
    for field in "prevalence", "steady_prevalence":
        assert found[field] == pytest.approx(expected[field], abs=found["error"])


def test_a_solver_option_acts_or_says_that_it_does_not(sisq):
    line = "meanfield -graph florentine -tau 1 -times 2 "
    assert "-ts_max_steps" in sisq.refusal(line + "-ts_max_steps 3", 4)
    assert "dt 0.00123 time 0." in sisq.run(line + "-ts_dt 0.00123 -ts_monitor").stdout
    assert "no effect" in sisq.run(line + "-ts_max_time 1").stderr
    for line, field, options in [("spectrum -graph ws:10,4,0.3 -tau 1 -count 2 ", "decay_rate", "-eps_smallest_real"),
                                 ("spectrum -graph ws:10,4,0.3 -tau 1 -count 2 ", "decay_rate", "-eps_hermitian"),
                                 ("transient -graph ring:9 -tau 1 -times 1 -method krylov ", "prevalence",
                                  "-fn_type phi"),
                                 ("survival -graph path:5 -tau_rel 1 ", "mean", "-graph_eps_smallest_real")]:
        report = sisq.report(line + options)
        assert "no effect" in report["notes"][0]
        assert report["runs"][0][field] == pytest.approx(sisq.result(line)[field], rel=1e-9)


def test_a_symmetric_method_that_fails_is_named(sisq):
    message = sisq.refusal("survival -graph ws:10,4,0.3 -tau 1 -ksp_type cg -tol 1e-14", 4)
    assert "symmetric" in message


def test_the_log_shows_our_stages_events_and_flops(sisq):
    log = sisq.run("transient -graph ws:15,4,0.3 -tau 1 -times 1 -symmetry none -log_view -output r.json").stdout
    calls, _, _, _, flops = re.search(r"SisqApply +(.*)", log).group(1).split()[:5]
    assert "sisq transient" in log and float(flops) == pytest.approx(int(calls) * 2 * 16 * 2**15, rel=0.01)


def test_reproduce_leaves_an_existing_build_alone(tmp_path):
    (tmp_path / "cmake").write_text("#!/bin/sh\nexit 1\n")
    (tmp_path / "cmake").chmod(0o755)
    done = subprocess.run([ROOT / "scripts/reproduce", "--bin", tmp_path], env={"PATH": f"{tmp_path}:/usr/bin:/bin"},
                          capture_output=True, text=True)
    assert done.returncode == 2 and "scripts/quickstart" in done.stderr
