"""Small random models for property tests."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

rates = st.floats(0.5, 2.0)
places = st.integers(0, 3)


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def document(rows, **top_level):
    return {"stations": [{"name": f"S{n}", **row} for n, row in enumerate(rows, 1)], **top_level}


@st.composite
def stations(draw, cvs=(1,), breakdowns=False, parallel=False):
    row = {"cycle_time": 1 / draw(rates), "cv": draw(st.sampled_from(cvs)), "buffer": draw(places)}
    if parallel:
        row["machines"] = draw(st.integers(1, 2))
    if breakdowns and draw(st.booleans()):
        row |= {"mtbf": draw(st.floats(10, 50)), "mttr": draw(st.floats(1, 5))}
    return row


@st.composite
def lines(draw, arrivals=True, scrap=False, blockings=("after-service",), **features):
    rows = draw(st.lists(stations(**features), min_size=2, max_size=4))
    if arrivals and draw(st.booleans()):
        rows[0]["arrival_rate"] = draw(rates)
    else:
        del rows[0]["buffer"]
    if scrap and draw(st.booleans()):
        rows[0]["next"] = {"S2": 0.8, "scrap": 0.2}
    return document(rows, blocking=draw(st.sampled_from(blockings)))


@st.composite
def merges(draw, feeder_cvs=(1,), merge_cvs=(1,), identical=False):
    feeder = st.builds(
        lambda row, rate: {**row, "arrival_rate": rate, "next": "Merge"},
        stations(cvs=feeder_cvs),
        rates,
    )
    count = draw(st.integers(2, 3))
    feeders = [draw(feeder)] * count if identical else [draw(feeder) for _ in range(count)]
    return document([*feeders, {**draw(stations(cvs=merge_cvs)), "name": "Merge"}])


@st.composite
def networks(draw, **features):
    """A source that splits, a merge, scrap, self-routing and perhaps a rework loop."""
    rows = [draw(stations(**features)) for _ in range(4)]
    del rows[0]["buffer"]
    split, back = draw(st.floats(0.2, 0.8)), draw(st.sampled_from([0.0, 0.15]))
    rows[0]["next"] = {"S2": split, "S3": 1 - split}
    rows[1]["next"] = {"S4": 0.8, "S2": 0.1, "scrap": 0.1}
    rows[3]["next"] = {"exit": 1 - back, "S3": back} if back else "exit"
    if draw(st.booleans()):
        rows[2]["arrival_rate"] = 0.3
    return document(rows)


@st.composite
def rings(draw, **features):
    rows = draw(st.lists(stations(**features), min_size=2, max_size=3))
    room = sum(row["buffer"] + row.get("machines", 1) for row in rows)
    return document(rows, population=draw(st.integers(1, room - 1)))
