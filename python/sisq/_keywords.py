"""Turns the keywords of a call into the options and the inputs of a driver."""
import csv
import io
import logging
import numbers
import os
from typing import Any, Iterable, Mapping, NamedTuple, Sized

import numpy as np

from . import _core
from ._arrays import refuse_time, vector_of
from ._errors import BadInput, in_python_words
from ._graphs import GraphSource, is_instance, is_path, text_of_table, with_index_as_columns
from ._results import Result, Results

LOGGER = logging.getLogger("sisq")
PER_NODE_RATES = ("delta", "epsilon")


class Option(NamedTuple):
    name: str
    """Without its hyphen."""
    value: str
    """As in the driver's help: LIST, FILE or use|ignore, and empty for one that stands alone."""
    meaning: str
    section: str

    @property
    def takes_labels(self) -> bool:
        return "LABEL" in self.value

    @property
    def choices(self) -> list[str]:
        return [word for word in self.value.split("|") if "|" in self.value and word.islower()]


def options_of(program: _core.Program) -> dict[str, Option]:
    return {name[1:]: Option(name[1:], *rest) for name, *rest in program.options()}


def log_note(note: str) -> None:
    """What was read as expected is information. All else may change what a result means."""
    is_routine = (": read as " in note and "with weights" not in note) or "<graph>: the links begin after" in note
    LOGGER.log(logging.INFO if is_routine else logging.WARNING, "%s", in_python_words(note))


def is_several(value: object) -> bool:
    return isinstance(value, Iterable) and not is_path(value) and getattr(value, "ndim", 1) > 0


def is_mapping(value: object) -> bool:
    return isinstance(value, Mapping) or is_instance(value, "pandas", "Series")


def text_of_value(name: str, value: Any) -> str:
    """Numbers keep all their digits."""
    refuse_time(name, value)
    if isinstance(value, (np.ndarray, np.generic)) and value.ndim == 0:
        value = value.item()
    if is_path(value):
        return os.fsdecode(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Real):
        return str(value) if isinstance(value, numbers.Integral) else repr(float(value))
    if not is_several(value) or isinstance(value, Mapping):
        raise BadInput(f"{name} cannot be a {type(value).__name__}")
    return ",".join(text_of_value(name, item) for item in value)


