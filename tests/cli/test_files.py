import csv
import fcntl
import gzip
import io
import json
import re
import resource
import signal
import subprocess
import time

import numpy
import pytest

LONG = {
    "chebyshev": "transient -graph ws:17,4,0.3 -tau 0.4 -times 1,20",
    "uniformization": "transient -graph ws:17,4,0.3 -tau 0.4 -times 1,5 -method uniformization",
    "krylov": "transient -graph ws:14,4,0.3 -tau 0.4 -times 0.2:0.2:5 -method krylov",
    "leja": "transient -graph ws:18,4,0.3 -tau 0.4 -times 1,10 -precision single -tol 1e-4",
    "sweeps": "survival -graph ws:17,4,0.3 -tau 0.4,0.5 -method sweeps",
}
OFTEN = " -checkpoint c.bin -checkpoint_interval 0"


def stop_after_writes(sisq, line, how, writes=12):
    """Signals a run once it has replaced its checkpoint several times."""
    process = subprocess.Popen(sisq.command(line + OFTEN), cwd=sisq.folder, stderr=subprocess.PIPE, text=True)
    seen = set()
    while len(seen) < writes and process.poll() is None:
        time.sleep(0.001)
        seen.update(path.stat().st_mtime_ns for path in sisq.folder.glob("c.bin"))
    process.send_signal(how)
    return process.communicate()[1], process.returncode


@pytest.mark.parametrize("method", LONG)
def test_a_killed_run_resumes_on_other_ranks(sisq, method):
    assert stop_after_writes(sisq, LONG[method], signal.SIGKILL)[1] == -signal.SIGKILL
    resumed = sisq.report(LONG[method] + " -checkpoint c.bin", 3)["runs"]
    whole = sisq.report(LONG[method])["runs"]
    field = "mean_from_node" if method == "sweeps" else "prevalence"
    assert resumed[0]["applies"] < whole[0]["applies"] or len(whole) > 1
    for ours, theirs in zip(resumed, whole, strict=True):
        assert ours[field] == pytest.approx(theirs[field], rel=2e-6 if method == "leja" else 2e-10)
    assert not (sisq.folder / "c.bin").exists()


def test_a_signal_leaves_a_checkpoint_that_only_its_own_problem_takes(sisq):
    line = LONG["chebyshev"]
    message, status = stop_after_writes(sisq, line, signal.SIGTERM, 2)
    assert status == 130 and "goes on from" in message
    assert "another problem" in sisq.refusal(line + OFTEN + " -tau 0.5")
    assert "another problem" in sisq.refusal(line + OFTEN + " -graph_seed 2")
    path = sisq.folder / "c.bin"
    path.write_bytes(path.read_bytes()[:-1000])
    assert "truncated" in sisq.refusal(line + OFTEN, ranks=2)


def test_a_full_disk_leaves_the_earlier_file_whole(sisq):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (2**23, 2**23))

    (sisq.folder / "s.npy").write_text("earlier")
    line = "transient -graph ring:21 -tau 1 -times 0.1 -symmetry none -save_state s.npy"
    done = subprocess.run(sisq.command(line), cwd=sisq.folder, capture_output=True, text=True, preexec_fn=limit_files)
    assert done.returncode in (2, 3) and "s.npy" in done.stderr
    assert [path.read_text() for path in sisq.folder.iterdir()] == ["earlier"]


def test_a_failure_on_one_rank_ends_all(sisq):
    good, bad = (sisq.command(f"transient -graph ring:5 -times 1 -tau {tau}") for tau in ("1", "x"))
    done = subprocess.run(["mpiexec", "-n", "1", *good, ":", "-n", "1", *bad], capture_output=True, text=True,
                          timeout=120)
    assert done.returncode == 2 and done.stderr.count("sisq-transient: ") == 1


def test_labels_stay_text(sisq):
    labels = ["=1+1", 'say "hi"', "007", "Zoë, $x$"]
    text = io.StringIO()
    csv.writer(text).writerows([["source", "target"], labels[:2], labels[1:3], labels[2:]])
    (sisq.folder / "g.csv.gz").write_bytes(gzip.compress(text.getvalue().encode("utf-16")))
    line = "metastable -graph g.csv.gz -tau 1"
    assert json.loads(sisq.run(line + " -format json", 2).stdout)["graph"]["labels"] == labels
    cells = [cell for row in csv.reader(io.StringIO(sisq.run(line + " -format csv").stdout)) for cell in row]
    assert all(f"node_probability[{label}]" in cells for label in labels)
    assert not any(cell.startswith(("=", "+", "@")) for cell in cells)


