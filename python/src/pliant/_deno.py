"""Finds Deno and Pliant's TypeScript, and says how to run them."""

import functools
import importlib
import os
import re
import shutil
import subprocess
from pathlib import Path

from ._errors import ServerError

OLDEST = (2, 9)
HERE = Path(__file__).resolve().parent
#: The copy in the wheel or, in an editable install, the clone.
TYPESCRIPT = HERE / "typescript" if (HERE / "typescript").is_dir() else HERE.parents[2]


@functools.cache
def _usable(program: str) -> bool:
    try:
        answer = subprocess.run(
            [program, "--version"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=60,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    found = re.match(rb"deno (\d+)\.(\d+)", answer.stdout)
    return found is not None and (int(found[1]), int(found[2])) >= OLDEST


def _packaged() -> str | None:
    try:
        return str(importlib.import_module("deno").find_deno_bin())
    except (ImportError, AttributeError, OSError):
        return None


def find_deno() -> str:
    """The program that PLIANT_DENO names, else Deno on PATH, else that of the `deno` package."""
    wanted = f"Deno {OLDEST[0]}.{OLDEST[1]} or newer"
    if named := os.environ.get("PLIANT_DENO"):
        if _usable(named):
            return os.path.abspath(shutil.which(named) or named)
        raise ServerError(f"PLIANT_DENO is {named!r}, which is not {wanted}. Correct or unset it.")
    for program in (shutil.which("deno"), _packaged()):
        if program and _usable(program):
            return program
    raise ServerError(
        f"Pliant needs {wanted}, and found none. Run `pip install deno`, put deno on PATH, "
        "or set PLIANT_DENO to its path."
    )


def pliant_command(*args: str, write: bool = False) -> list[str]:
    """Runs `pliant`. It may read files, since a scene can name a mesh anywhere, and write only in
    its current folder, if `write`. It has no network, environment or programs."""
    writing = ["--allow-write=."] if write else []
    isolated = ["--quiet", "--no-prompt", "--no-config", "--no-lock", "--node-modules-dir=none"]
    entry = str(TYPESCRIPT / "cli" / "pliant.ts")
    return [find_deno(), "run", *isolated, "--allow-read", *writing, entry, *args]


def environment() -> dict[str, str]:
    """Turns off Deno's colours and update check, and has it ignore the user's package.json."""
    return os.environ | {"NO_COLOR": "1", "DENO_NO_UPDATE_CHECK": "1", "DENO_NO_PACKAGE_JSON": "1"}
