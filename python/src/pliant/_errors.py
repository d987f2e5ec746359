"""Pliant's errors, as exceptions."""


class PliantError(Exception):
    """A failure that the user can fix. The message says what is wrong and what to do."""


class SimulationError(PliantError):
    """A run that blew up, left MPM's grid or crushed an element, or a gradient that overflowed."""


class ServerError(PliantError):
    """Deno could not be found, has ended, or met a bug in Pliant."""
