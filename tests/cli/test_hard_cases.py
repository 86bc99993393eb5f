"""Problems that are small and yet hard: rare survivors, defective modes, stiff rates and flat likelihoods."""
import itertools
import math

import mpmath
import pytest


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("nodes, time, method", [(8, 150, "auto"), (8, 150, "chebyshev"), (11, 150, "auto")])
def test_a_lockdown_keeps_the_rare_state_that_holds_all_survivors(sisq, nodes, time, method, ranks):
    # The far end of the path cures slowly, and is reached before the lockdown by a chain of quick infections.
    (sisq.folder / "rates").write_text(f"{nodes - 1} 0.1\n")
    (sisq.folder / "lock.csv").write_text("time,beta_factor\n0.001,0\n")
    result = sisq.result(f"transient -graph path:{nodes} -node_rates rates -beta 0.1 -start 0 -times {time} "
                         f"-schedule lock.csv -method {method}", ranks)
    # The leading term in the time before the lockdown, which is 1e-3.
    reached = 1e-4 ** (nodes - 1) / math.factorial(nodes - 1)
    assert result["survival_probability"][0] == pytest.approx(reached * math.exp(-0.1 * time), rel=2e-3, abs=0)
    assert result["conditional_prevalence"][0] == pytest.approx(1 / nodes, rel=1e-9)


def test_that_survival_has_the_digits_of_dense_arithmetic(sisq):
    nodes = 5
    (sisq.folder / "rates").write_text("4 0.1\n")
    (sisq.folder / "lock.csv").write_text("time,beta_factor\n0.001,0\n")
    result = sisq.result("transient -graph path:5 -node_rates rates -beta 0.1 -start 0 -times 100 -schedule lock.csv")
    with mpmath.workdps(60):
        curing = [1, 1, 1, 1, mpmath.mpf(0.1)]
        rates = mpmath.zeros(1 << nodes)
        for state, node in itertools.product(range(1 << nodes), range(nodes)):
            neighbours = (state << 1 >> node & 1) + (state >> node + 1 & 1)
            rate = curing[node] if state >> node & 1 else mpmath.mpf(0.1) * neighbours
            rates[state, state ^ 1 << node] = rate
            rates[state, state] -= rate
        early = mpmath.expm(rates * 0.001)
        cured = [-mpmath.expm1(-rate * (100 - mpmath.mpf(0.001))) for rate in curing]
        exact = sum(early[1, state] * (1 - mpmath.fprod(cured[node] for node in range(nodes) if state >> node & 1))
                    for state in range(1 << nodes))
    assert abs(result["survival_probability"][0] / exact - 1) <= result["survival_probability_error"][0] <= 1e-10


@pytest.mark.parametrize("ranks", [1, 3])
def test_auto_leaves_the_solves_on_a_directed_path_to_the_walk(sisq, ranks):
    line = "transient -graph path:12 -directed -beta 50 -start all -times 100"
    walked = sisq.result(line + " -method uniformization")
    chosen = sisq.result(line, ranks)
    assert chosen["applies"] < 2 * walked["applies"]
    assert chosen["survival_probability"] == pytest.approx(walked["survival_probability"], rel=1e-9, abs=0)


def test_slow_hubs_among_fast_nodes_take_few_passes(sisq):
    hubs, leaves = range(4), range(4, 14)
    (sisq.folder / "links").write_text("".join(f"{hub} {leaf}\n" for hub, leaf in itertools.product(hubs, leaves)))
    (sisq.folder / "rates").write_text("".join(f"{node} {0.0163 if node in hubs else 60}\n" for node in range(14)))
    line = "survival -graph links -node_rates rates -beta 0.463 -variance -symmetry "
    lumped, whole = sisq.result(line + "twins -method direct"), sisq.result(line + "none")
    assert whole["method"] == "sweeps" and whole["applies"] < 400
    assert (whole["mean"], whole["variance"]) == pytest.approx((lumped["mean"], lumped["variance"]), rel=1e-9)


