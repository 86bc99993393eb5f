"""The generator as an operator for SciPy's solvers."""
from typing import Any

import numpy as np
import numpy.typing as npt
import scipy.sparse
from scipy.sparse.linalg import LinearOperator

from . import _core
from ._arrays import vector_of
from ._keywords import Call, log_note, options_of
from ._labels import StateIndex

OPTIONS = options_of(_core.generator_program)


class Generator(LinearOperator, StateIndex):  # type: ignore[misc]
    """Q, with the rate from state r to state c at (r, c)."""

    def __init__(self, graph: object, keywords: dict[str, Any]) -> None:
        call = Call(OPTIONS, graph, keywords)
        self._kernel = _core.Generator(call.request)
        self.labels = call.labels.nodes_of(self._kernel.labels)
        for note in self._kernel.notes:
            log_note(note)
        super().__init__(np.dtype(float), (self._kernel.size(), self._kernel.size()))

    def _multiply(self, x: npt.NDArray[Any], transposed: bool) -> npt.NDArray[Any]:
        if np.iscomplexobj(x):
            return np.asarray(self._multiply(x.real, transposed) + 1j * self._multiply(x.imag, transposed))
        product = np.empty(self.shape[0])
        self._kernel.multiply(vector_of(x), product, transposed)
        return product

    def _matvec(self, x: npt.NDArray[Any]) -> npt.NDArray[Any]:
        return self._multiply(x, False)

    def _rmatvec(self, x: npt.NDArray[Any]) -> npt.NDArray[Any]:
        return self._multiply(x, True)

    def tocsr(self) -> scipy.sparse.csr_matrix:
        """Q with its entries stored, about 12 (N + 1) bytes for each state."""
        # NumPy's pages take no memory until they are written.
        most = self._kernel.most_entries()
        values, columns, starts = np.empty(most), np.empty(most, np.int64), np.empty(self.shape[0] + 1, np.int64)
        self._kernel.compress_rows(values, columns, starts)
        matrix = scipy.sparse.csr_matrix((values[:starts[-1]], columns[:starts[-1]], starts), self.shape)
        matrix.eliminate_zeros()
        matrix.sort_indices()
        return matrix
