"""The error for a goal that cannot be met. All others are in `evaluators.errors`."""

from evaluators.errors import BufoptError


class InfeasibleError(BufoptError):
    """No allowed design meets the goal. The message gives the best that can be had."""
