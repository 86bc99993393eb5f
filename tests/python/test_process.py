"""How the package lives in an interpreter: signals, threads, memory, MPI and other packages."""
import itertools
import re

import pytest

LONG_CALLS = {
    "transient": "sisq.transient('ws:22,4,0.3', tau=1, times=500)",
    "eigenvalues": "sisq.spectrum('ws:22,4,0.3', tau=0.5, count=6)",
    "one long path": "sisq.simulate('complete:99', tau=1, measure='survival', runs=1, max_events=10**12)",
    "many paths": "sisq.simulate('complete:99', tau=1, times=9, runs=10**8)",
}


@pytest.mark.parametrize("name", LONG_CALLS)
def test_ctrl_c_ends_a_call_and_not_the_interpreter(script, name):
    # The timer's thread can only run if the call has released the interpreter's lock.
    assert script(f"""
import os, signal, threading, sisq
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {LONG_CALLS[name]}
except KeyboardInterrupt:
    print(sisq.survival('path:1', tau=1).mean)
""") == "1.0\n"


def test_progress_shows_in_a_terminal(script):
    assert "s so far" in script("""
import io, signal, sys, sisq
class Terminal(io.StringIO):
    def isatty(self): return True
    def write(self, text):
        print(text)
        raise KeyboardInterrupt
sys.stderr = Terminal()
try:
    sisq.transient('ws:22,4,0.3', tau=1, times=200)
except KeyboardInterrupt:
    sys.stderr = sys.__stderr__
""")


def test_threads_forks_and_child_processes_work_after_a_call(script):
    assert script("""
import concurrent.futures, multiprocessing, subprocess, sisq
def prevalence(tau):
    return sisq.transient('ws:19,4,0.3', tau=tau, times=0.1, threads=2).prevalence[0]
expected = [prevalence(tau) for tau in (1, 2)]
with concurrent.futures.ThreadPoolExecutor(2) as pool:
    assert list(pool.map(prevalence, (1, 2))) == expected
with multiprocessing.get_context('fork').Pool(2) as pool:
    assert pool.map(prevalence, (1, 2)) == expected
subprocess.run(['mpiexec', '-n', '1', 'echo', 'done'], check=True)
""") == "done\n"


def test_ten_thousand_calls_leak_no_memory(script):
    growth = script("""
import networkx, sisq
def resident_after(calls):
    for k in range(calls // 4):
        graph = networkx.cycle_graph(3 + k % 3)
        sisq.survival(graph, tau=1)
        sisq.transient(graph, tau=1, times=[1, 2], keep_state=True)
        sisq.generator(graph, tau=1).tocsr()
        try:
            sisq.metastable(graph, tau=0)
        except sisq.BadInput:
            pass
    return int(open('/proc/self/statm').read().split()[1]) * 4096
before = resident_after(1000)
print(resident_after(10_000) - before)
""")
    assert int(growth) < 1e6


@pytest.mark.parametrize("order", list(itertools.permutations(["sisq", "h5py", "mpi4py.MPI", "scipy.linalg"]))[::5])
def test_other_packages_may_be_imported_in_any_order(script, order):
    first_call = "; sisq.survival('ring:4', tau=1)"
    assert script("\n".join(f"import {name}" + first_call * (name == "sisq") for name in order) + """
sisq.transient('ring:4', tau=1, times=1, save_state='s.h5')
print(round(h5py.File('s.h5')['state'][:].sum(), 9), mpi4py.MPI.COMM_WORLD.size, scipy.linalg.det([[2]]))
""") == "1.0 1 2.0\n"


@pytest.mark.parametrize("ranks", [2, 3])
def test_all_ranks_or_a_communicator_share_the_work(script, driver, ranks):
    expected = driver("transient -graph ws:14,4,0.3 -tau 1 -times 1")["runs"][0]["prevalence"][0]
    printed = script(f"""
import json, numpy, sisq
result = sisq.transient('ws:14,4,0.3', tau=1, times=1, keep_state=True, output='r.json')
counts = (numpy.arange(2**14)[:, None] >> numpy.arange(14) & 1).sum(axis=1)
assert abs(result.state[0] @ counts / 14 - {expected}) < 1e-10 and json.load(open('r.json'))['ranks'] == {ranks}
from mpi4py import MPI
rank = MPI.COMM_WORLD.rank
try:
    sisq.survival('ring:5', tau=1 + rank)
except sisq.BadInput as error:
    assert 'different arguments' in str(error)
    pair = MPI.COMM_WORLD.Split(rank // 2)
    assert sisq.survival('ws:14,4,0.3', tau=1 + rank // 2, comm=pair).tau == 1 + rank // 2
    print('passed')
""", ranks)
    assert len(re.findall("passed", printed)) == ranks


BUSY_THREAD = """
import threading, time, sisq
threading.Thread(target=lambda: {}, daemon=True).start()
time.sleep(0.5)
"""


@pytest.mark.parametrize("name", LONG_CALLS)
def test_a_fork_and_the_end_need_not_wait_for_another_threads_call(script, name):
    assert script(BUSY_THREAD.format(LONG_CALLS[name]) + """
import multiprocessing
def life(delta):
    return sisq.survival('path:1', beta=1, delta=delta).mean
with multiprocessing.get_context('fork').Pool(2) as pool:
    print(pool.map(life, (1, 2)))
threading.Thread(target=life, args=[1], daemon=True).start()
""") == "[1.0, 0.5]\n"


def test_the_module_reads_none_of_numpys_structures(script):
    # Their layout differs between NumPy 1 and 2, and all access to them begins with this table.
    assert script("""
import sisq
print(b'_ARRAY_API' in open(sisq._core.__file__, 'rb').read())
""") == "False\n"
