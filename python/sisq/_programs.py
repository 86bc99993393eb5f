"""One function for each driver that the compiled module holds."""
import inspect
import json
import sys
import textwrap
from typing import Any, Callable, Mapping, Optional, Union

import numpy as np

from . import _core
from ._arrays import check_exchange
from ._errors import OPTION_VALUES, BadInput, Error, error_of, in_python_words
from ._keywords import LOGGER, Call, Option, is_several, log_note, options_of
from ._results import Result, Results

Function = Callable[..., Union[Result, Results]]

VERSION = _core.version
RATES_SECTION = "The rates"
OWN_KEYWORDS = {
    "weight": "the edge attribute or column that holds the weight, or None for none (weight)",
    "comm": "the mpi4py communicator whose ranks all make this call (all ranks)",
}
GRAPH_MEANING = ("a NetworkX graph, a NumPy or SciPy matrix in which the row infects the column, a pandas table of "
                 "links, a list of tuples, a file, or a family such as \"ring:12\"")


class ProgressLine:
    """Rewrites one line in a terminal or a notebook. Elsewhere progress is logged."""

    def __init__(self) -> None:
        stream = sys.stderr
        self.is_live = stream is not None and (stream.isatty() or type(stream).__module__.startswith("ipykernel"))
        self._width = 0

    def __call__(self, line: str) -> None:
        if not self.is_live:
            return LOGGER.info("%s", line)
        print("\r" + line.ljust(self._width), end="" if line else "\r", file=sys.stderr, flush=True)
        self._width = len(line)


def handle_of(comm: Any) -> Optional[int]:
    if comm is not None and not (hasattr(comm, "py2f") and hasattr(comm, "Get_size") and comm):
        raise BadInput("comm must be a communicator of mpi4py")
    return None if comm is None else int(comm.py2f())


def run(program: _core.Program, options: Mapping[str, Option], graph: object,
        keywords: dict[str, Any]) -> Union[Result, Results]:
    comm = handle_of(keywords.pop("comm", None))
    is_list = keywords.get("sweep") is not None or any(
        options[name][1::2] == ("LIST", RATES_SECTION) and is_several(keywords[name])
        for name in keywords.keys() & options)
    call = Call(options, graph, keywords)
    progress = ProgressLine()
    text, states, failure = program.run(call.request, comm, lambda note: log_note(note.decode(errors="replace")),
                                        progress, progress.is_live)
    arrays = [[np.asarray(state) for state in of_run] for of_run in states]
    results = Results(json.loads(text), call.labels, arrays) if text else None
    if failure is not None or results is None:
        error = error_of(*failure) if failure else Error("the driver gave no result")
        if isinstance(error, Error):
            error.finished = results
        raise error
    return results if is_list or len(results) > 1 else results[0]


def docstring_of(program: _core.Program, options: Mapping[str, Option]) -> str:
    about = "\n".join(line for line in program.description.splitlines() if not line.startswith("  sisq-")).strip()
    meanings = {"graph": GRAPH_MEANING}
    for option in options.values():
        kinds = " or ".join(map(repr, option.choices)) if not option.takes_labels else ""
        meanings.setdefault(option.name, f"{kinds}: " * bool(kinds) + in_python_words(option.meaning))
    entries = "\n".join(f"{name}\n" + textwrap.fill(meaning, 100, initial_indent="    ", subsequent_indent="    ")
                        for name, meaning in {**meanings, **OWN_KEYWORDS}.items())
    return (f"{in_python_words(about[0].upper() + about[1:])}\n\n"
            "Returns a Result, or Results for a list of rates or a sweep. Defaults stand in brackets. delta and\n"
            "epsilon may be dicts by node, and PETSc's options such as ksp_type are keywords too.\n\n"
            f"Parameters\n----------\n{entries}\n")


def function_of(program: _core.Program) -> Function:
    options = OPTIONS[program.name]

    def function(graph: object, **keywords: Any) -> Union[Result, Results]:
        return run(program, options, graph, keywords)

    function.__name__ = function.__qualname__ = program.name.removeprefix("sisq-")
    function.__module__ = "sisq"
    function.__doc__ = docstring_of(program, options)
    Parameter = inspect.Parameter
    named = [Parameter(name, Parameter.KEYWORD_ONLY, default=None) for name in [*options, "comm"] if name != "graph"]
    setattr(function, "__signature__", inspect.Signature([
        Parameter("graph", Parameter.POSITIONAL_OR_KEYWORD),
        Parameter("weight", Parameter.KEYWORD_ONLY, default="weight"),
        *named, Parameter("solver_options", Parameter.VAR_KEYWORD)]))
    return function


check_exchange(_core.sample_state)
OPTIONS = {program.name: options_of(program) for program in _core.programs}
for known in (option for options in OPTIONS.values() for option in options.values()):
    OPTION_VALUES.setdefault(known.name, set()).update(known.choices if known.value else [""])
OPTION_VALUES["options_file"] = set()
FUNCTIONS = {function.__name__: function for function in map(function_of, _core.programs)}
