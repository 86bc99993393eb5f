"""What pandas, NumPy and NetworkX hand over is read as it is meant, or refused."""
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import sisq

LINKS = pd.DataFrame({"source": [0, 1, 2], "target": [1, 2, 3], "weight": [5, 7, 2]})
WEIGHTED = nx.from_pandas_edgelist(LINKS, edge_attr="weight")
PAUSE = pd.DataFrame({"time": [1.0, 2.0], "beta_factor": [0.0, 3.0]})


@pytest.mark.parametrize("graph", [
    LINKS.set_index("source"), LINKS.set_index(["source", "target"]), LINKS.astype({"weight": object}),
    LINKS.astype({"target": object}), WEIGHTED.edges(data=True), nx.get_edge_attributes(WEIGHTED, "weight"),
    np.ma.masked_equal(nx.to_numpy_array(WEIGHTED, nonedge=9), 9)])
def test_forms_of_one_graph(graph):
    result = sisq.survival(graph, tau=0.3)
    assert result.labels == [0, 1, 2, 3]
    assert result.mean == pytest.approx(sisq.survival(WEIGHTED, tau=0.3).mean, rel=1e-12)


def test_no_row_of_a_table_is_a_comment():
    table = pd.DataFrame({"source": ["b", "%a", "c"], "target": ["c", "b", "#d"]})
    assert set(sisq.survival(table, tau=1).labels) == {"%a", "b", "c", "#d"}


def test_labels_keep_their_type_and_spelling():
    assert sisq.transient("path:4", tau=1, times=1, schedule={"time": [1], "graph": [nx.path_graph(2)]}).labels == [
        0, 1, 2, 3]
    assert sisq.survival(nx.empty_graph(["e\u0301"]), beta=1, delta={"e\u0301": 4}).mean == pytest.approx(0.25)
    assert sisq.generator(nx.grid_2d_graph(1, 2), tau=1).index_of((0, 1)) == 2


def test_a_sequence_of_results_is_no_start():
    with pytest.raises(sisq.BadInput, match="pick one"):
        sisq.transient("path:3", tau=1, times=1, start=sisq.transient("path:3", tau=[1, 2], times=1, keep_state=True))


def test_nobody_may_be_immune():
    assert sisq.survival("path:3", tau=1, immune=[]).mean == sisq.survival("path:3", tau=1).mean


def test_links_keep_their_places_beside_immune_nodes():
    result = sisq.sensitivity("path:5", tau=1, immune=[0], remove="links")
    ends, middle = sisq.survival(nx.path_graph(3), tau=1), sisq.survival(nx.Graph([(0, 1), (2, 3)]), tau=1)
    table = result.to_dataframe("link")
    assert table.without_link[(0, 1)] == result.value and table.by_link[(0, 1)] == 0
    assert table.without_link[(2, 3)] == pytest.approx(middle.mean) and table.without_link[(3, 4)] > ends.mean


def test_a_change_counts_from_its_time_despite_rounding():
    result = sisq.transient("path:3", tau=1, schedule={"time": [0, 0.05], "delta_factor": [1, 0]}, period=0.1,
                            times=[0.3, 0.3 + 1e-9])
    assert result.extinction_density[0] == pytest.approx(result.extinction_density[1], rel=1e-6)


@pytest.mark.parametrize("keywords, words", [
    ({"graph": [[0, 1, 1], [1, 2, 1], [2, 3, 1]]}, "links or an adjacency matrix"),
    ({"graph": pd.DataFrame([(0, 1), (2, 1)])}, "links or an adjacency matrix"),
    ({"schedule": PAUSE.to_dict()}, "not a dict"),
    ({"schedule": PAUSE.rename_axis("time")}, "one name"),
    ({"schedule": PAUSE.assign(time=pd.to_timedelta([1, 2], "D"))}, "times as numbers"),
    ({"immune": np.array([False, False, True])}, "mask"),
    ({"start": {0: 1, 1: 0, 2: 0}}, "dict")])
def test_what_is_ambiguous_is_refused(keywords, words):
    with pytest.raises(sisq.BadInput, match=words):
        sisq.transient(**{"graph": nx.path_graph(3), "tau": 1, "times": 1, **keywords})


