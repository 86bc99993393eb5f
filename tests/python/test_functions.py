import inspect
import logging
import pickle
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.linalg
import scipy.sparse.linalg

import sisq
from conftest import BUILD, ROOT

FAMILIES = nx.florentine_families_graph()


def dense_generator(weights, beta, delta=1.0):
    nodes = len(weights)
    matrix = np.zeros((2**nodes, 2**nodes))
    for state in range(2**nodes):
        infected = state >> np.arange(nodes) & 1
        matrix[state, state ^ 1 << np.arange(nodes)] = np.where(infected, delta, beta * infected @ weights)
    return matrix - np.diag(matrix.sum(axis=1))


def random_weights(nodes, seed):
    weights = np.random.default_rng(seed).uniform(0.2, 2, (nodes, nodes))
    return weights * (1 - np.eye(nodes))


def test_each_driver_is_a_function_with_its_options():
    names = [path.stem for path in (ROOT / "examples").glob("*.cpp")]
    stubs = (BUILD / "python/sisq/__init__.pyi").read_text()
    for name in names:
        assert "node_rates" in inspect.signature(getattr(sisq, name)).parameters
        assert "self-infection" in getattr(sisq, name).__doc__ and f"def {name}(" in stubs


@pytest.mark.parametrize("line, keywords", [
    ("transient -tau 0.8 -start Medici -times 1,2 -covariance",
     dict(tau=0.8, start=["Medici"], times=[1, 2], covariance=True)),
    ("survival -tau_rel 2 -variance", dict(tau_rel=2, variance=True)),
    ("metastable -beta 1 -epsilon 0.1 -immune Medici", dict(beta=1, epsilon=0.1, immune="Medici")),
    ("spreading -tau 1 -target 4", dict(tau=1, target=4)),
    ("meanfield -tau 1 -times 0:1:3", dict(tau=1, times=range(4))),
    ("simulate -tau 1 -times 1 -seed 3", dict(tau=1, times=1, seed=3)),
    ("sensitivity -tau 1 -of decay_rate", dict(tau=1, of="decay_rate")),
    ("graph", {}),
])
def test_the_numbers_are_the_drivers(driver, line, keywords):
    result = getattr(sisq, line.split()[0])("florentine", **keywords)
    for name, value in driver(line + " -graph florentine")["runs"][0].items():
        if not re.search("seconds|memory|notes|axes", name):
            np.testing.assert_equal(getattr(result, name), np.nan if value is None else value, name)


def test_every_kind_of_graph_gives_the_same(tmp_path):
    weights = random_weights(5, 1)
    links = [(k, j, weights[k, j]) for k in range(5) for j in range(5) if k != j]
    directed = nx.DiGraph()
    directed.add_weighted_edges_from(reversed(links), weight="strength")
    parallel = nx.MultiDiGraph()
    parallel.add_weighted_edges_from([(k, j, weight / 2) for k, j, weight in links] * 2)
    table = pd.DataFrame(links, columns=["from", "to", "strength"])
    table.to_csv(tmp_path / "links.csv", index=False)
    exact = np.linalg.solve(-dense_generator(weights, 0.7)[1:, 1:], np.ones(31))[2**np.arange(5) - 1]
    for graph, keywords in [
            (weights, {}), (weights.tolist(), {}), (scipy.sparse.csr_matrix(weights), {}), (pd.DataFrame(weights), {}),
            (directed, dict(weight="strength")), (parallel, {}), (links, dict(directed=True)),
            (table, dict(weight="strength", directed=True)), (pd.DataFrame(links), dict(directed=True)),
            (tmp_path / "links.csv", dict(weight="strength", directed=True))]:
        result = sisq.survival(graph, beta=0.7, **keywords)
        assert result.labels == [0, 1, 2, 3, 4]
        np.testing.assert_allclose(result.mean_from_node, exact, rtol=1e-10)


