"""Expands a grid of settings into the variants of a scene that a sweep runs."""

import contextlib
import functools
import itertools
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .._errors import PliantError, ServerError
from .._server import Server, to_json
from ._table import Result
from ._variant import Variant, fingerprint

MOST_VARIANTS = 100_000


def _distinct(name: str, values: Iterable[object]) -> list[Any]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise PliantError(f"{name}: wanted a list of values; got {values!r:.60}.")
    texts = dict.fromkeys(to_json(each) for each in itertools.islice(values, MOST_VARIANTS + 1))
    if not texts:
        raise PliantError(f"{name}: wanted at least one value.")
    return [json.loads(text) for text in texts]


def combinations(grid: Mapping[str, Iterable[object]], seeds: Iterable[int] | None) -> list[Result]:
    """A pending result for each combination of values and seed. Repeated values count once."""
    axes = [_distinct(path, values) for path, values in grid.items()]
    axes.append([None] if seeds is None else _distinct("seeds", seeds))
    if seeds is not None and not all(type(seed) is int and 0 <= seed < 2**32 for seed in axes[-1]):
        raise PliantError(f"seeds: wanted whole numbers from 0 to {2**32 - 1}.")
    if math.prod(map(len, axes)) > MOST_VARIANTS:
        raise PliantError(f"A sweep has at most {MOST_VARIANTS:,} variants. Use fewer values.")
    return [
        Result(dict(zip(grid, values, strict=True)), seed)
        for *values, seed in itertools.product(*axes)
    ]


def variants(
    results: Sequence[Result], command: str, scene: str, flags: Sequence[str]
) -> list[Variant | str]:
    """For each result, the variant that gives it, or why its scene cannot be read."""
    if any(flag.split("=")[0] in ("--set", "--seed", "--out") for flag in flags):
        raise PliantError("The sweep gives --set, --seed and --out itself. Use its own options.")
    if not any(flag.split("=")[0] in ("--threads", "--backend") for flag in flags):
        flags = [*flags, "--threads=1"]
    with contextlib.closing(Server()) as server:

        @functools.cache
        def remembered(changes: str) -> str:
            return fingerprint(server, scene, json.loads(changes))

        def variant(result: Result) -> Variant | str:
            own = (*flags, *([] if result.seed is None else [f"--seed={result.seed}"]))
            try:
                content = remembered(to_json(result.changes))
                return Variant(command, scene, result.changes, own, content)
            except ServerError:
                raise
            except PliantError as error:
                return str(error)

        return [variant(result) for result in results]
