"""The errors whose message is written for the user."""

from collections.abc import Sequence


class BufoptError(Exception):
    """Bad input, or a request that cannot be served. The message names the cause and the cure."""


class MethodError(BufoptError):
    """A method does not fit the model, or the model is too large for it."""


class NotConvergedError(MethodError):
    """An iteration ended without an answer."""


class DesignError(BufoptError):
    """These buffers give no steady state: a queue grows for ever, or the pallets do not fit."""


class DeadlockError(DesignError):
    """Some stations wait for each other for good."""


def deadlock(stations: Sequence[str]) -> DeadlockError:
    names = ", ".join(map(repr, stations))
    stuck = f"stations {names} wait for each other" if stations[1:] else f"station {names} waits"
    return DeadlockError(
        f"this design runs into a deadlock: {stuck} for parts, room or carriers that can never "
        "come. Give the buffers there more places, or change the number of carriers, the batches "
        "or the routes."
    )


def growing_queue(station: str) -> DesignError:
    """The error for an unlimited buffer that receives parts at least as fast as they leave."""
    return DesignError(
        f"station {station!r}, key 'buffer': this unlimited buffer would grow for ever, because "
        "parts arrive at least as fast as the station can pass them on. Give it a finite size, "
        "or make this station and those after it faster."
    )
