"""How the passes of `-method auto` compare with those of the best named method, and true errors with reported ones.

Prints the table of docs/choosing.md. The truth is a Poisson series of positive terms in long doubles.
"""

import argparse
import itertools
import logging
import signal
from typing import Any, Iterator, NamedTuple, Optional

import numpy as np
import numpy.typing as npt
import scipy.sparse

import sisq

Vector = npt.NDArray[Any]

KINDS = ("acyclic", "trap", "communities", "unequal curing", "small world")
NAMED_METHODS = ("uniformization", "chebyshev", "leja", "shift-invert")
SCHEDULES = ("none", "lockdown", "pause")

# The reference takes this many steps at most. Beyond, only the passes are compared.
MOST_REFERENCE_JUMPS = 4e4
# Its own relative error, and that of a result's last digits.
REFERENCE_ERROR = 1e-14


class Problem(NamedTuple):
    kind: str
    weights: Vector
    curing: Vector
    start: list[int]
    time: float
    changes: list[tuple[float, float]]
    """The times from which a factor on the infection rates holds."""


class Outcome(NamedTuple):
    passes: dict[str, float]
    """By method; infinite where it failed, or left out the distribution given survival."""
    error_share: float
    """The largest true error over the reported one, among all methods."""

    @property
    def ratio(self) -> float:
        """0 if no named method did the job."""
        best = min(self.passes[method] for method in NAMED_METHODS)
        return self.passes["auto"] / max(best, 1) if np.isfinite(best) else 0


def weights_of(kind: str, nodes: int, random: np.random.Generator) -> Vector:
    chain = np.eye(nodes, k=1)
    extra = np.triu(random.random((nodes, nodes)) < 0.2, 1)
    if kind == "acyclic":
        return np.maximum(chain, extra * random.integers(2))
    if kind == "trap":
        chain[-3:, -3:] = 1 - np.eye(3)
        return chain
    if kind == "communities":
        group = np.arange(nodes) * random.integers(2, 4) // nodes
        weak = 10 ** random.uniform(-5, -1) * (chain + chain.T)
        return np.where(group[:, None] == group, 1 - np.eye(nodes), weak)
    links = np.maximum(chain, extra)
    return np.asarray(links + links.T)