def test_a_gzip_file_that_is_cut_short_is_refused(sisq):
    (sisq.folder / "g.gz").write_bytes(gzip.compress(b"".join(b"%d %d\n" % (i, i + 1) for i in range(999)))[:-99])
    assert "cut short" in sisq.refusal("graph -graph g.gz")


@pytest.mark.parametrize("first_is_lean", [True, False])
def test_a_run_resumed_with_other_memory_saves_the_same_state(sisq, first_is_lean):
    line = "transient -graph ws:19,4,0.3 -tau 0.4 -times 1 -method uniformization -save_state s.npy -threads 1"
    roomy = sisq.result(line)["planned_memory_bytes"]
    whole = numpy.load(sisq.folder / "s.npy")
    in_place, two_vectors = (f"{line} -memory_limit {roomy - less * 2**22:.0f}" for less in (1.2, 0.5))
    first, second = (in_place, two_vectors) if first_is_lean else (two_vectors, in_place)
    assert stop_after_writes(sisq, first, signal.SIGKILL)[1] == -signal.SIGKILL
    sisq.run(second + " -checkpoint c.bin")
    assert abs(numpy.load(sisq.folder / "s.npy") - whole).sum() < 2e-10


@pytest.mark.parametrize("state", ["s.npy", "s.h5"])
@pytest.mark.parametrize("driver", ["transient", "transient -symmetry none", "meanfield"])
def test_a_saved_state_is_matched_by_label(sisq, state, driver):
    (sisq.folder / "one").write_text("a b\nb c\nc d\n")
    (sisq.folder / "other").write_text("c d\nb c\na b\n")
    sisq.run(f"transient -graph one -tau 1 -times 0 -start a,c -save_state {state}")
    report = sisq.report(f"{driver} -graph other -tau 1 -times 0 -start_state {state}", 3)
    infected = dict(zip(report["graph"]["labels"], report["runs"][0]["node_probability"][0]))
    assert infected == pytest.approx({"a": 1, "b": 0, "c": 1, "d": 0})
    assert "other nodes" in sisq.refusal(f"{driver} -graph path:4 -tau 1 -times 0 -start_state {state}")


def test_labels_count_only_for_the_array_that_they_were_written_with(sisq):
    (sisq.folder / "one").write_text("a b\n")
    (sisq.folder / "other").write_text("b a\n")
    sisq.run("transient -graph one -tau 1 -times 1 -save_state s.npy")
    numpy.save(sisq.folder / "s.npy", [0., 1, 0, 0])
    line = "transient -graph other -tau 1 -times 0 -start_state s.npy"
    assert "has changed" in sisq.refusal(line)
    (sisq.folder / "s.npy.labels.json").unlink()
    report = sisq.report(line)
    assert any("without labels" in note for note in report["notes"])
    assert report["runs"][0]["node_probability"] == [[1, 0]]


@pytest.mark.parametrize("options", [
    "-graph g2 -output g2", "-graph g2 -output link", "-graph g2 -checkpoint ./g2", "-graph g{} -sweep 1,2 -output g2",
    "-graph ring:3 -node_rates g2 -output g2", "-graph g1 -options_file o -output o",
    "-graph g1 -output new.h5 -save_state new.h5"])
def test_no_output_replaces_an_input(sisq, options):
    files = {"g1": "0 1\n", "g2": "0 1\n1 2\n", "o": "-delta 2\n"}
    for name, text in files.items():
        (sisq.folder / name).write_text(text)
    (sisq.folder / "link").symlink_to("g2")
    assert re.search("would overwrite|both write", sisq.refusal("transient -tau 1 -times 1 " + options, ranks=2))
    assert {name: (sisq.folder / name).read_text() for name in files} == files


def test_a_picture_as_output_points_to_the_plotter(sisq):
    assert "sisq-plot" in sisq.run("survival -graph ring:3 -tau 1 -output r.png").stderr


def test_hdf5_needs_no_lock(sisq):
    line = "transient -graph ring:3 -tau 1 -times 1 "
    sisq.run(line + "-save_state s.h5")
    with open(sisq.folder / "s.h5") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        sisq.run(line + "-start_state s.h5")