def text_of_rows(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(rows)
    return text.getvalue()


class Call:
    """The request that some keywords make. A keyword that is None is not given."""

    def __init__(self, options: Mapping[str, Option], graph: object, keywords: dict[str, Any]) -> None:
        self.request = _core.Request()
        self._options = options
        self._graphs = GraphSource(self.request, keywords, log_note)
        self.labels = self._graphs.labels
        keywords["graph"] = self._graphs.enter(graph, "<graph>")
        self._gather_node_rates(keywords)
        if isinstance(keywords.get("immune"), Sized) and len(keywords["immune"]) == 0:
            del keywords["immune"]
        if isinstance(keywords.get("start"), Results) or isinstance(keywords.get("start_state"), Results):
            raise BadInput("the start is one result, and this is a sequence of them; pick one, as in results[0]")
        if isinstance(keywords.get("start"), Result):
            if keywords.get("start_state") is not None:
                raise BadInput("give only one of start, start_count and start_state")
            keywords["start_state"] = keywords.pop("start")
        texts = {name: self._text_of(name, value) for name, value in list(keywords.items()) if value is not None}
        for name, text in sorted(texts.items()):
            if not name.isidentifier() or not name.isascii() or "\0" in text:
                raise BadInput(f"unknown keyword {name!r}" if "\0" not in text else f"{name} holds a null character")
            if not text:
                raise BadInput(f"{name} is empty")
            self.request.set_option("-" + name, os.fsencode(text))

    def _gather_node_rates(self, keywords: dict[str, Any]) -> None:
        rates = {name: dict(keywords.pop(name)) for name in PER_NODE_RATES if is_mapping(keywords.get(name))}
        for name in PER_NODE_RATES:
            if is_several(keywords.get(name)):
                raise BadInput(f"{name} is one number, or a dict with one for each node")
        if rates and keywords.get("node_rates") is not None:
            raise BadInput(f"give the nodes' rates in node_rates or in {' and '.join(rates)}, not in both")
        if is_mapping(keywords.get("node_rates")):
            for node, given in dict(keywords.pop("node_rates")).items():
                named = given if is_mapping(given) else dict(zip(PER_NODE_RATES, np.atleast_1d(given)))
                if set(named) - set(PER_NODE_RATES) or (not is_mapping(given) and np.size(given) > 2):
                    raise BadInput("node_rates gives each node a delta, or a pair (delta, epsilon)")
                for name, rate in named.items():
                    rates.setdefault(name, {})[node] = rate
        if nodes := list(dict.fromkeys(node for of_node in rates.values() for node in of_node)):
            # A node that one dict leaves out has the usual rate, which is what an empty cell means.
            rows = [[self.labels.text_of(node), *(text_of_value(name, of_node.get(node, ""))
                                                  for name, of_node in rates.items())] for node in nodes]
            self.request.hold_text("<node_rates>", text_of_rows([["node", *rates], *rows]))
            keywords["node_rates"] = "<node_rates>"

    def _text_of(self, name: str, value: Any) -> str:
        option = self._options.get(name, Option(name, "", "", ""))
        if option.takes_labels:
            return self._text_of_nodes(option, value)
        if name == "start_state" and not is_path(value):
            return self._hold_state(value)
        if option.value == "FILE" and not is_path(value) and not name.startswith(("save_", "output", "checkpoint")):
            return self._hold_table(name, value)
        return text_of_value(name, value)

    def _text_of_nodes(self, option: Option, value: Any) -> str:
        if isinstance(value, str) and value not in self.labels:
            return value
        nodes = [value] if value in self.labels or not is_several(value) else value
        if isinstance(nodes, dict):
            raise BadInput(f"{option.name} lists nodes, and cannot be a dict")
        nodes = nodes if isinstance(nodes, (set, frozenset)) else list(nodes)
        if any(isinstance(node, (bool, np.bool_)) for node in nodes):
            raise BadInput(f"{option.name} lists nodes, and cannot be a mask of True and False")
        texts = [self.labels.text_of(node) for node in nodes]
        return text_of_rows([sorted(texts) if isinstance(nodes, (set, frozenset)) else texts]).strip()

    def _hold_state(self, value: Any) -> str:
        labels: list[str] = []
        if isinstance(value, Result):
            labels = [self.labels.text_of(node) for node in value.labels]
            value = value.last_state()
        try:
            state = np.asarray(value, dtype=float)
        except (TypeError, ValueError):
            raise BadInput("start_state is a file, a result, or a vector of 2^N probabilities") from None
        if state.ndim != 1:
            raise BadInput("start_state is one vector of 2^N probabilities, such as result.state[-1]")
        self.request.hold_state("<start_state>", vector_of(state), labels)
        return "<start_state>"

    def _hold_table(self, name: str, table: Any) -> str:
        """A pandas table, or a dict of columns. A column may be called by a node, and one of graphs may hold any."""
        if not isinstance(table, Mapping) and not is_instance(table, "pandas", "DataFrame"):
            raise BadInput(f"{name} is a file, a pandas table or a dict of columns, not a {type(table).__name__}")
        if is_instance(table, "pandas", "DataFrame"):
            table = with_index_as_columns(table)
        if name == "node_rates":
            self.request.hold_text(f"<{name}>", text_of_table(table))
            return f"<{name}>"
        if any(isinstance(cells, Mapping) for _, cells in table.items()):
            raise BadInput(f"a column of {name} is a list, not a dict; give the pandas table itself")
        columns = {self.labels.text_of(key): list(cells if is_several(cells) else np.atleast_1d(cells))
                   for key, cells in table.items()}
        if len({len(cells) for cells in columns.values()}) != 1:
            raise BadInput(f"the columns of {name} must have one length")
        for heading, cells in columns.items():
            for row, cell in enumerate(cells):
                if cell is None or type(cell).__name__ == "NAType" or (isinstance(cell, float) and np.isnan(cell)):
                    cells[row] = ""
                elif heading == "graph" and name == "schedule":
                    cells[row] = os.fsdecode(self._graphs.enter(cell, f"<graph {row + 1} of {name}>"))
                else:
                    cells[row] = text_of_value(name, cell)
        self.request.hold_text(f"<{name}>", text_of_rows([list(columns), *zip(*columns.values())]))
        return f"<{name}>"
