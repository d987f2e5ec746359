"""One `pliant serve` process, and the requests sent to it."""

import contextlib
import json
import os
import subprocess
import tempfile
import threading
import warnings
import weakref
from collections.abc import Mapping
from typing import IO, Any, cast

import numpy as np
from numpy.typing import NDArray

from ._deno import environment, pliant_command
from ._errors import PliantError, ServerError, SimulationError
from ._process import own_group

VERSION = 1
ERRORS = {"PliantError": PliantError, "SimulationError": SimulationError}

Array = NDArray[np.float64]


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"got a {type(value).__name__}")


_encoder = json.JSONEncoder(default=_plain, allow_nan=False, separators=(",", ":"))


def to_json(value: object) -> str:
    """JSON text, from data that may hold NumPy's arrays and numbers."""
    try:
        return _encoder.encode(value)
    except (TypeError, ValueError) as error:
        raise PliantError(f"Wanted finite numbers, text, lists and dicts: {error}.") from None


def flat(name: str, values: object) -> Array:
    """Numbers in any shape, as the flat array that the protocol takes."""
    try:
        array = np.asarray(values, dtype=np.float64).ravel()
    except (TypeError, ValueError):
        raise PliantError(f"{name}: wanted an array of numbers; got {values!r:.60}.") from None
    if not np.isfinite(array).all():
        index = int(np.argmin(np.isfinite(array)))
        raise PliantError(f"{name}[{index}]: wanted a finite number; got {array[index]}.")
    return array


def flat_inputs(inputs: Mapping[str, object]) -> dict[str, Array]:
    return {name: flat(f"inputs.{name}", values) for name, values in inputs.items()}


def _stop(process: "subprocess.Popen[bytes]", log: IO[bytes]) -> None:
    process.kill()
    process.wait()
    for stream in (process.stdin, process.stdout, log):
        with contextlib.suppress(OSError):
            cast(IO[bytes], stream).close()


class Server:
    """Ends Deno when closed or collected, and at exit. If Python is killed, Deno sees its input
    close, and ends by itself."""

    def __init__(self) -> None:
        command = pliant_command("serve")
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (_stop closes it)
        # A group of its own keeps Deno alive through a Ctrl-C that Python catches when idle.
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=environment(),
            **own_group(),
        )
        self._stop = weakref.finalize(self, _stop, process, self._log)
        self._input, self._output = cast(IO[bytes], process.stdin), cast(IO[bytes], process.stdout)
        self._lock = threading.Lock()
        self._ended = ""
        #: What the open scene runs on.
        self.device = ""
        _servers.add(self)
        greeting = self._exchange(b"")
        self.release: str = greeting["pliant"]
        if (version := greeting["version"]) != VERSION:
            self.close()
            raise ServerError(f"Wanted protocol {VERSION}; got {version}. Install pliant again.")

    def call(self, op: str, **fields: object) -> Any:
        """Sends a request, without the fields that are None, and returns its result."""
        given = {name: value for name, value in fields.items() if value is not None}
        reply = self._exchange(f"{to_json({'op': op, **given})}\n".encode())
        if notice := reply.get("notice"):
            self.device = notice["device"]
            for warning in notice["warnings"]:
                warnings.warn(warning, stacklevel=3)
        if error := reply.get("error"):
            raise ERRORS.get(error["type"], ServerError)(error["message"])
        return reply["result"]

    def _exchange(self, request: bytes) -> Any:
        with self._lock:
            if self._ended:
                raise ServerError(f"This simulator {self._ended}. Make a new one.")
            try:
                with contextlib.suppress(OSError):
                    self._input.write(request)
                    self._input.flush()
                line = self._output.readline()
                if not line.endswith(b"\n"):
                    raise ServerError(f"Pliant's process ended. {self._last_words()}".strip())
                return json.loads(line)
            except BaseException as error:
                # Nobody will read the reply, and the run may have hours to go.
                self.close(f"was stopped by a {type(error).__name__}")
                raise

    def _last_words(self) -> str:
        if self._log.closed:
            return "It was closed."
        self._log.seek(0)
        return self._log.read()[-2000:].decode(errors="replace")

    def close(self, why: str = "is closed") -> None:
        self._ended = self._ended or why
        self._stop()

    def _disown(self) -> None:
        """A forked child must neither end its parent's Deno nor hold that Deno's input open."""
        if self._stop.detach():
            self._ended, self._lock = "belongs to the process that made it", threading.Lock()
            with open(os.devnull, "wb") as nothing:
                os.dup2(nothing.fileno(), self._input.fileno(), inheritable=False)


_servers: "weakref.WeakSet[Server]" = weakref.WeakSet()


def _disown_all() -> None:
    for server in _servers:
        server._disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)
