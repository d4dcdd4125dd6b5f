"""Running the `bufopt` command, of this checkout or of another version, and measuring it."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
# A child's peak memory starts at its parent's, so a small process stands in between.
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, capture_output=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, time.perf_counter() - start, used.ru_maxrss / 1024)
"""


class Cost(NamedTuple):
    cpu: float
    wall: float
    megabytes: float

    def __str__(self):
        return f"{self.cpu:.2f} s of CPU, {self.wall:.2f} s in all, {self.megabytes:.0f} MB"


class Version:
    """A checkout, or an interpreter that has bufopt installed. It gets caches of its own, and
    keeps its bytecode as an installed package does."""

    def __init__(self, place=ROOT):
        place, self._caches = Path(place).absolute(), tempfile.TemporaryDirectory()
        self._python = sys.executable if place.is_dir() else str(place)
        self._variables = os.environ | {
            "PYTHONPATH": str(place) if place.is_dir() else "",
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": self._caches.name,
            "NUMBA_CACHE_DIR": self._caches.name,
        }

    def run(self, command, document=None, *options, compiled=True):
        with tempfile.TemporaryDirectory() as folder:
            arguments = [command, *map(str, options)]
            if document:
                Path(folder, "model.json").write_text(json.dumps(document))
                arguments.insert(1, "model.json")
            launcher = [sys.executable, "-c", LAUNCHER, self._python, "-m", "optimizer", *arguments]
            variables = self._variables | ({} if compiled else {"NUMBA_CACHE_DIR": folder})
            measured = subprocess.check_output(launcher, cwd=folder, env=variables)
        return Cost(*map(float, measured.split()))

    def best(self, *arguments, repeats=4):
        """The first of the runs fills the caches."""
        return min(self.run(*arguments) for _ in range(repeats))
