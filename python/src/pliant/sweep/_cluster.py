"""Hands variants to Dask, and gathers what they give."""

import contextlib
import json
import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import distributed
from dask.system import CPU_COUNT

from .._errors import PliantError
from ._plan import combinations, variants
from ._table import Result, write_table
from ._variant import RESULT, Variant

#: Dask has few type annotations.
_dask: Any = distributed


@contextlib.contextmanager
def _connect(scheduler: str | distributed.Client | None, workers: int) -> Iterator[Any]:
    if isinstance(scheduler, distributed.Client):
        yield scheduler
        return
    with contextlib.ExitStack() as stack:
        address = scheduler or stack.enter_context(
            _dask.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                # Without a dashboard there is still a server of health checks, at this address.
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = _dask.Client(address, timeout=30, set_as_default=False)
        except (OSError, ValueError) as error:
            raise PliantError(f"Cannot reach the scheduler {scheduler!r}: {error}.") from None
        yield stack.enter_context(client)


def _stored(folder: Path) -> dict[str, Any] | None:
    try:
        values = json.loads((folder / RESULT).read_bytes())
    except (FileNotFoundError, ValueError):
        return None
    return values if isinstance(values, dict) else None


def sweep(
    command: Literal["simulate", "optimize"],
    scene: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] = "out/sweep",
    grid: Mapping[str, Iterable[object]] | None = None,
    seeds: Iterable[int] | None = None,
    flags: Sequence[str] = (),
    workers: int | None = None,
    scheduler: str | distributed.Client | None = None,
    on_result: Callable[[Result], object] | None = None,
) -> list[Result]:
    """Runs `pliant COMMAND SCENE FLAGS` for each combination of `grid`'s values and of `seeds`.

    `grid` maps paths in the scene file to lists of values. Each variant gets a folder in
    `out`/variants, and a row in `out`/summary.csv. One that is already there is not run again, and
    one that fails does not stop the rest. `scheduler` is Dask's, by address or client; without it,
    `workers` local processes are started, by default one for each core.
    """
    if command not in ("simulate", "optimize"):
        raise PliantError(f'command: wanted "simulate" or "optimize"; got {command!r}.')
    if workers is not None and (scheduler or not 1 <= workers <= 1024):
        raise PliantError("workers: wanted a number from 1 to 1024, and only without a scheduler.")
    if isinstance(flags, str):
        raise PliantError('flags: wanted a list, such as ["--iterations", "20"].')
    if not os.path.isfile(scene):
        raise PliantError(f"There is no scene file at {os.fspath(scene)!r}.")
    results, root = combinations(grid or {}, seeds), Path(out).resolve()
    planned = variants(results, command, os.path.abspath(scene), flags)
    try:
        (root / "variants").mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".partial-", dir=root))
    except OSError as error:
        raise PliantError(f"Cannot write to {str(root)!r}: {error.strerror}.") from None

    def settle(index: int, **outcome: Any) -> None:
        results[index] = replace(results[index], **outcome)
        if on_result:
            on_result(results[index])

    try:
        waiting: list[tuple[int, Variant, Path]] = []
        for index, variant in enumerate(planned):
            if isinstance(variant, str):
                settle(index, status="failed", error=variant)
            elif (values := _stored(folder := root / "variants" / variant.key)) is not None:
                settle(index, status="kept", folder=folder, values=values)
            else:
                # A folder without a readable result has been damaged since it was written.
                shutil.rmtree(folder, ignore_errors=True)
                waiting.append((index, variant, folder))
        if waiting:
            with _connect(scheduler, min(workers or CPU_COUNT, len(waiting))) as client:
                _gather(client, waiting, scratch, settle)
    finally:
        write_table(results, root, scratch)
        shutil.rmtree(scratch, ignore_errors=True)
    return results


def _gather(
    client: Any,
    waiting: list[tuple[int, Variant, Path]],
    scratch: Path,
    settle: Callable[..., None],
) -> None:
    """Runs the variants on Dask, which gives a dead worker's variant to another.

    Whether a variant has finished is known from its folder, not from Dask.
    """
    futures = {
        client.submit(variant.run, folder, scratch, pure=False): (index, folder)
        for index, variant, folder in waiting
    }
    try:
        for future in _dask.as_completed(list(futures), loop=client.loop):
            index, folder = futures.pop(future)
            values = _stored(folder)
            if values is None:
                try:
                    error = future.result()
                except Exception as lost:  # noqa: BLE001 (one failure must not stop the rest)
                    error = f"{type(lost).__name__}: {lost}"
                unseen = f"{str(folder)!r} is missing. Use a folder that the workers share."
                if (values := _stored(folder)) is None:
                    settle(index, status="failed", error=error or unseen)
            if values is not None:
                settle(index, status="done", folder=folder, values=values)
            future.release()
    finally:
        client.cancel(list(futures))
