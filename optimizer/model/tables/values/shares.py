"""Whether the bare numbers in a column of shares are fractions or percentages."""

from decimal import Decimal
from typing import Any

from optimizer.model.tables.layout.headers import FRACTION
from optimizer.model.tables.table import Table

SHARES = ("availability", "yield", "oee", "scrap", "downtime")
_LOSSES = ("scrap", "downtime")
# A loss of 0.02 is 2 % to everyone, and one of 0.5 is as often 0.5 % as a half.
_DOUBTFUL_LOSS, _AMBIGUOUS_LOSS = 0.1, 0.2
# Cycle times hardly ever vary more.
_USUAL_CV = 2


def doubt_large_cvs(table: Table, key: str, values: list[Any]) -> None:
    bare = [value for value in values if isinstance(value, int | float) and value]
    if not table.columns[key].unit and bare and min(bare) > _USUAL_CV:
        table.findings.doubt(
            f"{min(bare):g} under {table.headed(key)} is read as a deviation of that many times "
            "the mean. If it is a percentage, put % in the header."
        )


def settle_shares(table: Table, key: str, values: list[Any]) -> None:
    """Give the column the unit of its bare numbers, and refuse those that could be either."""
    column, is_loss = table.columns[key], key in _LOSSES
    bare = {i: value for i, value in enumerate(values) if isinstance(value, int | float) and value}
    if column.unit == "ppm":
        for index, value in bare.items():
            values[index] = float(Decimal(repr(value)).scaleb(-6))
    if not bare or column.unit in (FRACTION, "ppm"):
        return
    low, high = min(bare.values()), max(bare.values())
    header, ambiguous = table.headed(key), ""
    if not column.unit and 1 < low <= high <= 100:
        say = table.findings.doubt if is_loss else table.findings.warn
        say(f"the column {header} is read as percentages.")
        table.columns[key] = column.with_unit("%")
    elif not column.unit and (high > 1 or (is_loss and high >= _AMBIGUOUS_LOSS)):
        ambiguous = "Write the percent sign in the header or in each cell."
    elif column.unit and not is_loss:
        ambiguous = "Under a header with %, write the percent sign in the cell."
    elif is_loss and (high < _DOUBTFUL_LOSS) == bool(column.unit):
        taken, other = (high, 100 * high) if column.unit else (100 * high, high)
        table.findings.doubt(
            f"{high:g} under {header} is read as {taken:g}%, not as {other:g}%. "
            "Write the percent sign in each cell to be sure."
        )
    for index, value in bare.items() if ambiguous else ():
        if 0 < value <= 1:
            message = f"{value:g} could be {value:g}% or {value * 100:g}%. {ambiguous}"
            values[index] = table.refuse(table.lines[index], key, message)
