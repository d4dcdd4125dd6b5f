import pytest
from hypothesis import given

from evaluators import exact, methods
from evaluators.errors import DesignError, MethodError
from evaluators.exact import interpreter
from evaluators.result import Settings
from optimizer import evaluate, load_model
from tests.cases import model_of, reference_cases
from tests.mixtures import mixture
from tests.strategies import lines, seeded


@seeded(20)
@given(lines(arrivals=False, cvs=(0.5, 1), breakdowns=True))
def test_a_never_starved_line_and_its_reverse_have_equal_throughput(line):
    rows = line["stations"]
    buffers = [0, *(row["buffer"] for row in rows[:0:-1])]
    reverse = [{**row, "buffer": size} for row, size in zip(rows[::-1], buffers, strict=True)]
    forward = evaluate(line, method="exact").throughput
    assert evaluate({"stations": reverse}, method="exact").throughput == pytest.approx(
        forward, rel=1e-9
    )


def test_a_long_chain_with_vanishing_probabilities():
    result = evaluate(model_of({"rate": 2}, {"rate": 1, "buffer": 20_000}), method="exact")
    assert result.throughput == pytest.approx(1, rel=1e-10)
    assert result.stations[1].mean_parts == pytest.approx(20_001 - 0.5, abs=1e-5)


def test_a_wide_chain_meets_the_product_form():
    """With no blocking, a balanced ring of n stations and k pallets gives k / (k + n − 1)."""
    result = evaluate(
        model_of(*[{"rate": 1, "buffer": "unlimited"}] * 6, population=14), method="exact"
    )
    assert result.extras["states"] == 11_628
    assert result.throughput == pytest.approx(14 / 19, rel=1e-9)


def test_what_is_too_large_is_refused_with_its_size():
    model = model_of({"rate": 1}, *[{"rate": 1, "buffer": 50}] * 9)
    with pytest.raises(MethodError, match=r"about 3.3e\+15 states.*These fit:.*simulation"):
        evaluate(model, method="exact")


def test_the_estimate_of_the_size_is_near():
    for case in reference_cases().values():
        if "exact" in case["expect"]:
            model = load_model(case["model"])
            states = evaluate(model, method="exact").extras["states"]
            assert states <= exact.estimated_states(model.plant, model.today) + 0.5 < 5 * states


ONE, ALONE = {"rate": 1}, {"rate": 1, "next": "exit"}
BY_THE_CLOCK = {"mtbf": 4, "mttr": 1, "failure_clock": "elapsed"}


def loop(count, **keys):
    return [{"name": "Cards", "from": "S1", "to": "S2", "count": count, **keys}]


def crew(size):
    return [{"name": "Crew", "size": size, "repairs": ["S1"]}]


CLOSED_FORMS = {
    # Each feeder can be two parts ahead, and is then blocked: five equally likely states.
    "assembly": (model_of(ONE, ONE, {"rate": 1e9, "assembles": ["S1", "S2"]}), 4 / 5),
    # One branch can get one piece ahead of the other, and is then idle: five states again.
    "disassembly": (model_of({"rate": 1e9, "disassembles": ["S2", "S3"]}, ALONE, ALONE), 2 * 4 / 5),
    # Three cards over two equal stations are a balanced ring: k / (k + 1).
    "carriers": (model_of(ONE, {**ONE, "buffer": "unlimited"}, carriers=loop(3)), 3 / 4),
    # The machine repair model: 0, 1 and 2 machines are down in the ratio 1 : 2/4 : 2/16.
    "crew": (model_of({**ONE, "machines": 2, "mtbf": 4, "mttr": 1}, crews=crew(1)), 20 / 13),
    "crew-by-the-clock": (model_of({**ONE, "machines": 2, **BY_THE_CLOCK}, crews=crew(1)), 20 / 13),
    "ample-crew": (model_of({**ONE, "machines": 2, **BY_THE_CLOCK}, crews=crew(2)), 8 / 5),
    "two-stops-by-the-clock": (model_of({**ONE, "stops": [BY_THE_CLOCK] * 2}), 16 / 25),
    "two-working-stops": (model_of({**ONE, "stops": [{"mtbf": 4, "mttr": 1}] * 2}), 2 / 3),
    # Arrivals try the first machine first. Idle, first, second and both: 5 : 2 : 1 : 1.
    "unequal-machines": (
        model_of({**ONE, "arrival_rate": 1, "machines": [{"rate": 2}, {}]}),
        8 / 9,
    ),
    # With no buffer, one of the three parts is made during the oven's cycle: E max = 3/2.
    "batch": (model_of(ONE, {**ONE, "batch": 3}), 3 / (3 / 2 + 2)),
    "batch-with-scrap": (model_of({**ONE, "batch": 3, "next": {"exit": 0.5, "scrap": 0.5}}), 3 / 2),
    # Two machines and the dispatcher's place are the queue M/M/2/3: 4 : 4 : 2 : 1.
    "dispatch": (
        model_of({"rate": 1e9, "arrival_rate": 1, "next": ["S2", "S3"]}, ALONE, ALONE),
        10 / 11,
    ),
    # Two pallets, one machine and a delay: 0, 1, 2 at the machine in the ratio 1 : 2 : 2.
    "delay": (
        model_of({**ONE, "buffer": 2}, {**ONE, "machines": "unlimited"}, population=2),
        4 / 5,
    ),
}


