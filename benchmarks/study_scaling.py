"""How a study's speed grows with its workers, and its coordinator's memory with its size.

python -m benchmarks.study_scaling [--scenarios N]

It runs the real command, on a machine that should be otherwise idle. The exit status is 1 if two
workers are less than 1.7 times as fast as one, or if ten times the scenarios take over 1.2 times
the memory.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

PROMISED_SPEED_UP = 1.7
PROMISED_GROWTH = 1.2

_RATES = {"A": 1, "B": 1.1, "C": 1, "D": 1.2}
_LINE = {"stations": [{"name": name, "rate": rate} for name, rate in _RATES.items()]}
# The command, which at its end reports its own peak memory, without that of its workers.
_COMMAND = """
import atexit, resource, sys
from optimizer.cli import main
atexit.register(lambda: print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, file=sys.stderr))
main()
"""
_MEMORY_UNIT = 1 if sys.platform == "darwin" else 1024


class Measured(NamedTuple):
    seconds: float
    megabytes: float


def measure(scenarios: int, workers: int) -> Measured:
    factors = [1 + step / scenarios / 2 for step in range(scenarios // 2)]
    study = {
        "models": ["line.json"],
        "vary": {"goal.budget": [6, 10], "B.cycle_time": {"scale": factors}},
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "line.json").write_text(json.dumps(_LINE))
        Path(folder, "scaling.json").write_text(json.dumps(study))
        arguments = ["study", "scaling.json", "--workers", str(workers), "--out", "out", "--json"]
        start = time.perf_counter()
        ended = subprocess.run(
            [sys.executable, "-c", _COMMAND, *arguments], cwd=folder, capture_output=True, text=True
        )
        seconds = time.perf_counter() - start
    if ended.returncode:
        raise RuntimeError(ended.stderr)
    return Measured(seconds, int(ended.stderr.split()[-1]) * _MEMORY_UNIT / 1e6)


def run(scenarios: int = 200) -> bool:
    """Prints both figures, and returns whether both are as promised."""
    measure(4, 1)  # Compiles, if need be.
    one, two = measure(scenarios, 1), measure(scenarios, 2)
    speed_up = one.seconds / two.seconds
    print(
        f"{scenarios:,} scenarios: {one.seconds:.1f} s on 1 worker and {two.seconds:.1f} s on 2, "
        f"{speed_up:.2f} times as fast",
        flush=True,
    )
    large = measure(10 * scenarios, 2)
    growth = large.megabytes / two.megabytes
    print(
        f"Coordinator's peak memory: {two.megabytes:.0f} MB at {scenarios:,} scenarios and "
        f"{large.megabytes:.0f} MB at {10 * scenarios:,}, {growth:.2f} times as much"
    )
    return speed_up >= PROMISED_SPEED_UP and growth <= PROMISED_GROWTH


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--scenarios", type=int, default=200, help="in the smaller study")
    sys.exit(not run(parser.parse_args().scenarios))
