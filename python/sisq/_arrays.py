"""NumPy's arrays on their way to the compiled module and back. It knows them by the buffer protocol alone."""
import datetime
from typing import Any

import numpy as np
import numpy.typing as npt

from ._errors import BadInput


def is_time(value: object) -> bool:
    """NumPy would turn these into numbers of its own unit, such as nanoseconds."""
    if isinstance(value, (np.ndarray, np.generic)):
        return value.dtype.kind in "mM" or (value.dtype.kind == "O" and any(map(is_time, np.ravel(value))))
    return isinstance(value, (datetime.date, datetime.timedelta))


def refuse_time(name: str, value: object) -> None:
    if is_time(value):
        raise BadInput(f"{name} takes times as numbers, in the unit of the rates, such as (t - t0) / Timedelta('1D')")


def vector_of(values: npt.ArrayLike, kind: npt.DTypeLike = np.float64) -> npt.NDArray[Any]:
    """Without gaps between its entries. It is no copy if `values` is such a vector."""
    return np.require(values, kind, ["C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"]).reshape(-1)


def check_exchange(sample: Any) -> None:
    """`sample` is a state of the compiled module with the entries 1, 2 and 3."""
    if np.asarray(sample).tolist() != [1, 2, 3]:
        raise ImportError(f"NumPy {np.__version__} misreads the arrays of sisq's compiled module; build sisq again")
