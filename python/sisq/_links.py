"""What a collection of tuples stands for: links, the edges of NetworkX, or the rows of a matrix."""
import collections
import numbers
from typing import Any, Collection, Hashable, Iterable, Mapping, Sequence

import numpy as np
import numpy.typing as npt

Rows = Sequence[tuple[Any, ...]]


def is_list_of_links(value: object) -> bool:
    return (isinstance(value, Collection) and not isinstance(value, np.ndarray) and len(value) > 0
            and all(isinstance(row, tuple) for row in value))


def edge_view_kind(value: object) -> str:
    """The class of a view such as G.edges, which says whether G is directed and a multigraph; else empty."""
    return type(value).__name__ if type(value).__module__.startswith("networkx.") else ""


def rows_of(links: Any) -> Rows:
    """The keys of a multigraph's view are left out, and those of a dict are the ends."""
    if isinstance(links, dict):
        return [(*ends, weight) for ends, weight in links.items()]
    if "Multi" not in edge_view_kind(links):
        return list(links)
    if callable(links):
        return list(links(data=True))
    return [(*row[:2], *row[3:]) for row in links] if links.keys else list(links)


def ends_with_keys(rows: Rows) -> bool:
    """Whether the third entries count the links of each pair from 0, as in list(multigraph.edges)."""
    if not all(len(row) == 3 and isinstance(row[2], numbers.Integral) for row in rows):
        return False
    keys = collections.defaultdict(list)
    for source, target, key in rows:
        keys[source, target].append(key)
    return all(sorted(of_pair) == list(range(len(of_pair))) for of_pair in keys.values())


def may_be_matrix(rows: Rows) -> bool:
    if not all(len(row) == len(rows) and all(isinstance(cell, numbers.Real) for cell in row) for row in rows):
        return False
    array: npt.NDArray[Any] = np.array(rows)
    return len(rows) not in (2, 3) or not np.any(np.diag(array)) or bool(np.all(array == array.T))


def are_sound_links(rows: Rows, directed: bool) -> bool:
    """Of rows of numbers: each joins two whole numbers, once, and with a weight."""
    pairs = {row[:2] if directed else frozenset(row[:2]) for row in rows}
    return len(pairs) == len(rows) and all(
        len(row) in (2, 3) and row[0] != row[1] and row[0] % 1 == row[1] % 1 == 0 and 0 not in row[2:] for row in rows)


def numeric_attributes(attributes: Iterable[Mapping[Hashable, Any]]) -> list[Hashable]:
    """The names of those that could be a weight."""
    return list(dict.fromkeys(name for of_edge in attributes for name, value in of_edge.items()
                              if isinstance(value, numbers.Real) and value != 1))
