"""The entry point of `python -m pliant.sweep`."""

from ._command import main

if __name__ == "__main__":
    raise SystemExit(main())
