"""One variant: what identifies it, and how a worker runs it."""

import contextlib
import hashlib
import json
import os
import subprocess
import sys
import tempfile
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._deno import environment, pliant_command
from .._errors import PliantError
from .._process import own_group
from .._server import Server, to_json

RESULT = "result.json"
#: The exit code of a search that finished with a constraint broken. That is a result too.
INFEASIBLE = 3


def fingerprint(server: Server, scene: str, changes: dict[str, Any]) -> str:
    """Identifies Pliant's release and the scene's content, wherever its files are."""
    return f"{server.release} {server.call('fingerprint', file=scene, set=changes)}"


@dataclass(frozen=True)
class Variant:
    command: str
    scene: str
    changes: dict[str, Any]
    flags: tuple[str, ...]
    fingerprint: str

    @property
    def key(self) -> str:
        text = json.dumps([self.fingerprint, self.command, self.flags])
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def _check(self) -> None:
        with contextlib.closing(Server()) as server:
            if fingerprint(server, self.scene, self.changes) != self.fingerprint:
                raise PliantError(
                    "The scene changed during the sweep, or a worker has another release of "
                    "Pliant. Run the sweep again."
                )

    def run(self, folder: Path, scratch: Path) -> str | None:
        """Makes `folder` atomically, and returns the error if any. Concurrent calls are safe."""
        if (folder / RESULT).exists():
            return None
        partial = scratch / uuid.uuid4().hex
        try:
            self._check()
            partial.mkdir()
            changes = [f"--set={path}={to_json(value)}" for path, value in self.changes.items()]
            flags = [*changes, *self.flags, "--out", ".", "--json"]
            _guarded(pliant_command(self.command, self.scene, *flags, write=True), partial)
            _readdress(partial, folder)
            os.rename(partial, folder)
        except (PliantError, OSError) as error:
            return None if (folder / RESULT).exists() else str(error)
        return None


def _readdress(partial: Path, folder: Path) -> None:
    """Points the paths in a result at the folder that it is about to move to."""
    result = json.loads((partial / RESULT).read_bytes()) | {"folder": str(folder)}
    if "design" in result:
        result["design"] = str(folder / Path(result["design"]).name)
    (partial / RESULT).write_text(json.dumps(result))


def _guarded(command: list[str], folder: Path) -> None:
    guard = [sys.executable, "-I", "-S", str(Path(__file__).with_name("_guard.py"))]
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen(
            [*guard, *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=log,
            cwd=folder,
            env=environment(),
            **own_group(),
        ) as process,
    ):
        if (status := process.wait()) not in (0, INFEASIBLE):
            log.seek(0)
            _, marked, message = log.read().decode(errors="replace").partition("error: ")
            raise PliantError(message.strip()[:2000] if marked else f"Ended with status {status}.")