def prevalence_on_complete_graph(nodes, beta, epsilon):
    weights = [mpmath.mpf(1)]
    for count in range(nodes):
        weights.append(weights[-1] * (nodes - count) * (beta * count + epsilon) / (count + 1))
    return sum(count * weight for count, weight in enumerate(weights)) / sum(weights) / nodes


@pytest.mark.parametrize("nodes, symmetry", [(16, "twins"), (30, "twins"), (10, "none")])
@pytest.mark.parametrize("ratio, epsilon", itertools.product([1.5, 3, 6.4], [1e-3, 1e-6, 1e-8]))
def test_the_error_of_a_derivative_holds_and_is_small(sisq, nodes, symmetry, ratio, epsilon):
    beta = ratio / nodes
    result = sisq.result(f"sensitivity -graph complete:{nodes} -beta {beta} -epsilon {epsilon} -of prevalence "
                         f"-symmetry {symmetry}")
    with mpmath.workdps(60):
        exact = float(mpmath.diff(lambda rate: prevalence_on_complete_graph(nodes, rate, epsilon), beta))
    assert result["by_beta"] == pytest.approx(exact, rel=result["derivative_error"], abs=0)


def test_a_refused_derivative_names_a_tolerance_that_works(sisq):
    line = "sensitivity -graph complete:16 -beta 0.4 -epsilon 1e-12 -of prevalence"
    remedy = sisq.refusal(line + " -tol 1e-14", 4).rpartition("; use ")[2]
    assert sisq.result(f"{line} {remedy}")["derivative_error"] < 1e-5


def test_a_likelihood_that_rises_without_end_is_refused(sisq):
    (sisq.folder / "up.csv").write_text("time,0,1,2,3\n0,1,0,0,0\n5,1,1,1,1\n10,1,1,1,1\n20,1,1,1,1\n")
    assert "rises without end as beta" in sisq.refusal("fit -graph ring:4 -observations up.csv -beta 1 -fit beta", 4)


@pytest.mark.parametrize("gap", [1e-7, 1, 90, 1e9])
def test_a_fit_is_the_same_in_any_unit_of_time(sisq, gap):
    # One node, which leaves each state in one step of four.
    states = [0, 0, 0, 0, 1, 1, 1, 1] * 3 + [0]
    (sisq.folder / "seen.csv").write_text("time,0\n" + "".join(f"{k * gap},{x}\n" for k, x in enumerate(states)))
    result = sisq.result("fit -graph complete:1 -beta 1 -epsilon 1 -observations seen.csv -fit delta,epsilon")
    assert (result["fitted_delta"], result["fitted_epsilon"]) == pytest.approx([math.log(2) / 2 / gap] * 2, rel=1e-3)


def test_simulated_rows_follow_the_order_of_the_times(sisq):
    line = "simulate -graph ring:5 -tau 1 -seed 1 -covariance -times "
    mixed, ascending = sisq.result(line + "2,0.5,3,1"), sisq.result(line + "0.5,1,2,3")
    for name in (name for name, axes in mixed["axes"].items() if axes[0] == "time"):
        assert mixed[name] == [ascending[name][place] for place in (2, 0, 3, 1)], name


@pytest.mark.parametrize("bridge, options", [("", ""), ("0 20 1e-9\n", ""), ("0 20 1\n", "-directed")])
def test_weighted_ensembles_refuse_communities_that_live_by_themselves(sisq, bridge, options):
    pairs = itertools.permutations if options else itertools.combinations
    links = [f"{a} {b} 1\n" for first in (0, 20) for a, b in pairs(range(first, first + 20), 2)]
    (sisq.folder / "links").write_text("".join(links) + bridge)
    assert "one by one" in sisq.refusal(f"simulate -graph links {options} -tau 0.4 -measure survival -rare -seed 1", 4)


def test_runs_that_would_all_be_censored_are_not_made(sisq):
    line = "simulate -graph complete:40 -tau 0.5 -measure survival -seed 1"
    result = sisq.result(line)
    assert result["runs"] == result["censored"] == 32 and result["mean"] is None
    assert "32 of the first 32 runs were censored" in sisq.run(line + " -runs 400 -max_events 250000").stderr
