"""Runs with made-up figures, of any shape and without any search."""

from dataclasses import replace
from html.parser import HTMLParser

from evaluators.result import StationResult
from optimizer.model import Goal, Kind
from optimizer.runs.result import (
    Allocation,
    Ceiling,
    Gain,
    Payback,
    Run,
    Unspent,
    Validation,
    Worth,
)
from tests.cases import model_of

AWKWARD_NAMES = ["=1+1", "</script><b>", "[bold]Mill"]


def line(length=3, **top_level):
    return named_line(*(f"S{number}" for number in range(1, length + 1)), **top_level)


def named_line(first, *others, **top_level):
    rows = [{"name": name, "cycle_time": 60, "buffer": 1} for name in others]
    return model_of({"name": first, "cycle_time": 60}, *rows, **{"time_unit": "s", **top_level})


def ring(length=4):
    return model_of(*[{"rate": 1, "buffer": 1}] * length, population=3)


def network_with_loops():
    return model_of(
        {"rate": 2, "arrival_rate": 1, "buffer": 1, "next": {"S2": 0.5, "S3": 0.3, "S4": 0.2}},
        {"rate": 2, "buffer": "unlimited", "next": "S4"},
        {"rate": 2, "buffer": 1, "next": {"S4": 0.8, "S3": 0.1, "scrap": 0.1}},
        {"rate": 2, "buffer": 1, "next": {"exit": 0.8, "S5": 0.15, "S1": 0.05}},
        {"rate": 2, "buffer": 1, "next": "S4"},
    )


def shop(**top_level):
    """With prices, a shift, an assembly, a conveyor, carriers, a crew, and things on offer."""
    stops = {"mtbf": "2 h", "mttr": "6 min"}
    return model_of(
        {"name": "Block", "cycle_time": 50, **stops},
        {"name": "Piston", "cycle_time": 12},
        {
            **{"name": "Marry", "cycle_time": 55, "assembles": {"Block": 1, "Piston": 4}},
            **{"buffer": 1, "buffer_cost": {"Block": 500, "Piston": 20}},
        },
        {
            **{"name": "Press", "cycle_time": 110, "machines": 2, **stops},
            **{"buffer": 1, "buffer_cost": 1000, "transit_time": 20},
            **{"max_machines": 3, "machine_cost": 90000},
            "upgrades": [{"name": "Quick dies", "cost": 12000, "cycle_time": 100}],
        },
        **{
            "time_unit": "s",
            "currency": "€",
            "shift": "Mon-Fri 06:00-22:00",
            "carriers": [
                {"name": "Pallets", "from": "Block", "to": "Press", "count": 8}
                | {"max_count": 20, "cost": 900}
            ],
            "crews": [{"name": "Fitters", "size": 1, "repairs": ["Block", "Press"]}],
            **top_level,
        },
    )


def design(model, size, method=None, **changes):
    """`size` places in every buffer make 50 + size parts an hour; validation finds one less."""
    levels = model.today.copy()
    levels[[at for at, each in model.decided(Kind.BUFFER) if not each.is_unlimited]] = size
    decided = model.describe(levels) | changes
    buffers = decided["buffers"]
    validated = (49 + size) / 3600
    interval = (validated - 0.1 / 3600, validated + 0.1 / 3600) if method == "simulation" else None
    return Allocation(
        **decided,
        places=size * len(buffers),
        cost=10.0 * size * len(buffers),
        throughput=(50 + size) / 3600,
        wip=5.0,
        lead_time=300.0,
        can_deadlock=False,
        validation=method and Validation(method, validated, interval, 4.0 + size, 280.0, True),
    )


def run_of(model, validated_by="simulation", **changes):
    """Today has 1 place in each buffer, the recommendation 3, and the front 0 to 5."""
    best = design(model, 3, validated_by)
    now, last = best.validation.throughput, model.plant.stations[-1].name
    stations = [
        StationResult(
            each.name, best.buffers.get(each.name), now, 2, [0.1, 0.2, 0.3, 0.15, 0.25], *shares
        )
        for at, each in enumerate(model.plant.stations)
        for shares in [(0.6, 0.1, 0.05 * (at % 5), 0.3 - 0.05 * (at % 5))]
    ]
    run = Run(
        run=None,
        name=model.name,
        time_unit=model.time_unit,
        goal=Goal(),
        method="flow-line",
        method_reason="this is a serial line",
        front_method="flow-line",
        search="marginal",
        search_reason="there are too many designs",
        refined_on=validated_by,
        refinement_finished=True,
        proven_on=None,
        seed=1,
        warnings=(),
        assumptions=model.assumptions,
        front=tuple(
            design(model, size, validated_by if size % 3 == 0 else None) for size in range(6)
        ),
        recommended=best,
        baseline=design(model, 1, validated_by),
        ceiling=Ceiling(60 / 3600, last, False),
        bottleneck=last,
        stations=tuple(stations),
        worth=tuple(Worth(name, now * 0.98, now * 1.01) for name in best.buffers),
        worth_method=validated_by,
        versions={"bufopt": "0.1.0"},
    )
    return replace(run, **changes)


def shop_run(**changes):
    """It buys one of everything, and has every figure that a run can have."""
    model = shop()
    best = design(
        model,
        3,
        "simulation",
        machines={"Press": 3},
        upgrades={"Press": ("Quick dies",)},
        carriers={"Pallets": 11},
        new_cost=107_740,
        payback=Payback(175_320, 7.374),
        chance=0.874,
    )
    checked = replace(
        best.validation, lead_time=1450, wip_interval=(6.9, 7.1), lead_time_interval=(1440, 1460)
    )
    best = replace(best, validation=checked)
    shift = {"hours": 8, "mean": 870, "low": 801, "high": 902, "demand": 850, "chance": 0.8}
    figures = {
        "goal": Goal(spend=150_000, margin=10),
        "recommended": best,
        "front": (design(model, 1, "simulation", new_cost=0), design(model, 2), best),
        "gain": Gain(0.04, (0.038, 0.042)),
        "hours_per_year": 4000,
        "unspent": Unspent(42_260, "nothing more gains 0.02 %"),
        "output": {
            "recommended": {"shift": shift},
            "baseline": {"shift": shift | {"low": 760, "high": 880, "chance": 0.35}},
        },
        "uncertainty": {"Block": 0.3, "Press": 0.7},
    }
    return run_of(model, **figures | changes)


class Page(HTMLParser):
    """The tags of a report, and the text of each section."""

    def __init__(self, html):
        super().__init__()
        self.tags, self._texts, self._section = [], {}, None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "section":
            self._section = self._texts[dict(attributes)["id"]] = []

    def handle_endtag(self, tag):
        if tag == "section":
            self._section = None

    def handle_data(self, text):
        if self._section is not None:
            self._section += text.split()

    @property
    def sections(self):
        return {name: " ".join(words) for name, words in self._texts.items()}
