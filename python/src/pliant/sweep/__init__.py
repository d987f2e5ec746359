"""Runs many variants of a scene file on Dask, and sums them up in one table."""

from ._cluster import sweep
from ._table import Result

__all__ = ["Result", "sweep"]
