"""The hours of the week in which a station works."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Shift:
    periods: tuple[tuple[float, float], ...]
    """Starts and ends from Monday 00:00, sorted, apart, and within the week."""
    week: float
    """Its length in the model's time unit."""

    @property
    def share(self) -> float:
        """Of the calendar time."""
        return sum(end - start for start, end in self.periods) / self.week
