"""How child processes are started."""

import subprocess
import sys
from typing import Any


def own_group() -> dict[str, Any]:
    """The keywords of `Popen` that keep the terminal's Ctrl-C from reaching a child."""
    if sys.platform == "win32":
        # Windows has no sessions, and ignores `start_new_session`.
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}
