"""The results of a sweep, and their table."""

import csv
import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from .._server import to_json

#: What the table already says in other columns.
REPEATED = ("result.version", "result.folder")


@dataclass(frozen=True)
class Result:
    """The settings and the outcome of one variant."""

    #: The fields of the scene that it changed, by path.
    changes: dict[str, Any]
    seed: int | None
    #: "kept" is a result of an earlier sweep; "pending" is left by an interrupted one.
    status: Literal["done", "kept", "failed", "pending"] = "pending"
    #: Where its files are, unless it has none.
    folder: Path | None = None
    #: The contents of its result.json.
    values: dict[str, Any] = field(default_factory=dict)
    error: str | None = None


def _figures(value: object, path: str) -> Iterator[tuple[str, object]]:
    """The single values and the vectors in a result. Longer lists stay in result.json."""
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _figures(inner, f"{path}.{name}")
    elif not isinstance(value, list):
        yield path, value
    elif len(value) <= 3 and all(isinstance(each, int | float) for each in value):
        yield from ((f"{path}[{axis}]", each) for axis, each in enumerate(value))


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else json.dumps(json.loads(to_json(value)), ensure_ascii=False)
    # A spreadsheet would run this as a formula.
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value


def write_table(results: Sequence[Result], out: Path, scratch: Path) -> None:
    """Replaces summary.csv atomically. It has a row for each variant, in the order asked for."""
    rows: list[dict[str, object]] = [
        {
            "version": 1,
            "status": result.status,
            "seed": result.seed,
            **{f"set.{path}": value for path, value in result.changes.items()},
            "folder": result.folder and result.folder.relative_to(out).as_posix(),
            "error": result.error,
            **dict(_figures(result.values, "result")),
        }
        for result in results
    ]
    columns = list({name: None for row in rows for name in row if name not in REPEATED})
    partial = scratch / "summary.csv"
    with open(partial, "w", newline="", encoding="utf-8", errors="replace") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows([_cell(row.get(name)) for name in columns] for row in rows)
    os.replace(partial, out / "summary.csv")
