"""Prints sisq's speed against stock PETSc, SLEPc and SciPy, all measured in this one run."""
import argparse
import functools
import json
import math
import os
import pathlib
import statistics
import subprocess
import sys
import time
from typing import Callable, NamedTuple

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

GRAPHS = pathlib.Path(__file__).resolve().parent / "graphs"
ROUNDS = 3


class Timing(NamedTuple):
    seconds: float
    value: float
    steps: float = 1

    def per_step(self) -> "Timing":
        return Timing(self.seconds / self.steps, self.value)


def timed(program: str, name: str, ranks: int = 1, threads: int = 1) -> Timing:
    """The median of a benchmark's repetitions."""
    # mpiexec pins each rank to one core.
    launcher = ["mpiexec", "-n", str(ranks), "--bind-to", "core"] if threads == 1 else []
    command = [*launcher, program, f"--benchmark_filter=^{name}/", "--benchmark_format=json"]
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads)}
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, env=environment).stdout
    runs = [run for run in json.loads(output)["benchmarks"] if run["run_type"] == "iteration"]
    return Timing(statistics.median(run["real_time"] for run in runs) * 1e-9, runs[0]["value"],
                  runs[0].get("steps", 1))


def in_turns(*jobs: Callable[[], Timing]) -> list[Timing]:
    """The median of each job. They take turns, as the speed of a shared machine drifts."""
    rounds = [[job() for job in jobs] for _ in range(ROUNDS)]
    return [sorted(timings)[ROUNDS // 2] for timings in zip(*rounds)]


def scipy_transient() -> Timing:
    """The prevalence at t = 5 on 20 nodes by expm_multiply, assembly included."""
    start = time.perf_counter()
    nodes = 20
    links = np.loadtxt(GRAPHS / "bench20.edges", dtype=int)
    infects = np.zeros((nodes, nodes))
    infects[links[:, 0], links[:, 1]] = infects[links[:, 1], links[:, 0]] = 0.4
    states = np.arange(2**nodes)[:, None]
    ill = states >> np.arange(nodes) & 1
    rates = np.where(ill, 1.0, ill @ infects)
    targets = states ^ 1 << np.arange(nodes)
    flows = scipy.sparse.csr_matrix((rates.ravel(), (targets.ravel(), states.repeat(nodes))))
    flows.eliminate_zeros()
    generator = (flows - scipy.sparse.diags(rates.sum(axis=1))).tocsr()
    state = scipy.sparse.linalg.expm_multiply(5 * generator, (states.ravel() == 1).astype(float))
    return Timing(time.perf_counter() - start, float(state @ ill.mean(axis=1)))


def show(title: str, slow: Timing, fast: Timing, same_answer: bool = True) -> None:
    if same_answer and not math.isclose(slow.value, fast.value, rel_tol=1e-6):
        raise SystemExit(f"{title}: the answers differ, {slow.value} and {fast.value}")
    print(f"{title:52}{slow.seconds:9.3f} s /{fast.seconds:7.3f} s = {slow.seconds / fast.seconds:6.2f}", flush=True)


def transient(program: str) -> None:
    ours = timed(program, "transient_sisq")
    show("s(5), N = 20: SLEPc MFN / sisq", timed(program, "transient_mfn"), ours)
    show("s(5), N = 20: SciPy expm_multiply / sisq", scipy_transient(), ours)


def step(program: str) -> None:
    titles = {"chebyshev/26": "Chebyshev step", "chebyshev_single": "Chebyshev step in single precision",
              "uniformization": "uniformization step", "leja_single": "step in place in single precision",
              "product": "lone product"}
    axpy, *timings = in_turns(*(functools.partial(timed, program, name) for name in ("axpy", *titles)))
    for title, timing in zip(titles.values(), timings):
        show(f"N = 26: {title} / VecAXPY", timing.per_step(), axpy, same_answer=False)


def sizes(program: str) -> None:
    """Takes 16 GiB."""
    for nodes in 24, 26, 28, 30:
        cost = timed(program, f"chebyshev_by_size/{nodes}").per_step().seconds / 2**nodes
        print(f"{f'N = {nodes}: Chebyshev step for each state':52}{cost * 1e9:9.3f} ns", flush=True)


def solves(program: str) -> None:
    show("E[T], N = 20: GMRES + ILU / sisq", timed(program, "survival_gmres"), timed(program, "survival_sisq"))
    show("decay rate, N = 20: Krylov-Schur / sisq", timed(program, "decay_krylov_schur"), timed(program, "decay_sisq"))


def communities(program: str) -> None:
    for title, name in ("E[T]", "survival_24"), ("decay rate", "decay_24"):
        show(f"{title}, N = 24: six households / small world", timed(program, f"{name}/1"), timed(program, f"{name}/0"),
             same_answer=False)


def threads(program: str) -> None:
    for title, name in (("Chebyshev, N = 24", "chebyshev/24"), ("Chebyshev, N = 26", "chebyshev/26"),
                        ("E[T], N = 22", "survival_22")):
        job = functools.partial(timed, program, name)
        one, two_threads, two_ranks = in_turns(job, functools.partial(job, threads=2), functools.partial(job, ranks=2))
        show(f"{title}: one thread / two", one, two_threads)
        show(f"{title}: one rank / two", one, two_ranks)


def timed_in_python(program: str, setup: str, statement: str) -> Timing:
    """The median of three times, in a process with the package that was built beside `program`."""
    code = (f"import networkx, sisq, timeit; {setup}; "
            f"print(*timeit.repeat({statement!r}, globals=globals(), number=1, repeat=3))")
    environment = {**os.environ, "PYTHONPATH": str(pathlib.Path(program).resolve().parents[1] / "python")}
    output = subprocess.run([sys.executable, "-c", code], check=True, stdout=subprocess.PIPE, env=environment).stdout
    return Timing(statistics.median(map(float, output.split())), 0)


def questions(program: str) -> None:
    setup = f"problem = dict(graph={str(GRAPHS / 'bench24.edges')!r}, tau=0.4)"
    joint = "covariance=True, entropy=True, top=10, marginal=[0, 5, 23]"
    for title, more, plain in (
            ("s(5), N = 24: with all joint results / without", f"transient(**problem, times=5, {joint})",
             "transient(**problem, times=5)"),
            ("E[T], N = 24: with all derivatives / without", "sensitivity(**problem)", "survival(**problem)")):
        show(title, timed_in_python(program, setup, f"sisq.{more}"), timed_in_python(program, setup, f"sisq.{plain}"))


def atlas(program: str) -> None:
    setup = "graphs = [g for g in networkx.graph_atlas_g() if len(g) == 7 and networkx.is_connected(g)]"
    seconds = timed_in_python(program, setup, "[sisq.survival(g, tau=1).mean for g in graphs]").seconds
    print(f"{'E[T] on the 853 connected graphs of 7 nodes':52}{seconds:9.3f} s", flush=True)


def simulation(program: str) -> None:
    rates = {}
    for name in "textbook", "exponential", "weibull":
        seconds, changes, _ = timed(program, f"simulate_{name}")
        rates[name] = changes / seconds
        print(f"{'state changes per second, ' + name:52}{rates[name]:9.3g} / textbook = "
              f"{rates[name] / rates['textbook']:6.1f}", flush=True)


GROUPS: dict[str, Callable[[str], None]] = {
    "transient": transient, "step": step, "sizes": sizes, "solves": solves, "communities": communities,
    "threads": threads, "questions": questions, "atlas": atlas, "simulation": simulation}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the built sisq_benchmarks")
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)}; the default is all")
    arguments = parser.parse_args()
    for group in arguments.groups or GROUPS:
        GROUPS[group](arguments.program)
