"""What other machines, limits and batch systems do to a run."""
import json
import os
import signal
import subprocess
import time

import h5py
import numpy
import pytest

WIDE = "transient -graph ws:19,4,0.3 -tau 0.4 -times 0.5"
MANY = "survival -graph ws:15,4,0.3 -tau 0.2:0.001:0.9"


def run_under(sisq, launcher, line):
    return subprocess.run(launcher + sisq.command(line), cwd=sisq.folder, capture_output=True, text=True, timeout=120)


def test_ranks_exchange_messages_where_they_cannot_share_memory(sisq):
    line = WIDE + " -format json"
    expected = sisq.result(WIDE)["prevalence"]
    one_limited = ["mpiexec", "--mca", "btl", "self,tcp", "--mca", "btl_tcp_if_include", "lo", "-n", "2",
                   *sisq.command(line), ":", "-n", "1", "prlimit", "--fsize=100000"]
    for launcher in ["mpiexec", "-n", "2", "--mca", "osc", "^sm"], one_limited:
        done = run_under(sisq, launcher, line)
        assert done.returncode == 0, done.stderr
        assert json.loads(done.stdout)["runs"][0]["prevalence"] == pytest.approx(expected, rel=1e-10)


def test_the_plan_heeds_the_limit_on_data(sisq):
    done = run_under(sisq, ["prlimit", f"--data={2**30}"], "transient -graph ws:27,4,0.3 -tau 1 -times 1 -dry_run")
    assert done.returncode == 3 and "sisq-simulate" in done.stderr


@pytest.mark.parametrize("solver", ["gcr", "fgmres", "pipegcr"])
def test_the_plan_covers_a_long_recurrence(sisq, solver):
    line = "survival -graph ws:24,4,0.3 -tau 1 -dry_run -memory_limit 1T -ksp_type "
    extra = sisq.result(line + solver)["planned_memory_bytes"] - sisq.result(line + "gmres")["planned_memory_bytes"]
    assert extra >= 30 * 8 * 2**24


def test_a_state_written_by_three_ranks_is_that_of_one(sisq):
    sisq.run(WIDE + " -save_state one.npy")
    sisq.run(WIDE + " -save_state three.npy", 3)
    sisq.run(WIDE + " -save_state three.h5", 3)
    with h5py.File(sisq.folder / "three.h5") as file:
        assert (file["state"][:] == numpy.load(sisq.folder / "three.npy")).all()
        assert abs(file["state"][:] - numpy.load(sisq.folder / "one.npy")).sum() < 1e-10


def start(sisq, line, ranks=1):
    return subprocess.Popen(sisq.command(line, ranks), cwd=sisq.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                            text=True)


def wait_for(path, process):
    while not path.exists() and process.poll() is None:
        time.sleep(0.001)


@pytest.mark.parametrize("ranks,signals", [(2, [signal.SIGUSR1]), (1, [signal.SIGTERM] * 3)])
def test_a_signal_leaves_a_checkpoint_of_a_sweep(sisq, ranks, signals):
    line = "transient -graph ws:{},4,0.3 -sweep 13,20,12 -tau 0.4 -times 8 -method uniformization -format json"
    process = start(sisq, line + " -checkpoint c.bin", ranks)
    wait_for(sisq.folder / "c.bin", process)
    time.sleep(0.1)
    for number in signals:
        process.send_signal(number)
    stopped, message = process.communicate()
    assert process.returncode == 130 and "goes on from" in message
    assert (sisq.folder / "c.bin").stat().st_size > 8 * 2**20
    assert "another problem" in sisq.refusal(line + " -checkpoint c.bin -graph_seed 2")
    resumed, whole = sisq.report(line + " -checkpoint c.bin")["runs"], sisq.report(line)["runs"]
    assert resumed[0] == json.loads(stopped)["runs"][0]
    assert [run["prevalence"][0] for run in resumed] == pytest.approx([run["prevalence"][0] for run in whole], rel=1e-9)


def test_rows_show_as_they_finish_and_an_interrupt_keeps_them(sisq):
    process = start(sisq, MANY)
    rows = [process.stdout.readline().split() for _ in range(5)]
    assert process.poll() is None and rows[2][:2] == ["tau", "mean"] and rows[4][0] == "0.201"
    process.send_signal(signal.SIGINT)
    assert "ended early" in process.stdout.read() and process.wait() == 130


@pytest.mark.parametrize("ranks,number", [(1, signal.SIGINT), (1, signal.SIGTERM), (3, signal.SIGUSR1)])
def test_a_signal_writes_the_finished_runs(sisq, ranks, number):
    process = start(sisq, "metastable -graph ws:15,4,0.3 -tau 0.2:0.001:0.9 -save_state s.npy -output r.json", ranks)
    wait_for(sisq.folder / "s-3.npy", process)
    process.send_signal(number)
    assert process.communicate()[1].count("stopped by a signal") == 1 and process.returncode == 130
    report = json.loads((sisq.folder / "r.json").read_text())
    assert 2 <= len(report["runs"]) < 700 and "signal" in report["failure"]
    assert not list(sisq.folder.glob("*.part"))


def test_a_terminal_gets_one_line_for_the_whole_job(sisq):
    terminal, device = os.openpty()
    process = subprocess.Popen(sisq.command(MANY.replace("15", "18") + " -output r.json"), cwd=sisq.folder,
                               stderr=device)
    os.close(device)
    shown = b""
    while shown.count(b"remaining") < 2:
        shown += os.read(terminal, 1000)
    process.kill()
    process.wait()
    os.close(terminal)
    assert b" of 701" in shown and b"\n" not in shown
