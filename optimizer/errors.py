"""The errors of a goal and of a save. All others are in `evaluators.errors`."""

from typing import Any

from evaluators.errors import BufoptError


class InfeasibleError(BufoptError):
    """No allowed design meets the goal. The message gives the best that can be had."""


class SaveError(BufoptError, OSError):
    """The work is done, but its files could not be written. `result` is what the call would have
    returned."""

    def __init__(self, message: str, result: Any) -> None:
        super().__init__(message)
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.result)
