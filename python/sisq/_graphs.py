"""Hands a graph of NetworkX, NumPy, SciPy or pandas to the library, which treats it by the rules for files."""
import csv
import os
import sys
from typing import Any, Callable, Hashable, Iterable, Mapping, Optional, Sequence

import numpy as np

from . import _core
from ._arrays import refuse_time, vector_of
from ._errors import BadInput
from ._labels import Labels
from ._links import (Rows, are_sound_links, edge_view_kind, ends_with_keys, is_list_of_links, may_be_matrix,
                     numeric_attributes, rows_of)

DEFAULT_WEIGHT = "weight"
AMBIGUOUS_ROWS = ("these rows may be links or an adjacency matrix; give links as tuples or under named columns, "
                  "or a matrix as an array with a diagonal of zeros")


def is_instance(value: object, module: str, kind: str) -> bool:
    """Imports nothing: no value can be of a package that has not been imported."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], kind))


def is_path(value: object) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def text_of_table(table: Any, header: bool = True) -> str:
    """Text is quoted, so that no row is taken for a comment."""
    return str(table.to_csv(index=False, header=header, quoting=csv.QUOTE_NONNUMERIC))


def with_index_as_columns(table: Any) -> Any:
    """An index with a name is data, such as set_index() and groupby() leave."""
    named = [name for name in table.index.names if name is not None]
    if not table.columns.is_unique or set(named) & set(table.columns):
        raise BadInput("two columns of the table, or a column and its index, have one name")
    return table.reset_index(named) if named else table


def columns_by_row(table: Any) -> Optional[list[int]]:
    """If the table is a matrix, the place of each row's column. read_csv() leaves the numbers in a header as text."""
    def meaning(label: Hashable) -> Hashable:
        try:
            return float(label) if isinstance(label, str) else label
        except ValueError:
            return label

    for headings in (list(table.columns), [meaning(label) for label in table.columns]):
        places = {label: place for place, label in enumerate(headings)}
        if 0 < len(table) == table.shape[1] == len(places) and set(table.index) == set(places):
            return [places[label] for label in table.index]
    return None


def refuse_if_also_links(array: Any) -> None:
    """Two or three rows of as many cells may be a matrix or a list of links. A matrix has no use for a diagonal."""
    if array.shape in ((2, 2), (3, 3)) and np.any(np.diag(array) != 0) and np.any(array != array.T):
        raise BadInput(AMBIGUOUS_ROWS)