@pytest.mark.parametrize("case", CLOSED_FORMS)
def test_closed_form(case):
    model, throughput = CLOSED_FORMS[case]
    assert evaluate(model, method="exact").throughput == pytest.approx(throughput, rel=1e-7)


def test_plain_python_and_compiled_code_agree(monkeypatch):
    model = load_model(mixture(3, markovian=True))
    results = []
    for states in (10**6, 0):
        monkeypatch.setattr(interpreter, "_states_left", states)
        results.append(exact.evaluate(model.plant, model.today, Settings()))
    assert results[0] == results[1]


def split_and_join(buffer, *beside):
    """The oven needs four parts, but with no buffer the other branch can take only three."""
    join = {**ALONE, "assembles": ["S2", "S3"], "buffer": buffer}
    return model_of({**ONE, "disassembles": ["S2", "S3"]}, {**ONE, "batch": 4}, ONE, join, *beside)


@pytest.mark.parametrize("beside", [(), (ONE, ONE)], ids=["whole-plant", "one-of-two-lines"])
def test_a_deadlock_is_reported_with_its_stations(beside):
    with pytest.raises(DesignError, match="deadlock: stations 'S1', 'S2', 'S3', 'S4' wait"):
        evaluate(split_and_join(0, *beside), method="exact")
    assert evaluate(split_and_join(1, *beside), method="exact").stations[3].throughput > 0.2


@pytest.mark.parametrize(
    ("rows", "top_level", "reason"),
    [
        ([ONE, ONE], {"carriers": loop(2, return_time=1)}, "no return time"),
        ([ONE, {**ONE, "arrival_rate": 1}], {"carriers": loop(2)}, "have a carrier of Cards"),
        ([ONE, {**ONE, "batch": 2}], {"population": 3}, "in a cycle"),
        ([{**ONE, "batch": 9, "next": {"S2": 0.9, "scrap": 0.1}}, ONE], {}, "smaller batches"),
        ([{**ONE, "arrival_rate": 1, "machines": "unlimited"}], {}, "finite number of machines"),
        ([{**ONE, "machines": 1000, **BY_THE_CLOCK}], {}, "over 1e.30 states"),
    ],
)
def test_what_it_cannot_count_is_refused(rows, top_level, reason):
    with pytest.raises(MethodError, match=reason):
        evaluate(model_of(*rows, **top_level), method="exact")


def test_the_estimate_is_never_too_low_for_mixtures():
    ratios = []
    for model in (load_model(mixture(seed, markovian=True)) for seed in range(30)):
        if "exact" in methods.fitting(model.plant, model.today):
            states = exact.evaluate(model.plant, model.today, Settings()).extras["states"]
            ratios.append(exact.estimated_states(model.plant, model.today) / states)
    assert len(ratios) > 20
    assert min(ratios) >= 1
    assert sorted(ratios)[len(ratios) // 2] < 3
