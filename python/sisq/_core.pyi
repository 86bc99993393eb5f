"""The compiled module; its source is in python/module."""
from typing import Callable, ClassVar, Optional, Sequence

import numpy as np
import numpy.typing as npt

version: str

Floats = npt.NDArray[np.float64]

class State:
    """Lends its entries to np.asarray()."""

class GraphKind:
    undirected: ClassVar[GraphKind]
    directed: ClassVar[GraphKind]
    matrix: ClassVar[GraphKind]
    pairs: ClassVar[GraphKind]

class Request:
    def set_option(self, name: str, value: bytes) -> None: ...
    def hold_text(self, name: str, text: str) -> None: ...
    def hold_graph(self, name: str, kind: GraphKind, labels: Sequence[str], sources: npt.NDArray[np.intc],
                   targets: npt.NDArray[np.intc], weights: Floats) -> None: ...
    def hold_state(self, name: str, values: Floats, labels: Sequence[str]) -> None: ...

class Program:
    name: str
    description: str
    def options(self) -> list[tuple[str, str, str, str]]:
        """The name, the kind of value, the meaning and the section of each."""
    def run(self, request: Request, communicator: Optional[int], take_note: Callable[[bytes], None],
            show_line: Callable[[str], None], rewrites_line: bool
            ) -> tuple[bytes, list[list[State]], Optional[tuple[int, bytes]]]:
        """The JSON of the finished runs, their states, and the status and the message of a failure."""

class Generator:
    labels: list[str]
    notes: list[str]
    def __init__(self, request: Request) -> None: ...
    def size(self) -> int: ...
    def multiply(self, x: Floats, y: Floats, transposed: bool) -> None: ...
    def most_entries(self) -> int: ...
    def compress_rows(self, values: Floats, columns: npt.NDArray[np.int64], starts: npt.NDArray[np.int64]) -> None: ...

sample_state: State
programs: list[Program]
generator_program: Program