def problem_of(seed: int, nodes: int, jumps: tuple[float, float]) -> Problem:
    """The largest exit rate times the horizon is roughly within `jumps`."""
    random = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    weights = weights_of(kind, nodes, random) * 10 ** random.uniform(-1, 1.5 if kind in KINDS[:2] else 0.5)
    curing = 10 ** random.uniform(-2, 1.5, nodes) if kind == "unequal curing" else np.ones(nodes)
    time = np.exp(random.uniform(*np.log(jumps))) / (curing.sum() + np.maximum(weights, weights.T).sum() / 2)
    early = min(10 ** random.uniform(-3, 0), time / 4)
    changes: dict[str, list[tuple[float, float]]] = {
        "none": [], "lockdown": [(early, 0.02)], "pause": [(early, 0.0), (min(early + 20, time / 2), 1.0)]}
    return Problem(kind, weights, curing, [0] if random.integers(2) else list(range(nodes)), float(time),
                   changes[SCHEDULES[seed // len(KINDS) % len(SCHEDULES)]])


def advanced(state: Vector, weights: Vector, curing: Vector, duration: float) -> Vector:
    nodes = len(curing)
    states = np.arange(1 << nodes)
    infected = states[:, None] >> np.arange(nodes) & 1
    rates = np.where(infected, curing, infected @ weights.astype(np.longdouble))
    exits = rates.sum(axis=1)
    fastest = exits.max()
    targets = states[:, None] ^ 1 << np.arange(nodes)
    step = scipy.sparse.csr_matrix((rates.ravel() / fastest, (targets.ravel(), states.repeat(nodes))))
    staying = 1 - exits / fastest
    mean = fastest * duration
    # The weights relative to the one at the mode, so that none underflows that counts.
    mode = int(mean)
    later = np.cumprod(mean / np.arange(mode + 1, mode + 12 * np.sqrt(mean) + 30 * nodes))
    poisson = np.concatenate([np.cumprod(np.arange(mode, 0, -1) / mean)[::-1], [1], later])
    total = np.zeros_like(state)
    for weight in poisson / poisson.sum():
        total += weight * state
        state = step @ state + staying * state
    return total


def true_state(problem: Problem) -> Vector:
    state = np.zeros(1 << len(problem.curing), np.longdouble)
    state[sum(1 << node for node in problem.start)] = 1
    for (start, factor), (end, _) in itertools.pairwise([(0.0, 1.0), *problem.changes, (problem.time, 0.0)]):
        state = advanced(state, factor * problem.weights, problem.curing, end - start)
    return state


def error_share(result: sisq.Result, state: Vector) -> float:
    counts = np.array([index.bit_count() for index in range(len(state))])
    nodes = counts[-1]
    survival = state[1:].sum()
    errors = [(abs(result.prevalence[0] - counts @ state / nodes), result.error)]
    if survival > np.finfo(float).tiny and result.survival_probability_error[0] < 1:
        errors.append((abs(result.survival_probability[0] / survival - 1), result.survival_probability_error[0]))
    if survival > 0 and np.isfinite(result.conditional_prevalence[0]):
        errors.append((abs(result.conditional_prevalence[0] - counts @ state / nodes / survival), result.error))
    return float(max(error / (reported + REFERENCE_ERROR) for error, reported in errors))


def give_up(*_: object) -> None:
    raise sisq.NotConverged("out of time")


def solved(problem: Problem, method: str, seconds: int) -> Optional[Any]:
    schedule = {"time": [time for time, _ in problem.changes], "beta_factor": [factor for _, factor in problem.changes]}
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(seconds)
    try:
        return sisq.transient(
            problem.weights, directed=True, beta=1, delta=dict(enumerate(problem.curing)), start=problem.start,
            times=problem.time, schedule=schedule if problem.changes else None, method=method, symmetry="none",
            operator="matfree", threads=1)
    except sisq.NotConverged:
        return None
    finally:
        signal.alarm(0)


def outcome_of(problem: Problem, seconds: int = 0) -> Outcome:
    """A named method fails too if it takes more than `seconds`, unless that is 0."""
    results = {method: solved(problem, method, 0 if method == "auto" else seconds)
               for method in ("auto", *NAMED_METHODS)}
    jumps = problem.time * (problem.curing.sum() + problem.weights.sum())
    state = true_state(problem) if jumps <= MOST_REFERENCE_JUMPS else None
    shares = [error_share(result, state) for result in results.values() if result is not None and state is not None]
    passes = {method: np.inf if result is None or np.isnan(result.conditional_prevalence[0]) else result.applies
              for method, result in results.items()}
    return Outcome(passes, max(shares, default=0))


def study(seeds: range, nodes: int, jumps: tuple[float, float], seconds: int) -> Iterator[tuple[Problem, Outcome]]:
    for seed in seeds:
        problem = problem_of(seed, nodes, jumps)
        outcome = outcome_of(problem, seconds)
        passes = " ".join(f"{method} {count:.0f}" for method, count in outcome.passes.items())
        print(f"seed {seed}, {problem.kind}, t = {problem.time:.3g}, {len(problem.changes)} changes: {passes}; "
              f"ratio {outcome.ratio:.2f}, error share {outcome.error_share:.2g}", flush=True)
        yield problem, outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 300), metavar=("FIRST", "END"))
    parser.add_argument("--nodes", type=int, default=10)
    parser.add_argument("--jumps", type=float, nargs=2, default=(30, 1e7), metavar=("LEAST", "MOST"))
    parser.add_argument("--seconds", type=int, default=3, help="for each named method")
    given = parser.parse_args()
    logging.getLogger("sisq").setLevel(logging.ERROR)
    found = list(study(range(*given.seeds), given.nodes, given.jumps, given.seconds))
    print("| Graphs | Problems | Passes over the best, median | At most | True over reported error, at most |")
    print("|---|---|---|---|---|")
    for kind in KINDS:
        outcomes = [outcome for problem, outcome in found if problem.kind == kind]
        ratios = [outcome.ratio for outcome in outcomes if outcome.ratio > 0]
        print(f"| {kind} | {len(ratios)} | {np.median(ratios):.1f} | {max(ratios):.1f} | "
              f"{max(outcome.error_share for outcome in outcomes):.2f} |")


if __name__ == "__main__":
    main()
