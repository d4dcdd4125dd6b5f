"""Stops as the shop floor records them: downtime, rates of failure, OEE and tool changes."""

from contextlib import suppress
from decimal import Decimal

from optimizer.model.faults import ModelError, listed
from optimizer.model.quantities import parse_share, read_rate
from optimizer.model.schema import ALREADY_REPORTED
from optimizer.model.tables.table import Row, Table

# Both may have been rounded to whole percents.
_ROUNDING = Decimal("0.01")


def exact_share(share: object) -> Decimal:
    return Decimal(repr(parse_share(share)))


def settle_losses(table: Table, rows: list[Row]) -> None:
    for row in rows:
        if "downtime" in row.values:
            _take_downtime(table, row)
        _take_rate(table, row, "failure_rate", "mtbf")
        _take_rate(table, row, "repair_rate", "mttr")
        _take_tool_change(table, row)
    if "oee" in table.columns:
        _check_oee(table, rows)


def _take_downtime(table: Table, row: Row) -> None:
    downtime, given = row.values.pop("downtime"), row.values.get("availability")
    if ALREADY_REPORTED in (downtime, given):
        row.values["availability"] = ALREADY_REPORTED
        return
    try:
        availability = 1 - exact_share(downtime)
        if given is None:
            row.values["availability"] = float(availability)
            row.places["availability"] = row.places["downtime"]
        elif abs(exact_share(given) - availability) > _ROUNDING:
            raise ModelError("downtime and availability do not sum to 100%. Keep one of the two.")
    except ModelError as error:
        row.values["availability"] = table.refuse(row.line, "downtime", str(error))


def _take_rate(table: Table, row: Row, origin: str, key: str) -> None:
    rate = row.values.pop(origin, None)
    if rate is None or key in row.values:
        return
    row.places[key] = row.places[origin]
    try:
        amount, unit = (0, None) if rate is ALREADY_REPORTED else read_rate(rate)
    except ModelError as error:
        row.values[key] = table.refuse(row.line, origin, str(error))
    else:
        if not amount:
            row.values.pop("repair_rate", None)
        else:
            row.values[key] = f"{1 / amount:.15g} {unit}" if unit else 1 / amount


def _take_tool_change(table: Table, row: Row) -> None:
    parts, time = (row.values.pop(key, None) for key in ("every_parts", "tool_change_time"))
    if not parts and not time:
        return
    key = "every_parts" if parts else "tool_change_time"
    row.places.setdefault("stops", row.places[key])
    if not parts or not time:
        row.values["stops"] = table.refuse(
            row.line,
            key,
            "a tool change needs both 'Tool change every (parts)' and 'Tool change time (min)'. "
            "Add the other.",
        )
    else:
        row.add_entry("stops", {"name": "Tool change", "every_parts": parts, "mttr": time})


def _check_oee(table: Table, rows: list[Row]) -> None:
    unexplained = []
    for row in rows:
        oee = row.values.pop("oee", None)
        with suppress(ModelError):
            oee = oee and 1 - exact_share(oee)
        if oee and not row.values.keys() & {"mtbf", "availability", "stops"}:
            unexplained.append(row.name)
            row.values["availability"] = ALREADY_REPORTED
    if unexplained:
        table.dismissed.add(table.columns["oee"].position)
        table.refuse_column(
            table.columns["oee"],
            "OEE mixes stops, slow cycles and scrap, and does not say how long a stop lasts, which "
            f"is what sizes a buffer. For {listed(unexplained)}, give 'MTTR (min)' with "
            "'MTBF (min)' or 'Availability', the real cycle time, and any 'Scrap'. If all of the "
            "loss is stops, head this column 'Availability'.",
        )
    else:
        table.set_aside(
            "oee", "stops and scrap come from their own columns, and slow cycles from none."
        )
