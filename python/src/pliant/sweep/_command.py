"""The command line of sweeps."""

import argparse
import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any

from .._errors import PliantError
from ._cluster import sweep
from ._table import Result


def _assignment(text: str) -> tuple[str, Any]:
    path, equals, value = text.partition("=")
    if not (path and equals):
        raise argparse.ArgumentTypeError(f"wanted PATH=VALUE; got {text!r}")
    try:
        return path, json.loads(value)
    except ValueError:
        return path, value


def _axis(text: str) -> tuple[str, list[Any]]:
    path, values = _assignment(text)
    if not isinstance(values, list):
        raise argparse.ArgumentTypeError(f"wanted a JSON list, as 'damping=[0, 2]'; got {text!r}")
    return path, values


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pliant-sweep",
        description="Runs a scene file for each combination of values and seeds, on Dask.",
        epilog='Flags after "--" go to the command, as in "-- --iterations 20". The exit code is 1 '
        "if any variant failed.",
    )
    add = parser.add_argument
    add("command", choices=["simulate", "optimize"])
    add("scene", help="a scene file")
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add("--grid", type=_axis, metavar="PATH=LIST", help="a field's values, in JSON", **repeated)
    add("--set", type=_assignment, metavar="PATH=VALUE", help="one value for all", **repeated)
    add("--seeds", type=int, nargs="+", metavar="N", help="the seeds to run each variant with")
    add("--out", default="out/sweep", metavar="DIR", help="where to write (default: out/sweep)")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--workers", type=int, metavar="N", help="local workers (default: one for each core)")
    where("--scheduler", metavar="ADDRESS", help="a running Dask scheduler, as tcp://HOST:8786")
    return parser


def _say(result: Result) -> None:
    name = json.dumps(result.changes | ({} if result.seed is None else {"seed": result.seed}))
    print(f"{result.status:7}{name}", *filter(None, [result.error]), sep="\n  ", file=sys.stderr)


def main() -> int:
    words = sys.argv[1:]
    split = words.index("--") if "--" in words else len(words)
    parser = _parser()
    args = parser.parse_args(words[:split])
    axes = [(path, [value]) for path, value in args.set] + args.grid
    if len(dict(axes)) < len(axes):
        parser.error("a path is given twice. Put all its values in one --grid")
    try:
        results = sweep(
            args.command,
            args.scene,
            out=args.out,
            grid=dict(axes),
            seeds=args.seeds,
            flags=words[split + 1 :],
            workers=args.workers,
            scheduler=args.scheduler,
            on_result=_say,
        )
    except (PliantError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from here.", file=sys.stderr)
        return 130
    counts = Counter(result.status for result in results)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items())
    print(f"{tally}: {Path(args.out, 'summary.csv')}")
    return 1 if counts["failed"] else 0