class GraphSource:
    """Enters graphs into a request. All graphs of one request share their labels."""

    def __init__(self, request: _core.Request, keywords: dict[str, Any], take_note: Callable[[str], None]) -> None:
        self.labels = Labels()
        self._request = request
        self._keywords = keywords
        self._take_note = take_note
        self._is_weight_named = keywords.get("weight", keywords.get("weight_name")) is not None
        self._weight = keywords.pop("weight", keywords.get("weight_name") or DEFAULT_WEIGHT)
        if self._weight is None or keywords.get("weights") == "ignore":
            self._weight, keywords["weights"] = None, "ignore"
        elif self._is_weight_named:
            keywords["weight_name"] = str(self._weight)

    def enter(self, graph: Any, name: str) -> Any:
        """Returns what the library should read: `name`, or the graph itself if that is a file or a family."""
        if is_path(graph):
            return graph
        if is_instance(graph, "networkx", "Graph"):
            self._enter_networkx(graph, name)
        elif is_instance(graph, "pandas", "DataFrame"):
            self._enter_table(graph, name)
        elif hasattr(graph, "tocoo"):
            self._enter_sparse(graph, name)
        elif is_list_of_links(graph):
            self._enter_tuples(graph, name)
        elif isinstance(graph, (np.ndarray, list, tuple)):
            self._enter_array(graph, name)
        else:
            raise BadInput(f"a {type(graph).__name__} is no graph; give one of NetworkX, a matrix, a pandas table of "
                           "links, a list of tuples, a file or a family")
        return name

    def _hold(self, name: str, kind: _core.GraphKind, nodes: Sequence[Hashable], links: Sequence[Any]) -> None:
        places = {node: place for place, node in enumerate(nodes)}
        weights = []
        for source, target, weight in links:
            refuse_time("a weight", weight)
            try:
                weights.append(float(weight))
            except (TypeError, ValueError):
                raise BadInput(f"the weight of {source!r}, {target!r} is {weight!r}, which is not a number; "
                               "weight=None passes over it") from None
        self._hold_links(name, kind, nodes, [places[link[0]] for link in links], [places[link[1]] for link in links],
                         weights)

    def _hold_links(self, name: str, kind: _core.GraphKind, nodes: Iterable[Hashable], sources: Any, targets: Any,
                    weights: Any) -> None:
        self._request.hold_graph(name, kind, [self.labels.add(node) for node in nodes], vector_of(sources, np.intc),
                                 vector_of(targets, np.intc), vector_of(weights))

    def _weights_in(self, attributes: Sequence[Mapping[Hashable, Any]]) -> list[Any]:
        """Of edges with these attributes."""
        weights = [None if self._weight is None else of_edge.get(self._weight) for of_edge in attributes]
        weighted = sum(weight is not None for weight in weights)
        if weights and not weighted and self._weight is not None:
            if self._is_weight_named:
                raise BadInput(f"no edge has an attribute called {self._weight!r}")
            if others := numeric_attributes(attributes):
                self._take_note(f"every edge counts as 1, although they have {', '.join(map(repr, others))}; "
                                f"weight={others[0]!r} takes that as the weight, and weight=None silences this")
        if not self._is_weight_named and any(weight not in (None, 1) for weight in weights):
            self._take_note(f"the attribute {self._weight!r} is the weight; weight=None drops it")
        if 0 < weighted < len(weights):
            self._take_note(f"edges without a weight, which count as 1: {len(weights) - weighted}")
        return [1 if weight is None else weight for weight in weights]

    def _add_up_parallel_edges(self) -> None:
        """As NetworkX's own adjacency matrix does."""
        if self._keywords.get("repeats") is None:
            self._keywords["repeats"] = "sum"

    def _enter_networkx(self, graph: Any, name: str) -> None:
        edges = list(graph.edges(data=True))
        weights = self._weights_in([attributes for _, _, attributes in edges])
        links = [(a, b, weight) for (a, b, _), weight in zip(edges, weights)]
        if graph.is_multigraph():
            self._add_up_parallel_edges()
        kind = _core.GraphKind.directed if graph.is_directed() else _core.GraphKind.undirected
        self._hold(name, kind, list(graph), links)

    def _enter_tuples(self, tuples: Any, name: str) -> None:
        rows, view = rows_of(tuples), edge_view_kind(tuples)
        if "Multi" in view:
            self._add_up_parallel_edges()
        if view.startswith(("In", "Out")) and self._keywords.get("directed") is None:
            self._take_note("these edges are taken without their direction; give the graph itself, or directed=True")
        if isinstance(tuples, (list, tuple)) and may_be_matrix(rows):
            if not are_sound_links(rows, bool(self._keywords.get("directed"))):
                self._take_note("the tuples are taken as the rows of an adjacency matrix")
                return self._enter_array(rows, name)
            self._take_note("the tuples are taken as links; give an adjacency matrix as an array")
        if not view and self._weight is not None and ends_with_keys(rows):
            raise BadInput("the third entries look like the keys of a multigraph's edges, and not like weights; "
                           "give the graph itself")
        self._enter_pairs(rows, name)

    def _enter_pairs(self, rows: Rows, name: str) -> None:
        if any(len(row) not in (2, 3) for row in rows):
            raise BadInput("each link of a list is (source, target) or (source, target, weight)")
        nodes = list(dict.fromkeys(end for row in rows for end in row[:2]))
        weights = [1 if len(row) == 2 or self._weight is None else row[2] for row in rows]
        # NetworkX lists the attributes of an edge there.
        places = [place for place, weight in enumerate(weights) if isinstance(weight, dict)]
        for place, weight in zip(places, self._weights_in([weights[place] for place in places])):
            weights[place] = weight
        links = [(row[0], row[1], weight) for row, weight in zip(rows, weights)]
        self._hold(name, _core.GraphKind.pairs, nodes, links)

    def _enter_table(self, table: Any, name: str) -> None:
        if (order := columns_by_row(table)) is not None:
            matrix = table.iloc[:, order].to_numpy()
            may_be_links = is_instance(table.index, "pandas", "RangeIndex") and len(table) in (2, 3)
            if may_be_links and set(table.index) == set(table.columns):
                raise BadInput(AMBIGUOUS_ROWS)
            if not (may_be_links and np.any(np.diag(matrix))):
                return self._enter_array(matrix, name, list(table.index))
        # Which columns are the ends is for the library to find, so every cell may be a label.
        table = with_index_as_columns(table).infer_objects()
        for column in table.columns:
            if table[column].dtype.kind in "OSU":
                table[column] = table[column].astype(object).map(self.labels.add, na_action="ignore").astype(object)
        has_names = all(isinstance(column, str) for column in table.columns)
        self._keywords.setdefault("header", has_names)
        self._request.hold_text(name, text_of_table(table, has_names))

    def _enter_sparse(self, matrix: Any, name: str) -> None:
        entries = matrix.tocoo(copy=True)
        refuse_time("a matrix", entries.data)
        entries.sum_duplicates()
        self._hold_matrix(name, entries.shape, entries.row, entries.col, entries.data)

    def _enter_array(self, matrix: Any, name: str, nodes: Sequence[Hashable] = ()) -> None:
        try:
            array = np.asarray(matrix.filled(0) if is_instance(matrix, "numpy.ma", "MaskedArray") else matrix)
            refuse_time("a matrix", array)
            array = array if array.dtype.kind == "c" else array.astype(float)
        except BadInput:
            raise
        except (TypeError, ValueError):
            raise BadInput("a matrix must hold numbers, in rows of one length") from None
        refuse_if_also_links(array)
        rows, columns = np.nonzero(array) if array.ndim == 2 else ((), ())
        self._hold_matrix(name, array.shape, rows, columns, array[array != 0], nodes)

    def _hold_matrix(self, name: str, shape: tuple[int, ...], rows: Any, columns: Any, values: Any,
                     nodes: Sequence[Hashable] = ()) -> None:
        if len(shape) != 2 or shape[0] != shape[1] or values.dtype.kind == "c":
            raise BadInput(f"an adjacency matrix is square and real, and this one is {shape} of {values.dtype}; "
                           "give links as a list of tuples or a pandas table")
        self._hold_links(name, _core.GraphKind.matrix, nodes or range(shape[0]), rows, columns, values)