def test_any_hashable_is_a_label():
    labels = [(0, 1), "1", 1, "a, b", 'say "no"', " ", "all", "3..5", frozenset([2]), "-1", "Ann", "ann"]
    graph = nx.path_graph(labels)
    for label in labels:
        result = sisq.transient(graph, tau=1, start=label, times=0, delta={label: 2}, top=1, marginal=[label])
        assert result.labels == labels and result.top_states == [[[label]]] and result.marginal_nodes == [label]
        assert result.extinction_density[0] == pytest.approx(2)


def test_weights_are_used_noted_or_dropped(caplog):
    graph = nx.Graph([(0, 1, {"weight": 3}), (1, 2)])
    with caplog.at_level(logging.WARNING, "sisq"):
        assert sisq.graph(graph).graph["weighted"]
    assert "count as 1: 1" in caplog.text and "weight=None" in caplog.text
    assert not sisq.graph(graph, weight=None).graph["weighted"]


def test_rates_by_node_may_be_dicts():
    result = sisq.metastable(nx.empty_graph("abc"), beta=0, delta={"a": 3}, epsilon={"a": 1, "b": 1, "c": 4})
    np.testing.assert_allclose(result.node_probability, [1 / 4, 1 / 2, 4 / 5])


def test_a_list_of_rates_gives_a_sequence():
    results = sisq.metastable("ring:6", tau=np.array([0.5, 1, 2]))
    assert [run.tau for run in results] == [0.5, 1, 2] and results.node_probability.shape == (3, 6)
    assert list(results.to_dataframe().prevalence) == list(results.prevalence)
    assert len(sisq.survival("ring:6", tau=[1])) == 1 and "3 runs of sisq.metastable" in repr(results)
    assert sisq.survival("ring:{}", sweep=[4, 5], tau=1).nodes.tolist() == [4, 5]


def test_results_become_tables_and_files(tmp_path, driver):
    result = sisq.transient(FAMILIES, tau=0.8, start="Medici", times=[1, 2], covariance=True, top=2)
    assert result.to_dataframe().loc[2, "prevalence"] == result.prevalence[1]
    of_pazzi = result.node_probability[0, result.labels.index("Pazzi")]
    assert result.to_dataframe("node_probability").loc[1, "Pazzi"] == of_pazzi
    assert result.to_dataframe("covariance").shape == (30, 15) and "prevalence  " in repr(result)
    result.save(tmp_path / "r.json")
    for again in sisq.load(tmp_path / "r.json"), pickle.loads(pickle.dumps(result)):
        assert again.labels == result.labels and again.top_states == result.top_states
        np.testing.assert_array_equal(again.covariance, result.covariance)
    assert sisq.spectrum("ring:5", directed=True, tau=1, count=3).to_dataframe().eigenvalues.dtype == complex


@pytest.mark.parametrize("name", ["transient", "survival", "spectrum", "metastable", "meanfield", "simulate", "graph"])
def test_results_of_the_first_release_load(name):
    loaded = sisq.load(ROOT / "tests/released/0.1" / f"{name}.json")
    result = loaded if isinstance(loaded, sisq.Result) else loaded[0]
    assert len(loaded.to_dataframe()) > 0 and repr(loaded)
    for field, axes in result.axes.items():
        assert "node" not in axes or result.fields[field].shape[-1] == len(result.labels)


@pytest.mark.parametrize("weights", [random_weights(6, 2), 1 - np.eye(6)])
def test_the_states_are_kept_and_one_is_the_next_start(weights):
    result = sisq.transient(weights, beta=0.5, start=[1], times=[2, 0, 0.1, 0.1], keep_state=True)
    for time, state in zip(result.times, result.state):
        assert abs(state - scipy.linalg.expm(time * dense_generator(weights, 0.5))[2]).sum() <= result.error + 1e-14
    assert not result.state[0].flags.owndata
    assert result.infected(result.index_of({1, 4})) == {1, 4} and result.index_of([1, 4]) == 18
    whole = sisq.transient(weights, beta=0.5, start=[1], times=3)
    for start in dict(start=result), dict(start_state=result.state[0]):
        np.testing.assert_allclose(sisq.transient(weights, beta=0.5, times=1, **start).prevalence, whole.prevalence,
                                   1e-9)
    assert sisq.metastable(weights, beta=0.5, keep_state=True).state[0] == 0