SPANS = np.array([1, 2], "timedelta64[D]").astype("timedelta64[ns]")


@pytest.mark.parametrize("graph, keywords", [
    ("path:2", {"times": SPANS}), ("path:2", {"times": SPANS[0]}), ("path:2", {"times": list(SPANS)}),
    ("path:2", {"times": np.array(["2020-01-01"], "datetime64[ns]")}),
    ("path:2", {"times": 1, "schedule": {"time": SPANS, "beta_factor": [1, 2]}}),
    ("path:2", {"times": 1, "delta": {0: SPANS[0]}}),
    ([(0, 1, SPANS[0])], {"times": 1}), (np.array([[0, 1], [1, 0]], "timedelta64[ns]"), {"times": 1})])
def test_spans_of_time_are_no_numbers(graph, keywords):
    with pytest.raises(sisq.BadInput, match="takes times as numbers"):
        sisq.transient(graph, beta=1, **keywords)


def test_the_keys_of_a_multigraph_are_no_weights():
    graph = nx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 3), (2, 3), (2, 3)])
    expected = sisq.survival([(0, 1, 2), (1, 2, 1), (2, 3, 3), (0, 3, 0)], tau=1).mean
    for edges in graph.edges, graph.edges(), graph.edges(data=True), graph.edges([0, 1, 2], keys=True):
        assert sisq.survival(edges, tau=1).mean == pytest.approx(expected, rel=1e-12)
    with pytest.raises(sisq.BadInput, match="keys of a multigraph"):
        sisq.survival(list(graph.edges), tau=1)


@pytest.mark.parametrize("rows", [
    [(0, 2), (2, 0)], [(0, 1, 1), (1, 0, 1), (1, 1, 0)], [(0, 0.5, 2), (0.5, 0, 0), (2, 0, 0)],
    [(0, 1, 0), (0, 0, 1), (1, 0, 0)], list(map(tuple, nx.to_numpy_array(WEIGHTED)))])
def test_a_matrix_may_be_tuples(rows):
    expected = sisq.survival(np.array(rows), tau=1).mean
    assert sisq.survival(rows, tau=1).mean == sisq.survival(tuple(rows), tau=1).mean == expected


def test_three_sound_links_are_no_matrix():
    assert sisq.survival([(0, 1, 2), (1, 2, 3), (2, 3, 4)], tau=1).labels == [0, 1, 2, 3]


@pytest.mark.parametrize("kind", [object, "string", "category"])
def test_text_in_a_table_stays_text(kind):
    table = pd.DataFrame({"source": ["2", "10"], "target": ["10", "7"]}).astype(kind)
    assert set(sisq.survival(table, tau=1).labels) == {"2", "10", "7"}


def test_categories_may_be_numbers_or_tuples():
    assert sisq.survival(LINKS.astype("category"), tau=0.3).mean == pytest.approx(sisq.survival(LINKS, tau=0.3).mean)
    cells = pd.DataFrame({"source": [(0, 0), (0, 1)], "target": [(0, 1), (1, 1)]}).astype("category")
    assert set(sisq.survival(cells, tau=1).labels) == {(0, 0), (0, 1), (1, 1)}


@pytest.mark.parametrize("nodes", [[0, 1, 2], [3, 1, 7, 5], [0.5, 2.0]])
def test_a_matrix_with_numbers_as_labels_comes_back_from_csv(nodes, tmp_path):
    graph = nx.path_graph(nodes)
    nx.to_pandas_adjacency(graph).to_csv(tmp_path / "matrix.csv")
    result = sisq.survival(pd.read_csv(tmp_path / "matrix.csv", index_col=0), tau=1)
    assert set(result.labels) == set(nodes) and result.mean == pytest.approx(sisq.survival(graph, tau=1).mean)


def test_an_attribute_that_is_not_used_gets_a_note(caplog):
    graph = nx.Graph([(0, 1, {"minutes": 20}), (1, 2, {"minutes": 5})])
    for form in graph, graph.edges(data=True):
        caplog.clear()
        sisq.survival(form, tau=1)
        assert "weight='minutes'" in caplog.text
    caplog.clear()
    sisq.survival(graph, tau=1, weight=None)
    assert "minutes" not in caplog.text
