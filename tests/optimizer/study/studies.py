"""Tiny studies, and ways to run them: in this process, or as the real command."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

from optimizer.study.definition import load_study
from optimizer.study.running import carry_out
from optimizer.study.scenarios import plan_study
from optimizer.study.task import solve_task
from tests.cases import ROOT

PATIENCE = 600
"""Seconds. Only a test that fails waits this long; it leaves room for compiling."""

LINE = {
    "stations": [{"name": "A", "rate": 1}, {"name": "B", "rate": 1.1}, {"name": "C", "rate": 1}]
}

# Python imports this file on starting. It gives workers faults that no model can cause.
_SITECUSTOMIZE = """
import os, pathlib, sys, time

if "optimizer.workers.child" in sys.orig_argv:
    from optimizer.pipeline import solving

    solve, here = solving.solve, pathlib.Path(__file__).parent

    def troubled(request, clock):
        budget = int(request.goal.budget)
        if (here / f"crash-{budget}").exists():
            os._exit(70)
        if (here / f"hold-{budget}").exists():
            (here / f"held-{budget}-{os.getpid()}").touch()
        while (here / f"hold-{budget}").exists():
            time.sleep(0.02)
        return solve(request, clock)

    solving.solve = troubled
"""


def write_study(folder, vary=None, model=LINE, **keys):
    (folder / "line.json").write_text(json.dumps(model))
    study = {"models": ["line.json"], "method": "network", "search": "marginal", "vary": vary}
    (folder / "study.yaml").write_text(json.dumps({**study, **keys}))
    return folder / "study.yaml"


def plan(file):
    return plan_study(load_study(file))


class Here:
    """A pool and a watcher that work in this process, and remember what they saw."""

    def __init__(self, solve=solve_task):
        self.solve, self.ran, self.said = solve, [], []

    def run(self, file, out):
        self.folder = carry_out(plan(file), out, self, self)
        return self

    def outcomes(self, tasks):
        return map(self.solve, tasks)

    def ended(self, scenario, outcome):
        self.ran.append(scenario.settings)

    def say(self, text):
        self.said.append(text)

    def describe(self, tasks):
        return "this process"

    def begin(self, count):
        pass

    def close(self):
        pass


class Troubles:
    """Makes the scenario with a given budget crash its worker, or wait until it is let go."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        (folder / "sitecustomize.py").write_text(_SITECUSTOMIZE)
        self.env = {**os.environ, "PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])}

    def crash(self, budget):
        (self.folder / f"crash-{budget}").touch()

    def hold(self, budget):
        (self.folder / f"hold-{budget}").touch()

    def holder(self, budget):
        """The worker process in which that scenario waits."""
        mark = wait_for(lambda: next(self.folder.glob(f"held-{budget}-*"), None))
        return psutil.Process(int(mark.name.rpartition("-")[2]))

    def clear(self):
        for pattern in "crash-*", "hold-*":
            for file in self.folder.glob(pattern):
                file.unlink()


@contextmanager
def started(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    with subprocess.Popen([sys.executable, *map(str, arguments)], text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def study_process(*arguments, **options):
    return started("-m", "optimizer", "study", *arguments, **options)


def finished(process):
    out, err = process.communicate(timeout=PATIENCE)
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def bufopt_study(*arguments, **options):
    with study_process(*arguments, **options) as process:
        return finished(process)


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def saved(out):
    return list(out.glob("[!.]*/scenario.json"))


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}