def test_the_generator_serves_scipy():
    weights = random_weights(7, 3)
    operator = sisq.generator(weights, beta=0.4, delta=2)
    exact = dense_generator(weights, 0.4, 2)
    np.testing.assert_allclose(operator.tocsr().toarray(), exact, rtol=1e-14)
    vector = np.random.default_rng(1).normal(size=128) * (1 + 2j)
    np.testing.assert_allclose(operator @ vector, exact @ vector, atol=1e-12)
    np.testing.assert_allclose(operator.T @ vector, exact.T @ vector, atol=1e-12)
    # ARPACK may miss an eigenvalue of exactly 0, so the spectrum is moved by 1.
    moved = operator + scipy.sparse.linalg.aslinearoperator(scipy.sparse.identity(128))
    slowest = scipy.sparse.linalg.eigs(moved, 2, which="LR", return_eigenvectors=False).real.min() - 1
    assert -slowest == pytest.approx(sisq.spectrum(weights, beta=0.4, delta=2).decay_rate)


@pytest.mark.parametrize("call, kind, words", [
    (lambda: sisq.transient("ring:5", times=1), sisq.BadInput, "one of tau, beta, tau_rel and prevalence"),
    (lambda: sisq.transient("ring:5", tau=1, time=1), TypeError, "unknown keyword 'time'; the nearest is times"),
    (lambda: sisq.transient("ring:5", tau=1, times=1, start=[9]), ValueError, "no node '9'"),
    (lambda: sisq.survival("ws:50,4,0.3", tau=1), sisq.LimitExceeded, 'sisq.simulate(), which'),
    (lambda: sisq.survival("ring:5", tau=1, precision="single"), sisq.BadInput, 'use precision="double"'),
    (lambda: sisq.survival("ring:5", tau=float("nan")), sisq.BadInput, "tau takes numbers"),
    (lambda: sisq.survival("ring:5", tau=1, delta=[1, 2]), sisq.BadInput, "a dict"),
    (lambda: sisq.survival(np.triu(np.ones((3, 3)), 1), tau=1), sisq.BadInput, "directed=False if both"),
    (lambda: sisq.survival(np.ones((3, 2)), tau=1), sisq.BadInput, "square"),
    (lambda: sisq.survival(nx.Graph([(0, 1, {"weight": -1})]), tau=1), sisq.BadInput, "'0', '1' is -1"),
    (lambda: sisq.survival(nx.path_graph(3), tau=1, weight="w"), sisq.BadInput, "no edge has"),
    (lambda: sisq.survival(nx.Graph(), tau=1), sisq.BadInput, "no nodes"),
    (lambda: sisq.survival(5, tau=1), sisq.BadInput, "no graph"),
    (lambda: sisq.survival("ring:12", tau=1, ksp_type="none such"), sisq.BadInput, "none such"),
])
def test_errors_name_keywords(call, kind, words):
    with pytest.raises(kind) as raised:
        call()
    assert words in str(raised.value) and not re.search(r" -[a-z]", str(raised.value))


def test_a_failure_keeps_the_runs_before_it():
    with pytest.raises(sisq.BadInput) as raised:
        sisq.metastable("ring:5", tau=[1, 0])
    assert [run.tau for run in raised.value.finished] == [1]


def test_options_do_not_outlive_their_call():
    assert sisq.survival("ring:12", tau=1, symmetry="none", ksp_type="gmres").method == "ksp"
    assert "mean" in sisq.survival("ring:5", tau=1, dry_run=False).fields
    assert sisq.survival("ring:5", tau=1).method == "direct"
