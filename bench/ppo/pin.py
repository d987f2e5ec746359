"""`pin.py LANE COMMAND…` runs a command and its children on one core, where the system allows."""

import os
import sys

if hasattr(os, "sched_setaffinity"):
    cores = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, {cores[int(sys.argv[1]) % len(cores)]})
os.execvp(sys.argv[2], sys.argv[2:])
