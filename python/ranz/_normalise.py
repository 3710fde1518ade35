"""Counts to frequencies, for those who build their own coders."""

from collections.abc import Iterable, Mapping
from typing import Any, SupportsIndex, TypeVar, overload

from . import _native

_Symbol = TypeVar("_Symbol")

NORMALISERS: tuple[str, ...] = tuple(_native.normalisers())
"""The names of the methods, the optimal one first."""


@overload
def normalise(  # type: ignore[overload-overlap]  # A mapping is also an iterable, of its keys.
    counts: Mapping[_Symbol, SupportsIndex], total: int = 4096, method: str = "optimal"
) -> dict[_Symbol, int]: ...
@overload
def normalise(
    counts: Iterable[SupportsIndex], total: int = 4096, method: str = "optimal"
) -> list[int]: ...
def normalise(
    counts: Iterable[Any], total: int = 4096, method: str = "optimal"
) -> list[int] | dict[Any, int]:
    """Return frequencies that sum to total: at least 1 for each count above 0, and else 0.

    The optimal method gives the table of least Kullback-Leibler divergence, by the algorithm of
    Kamila Szewczyk's "Linear KL-Optimal Frequency Normalisation". The other NORMALISERS are the
    heuristics of other coders. A mapping, such as a Counter, gives a dict with the same keys.

    Raise ValueError if every count is 0, if total is below the number that are not, or if a
    heuristic has no table for them.

    >>> normalise([10, 3, 0, 3], total=8)
    [5, 2, 0, 1]
    """
    if isinstance(counts, Mapping):
        return dict(zip(counts, _native.normalise(counts.values(), total, method), strict=True))
    return _native.normalise(counts, total, method)
