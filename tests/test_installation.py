"""The main job from a wheel and from a git URL, installed outside the checkout."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.cases import ROOT

PACKAGED = ("evaluators", "optimizer", "configs", "pyproject.toml", "README.md")


def run(*command, **options):
    return subprocess.run(
        list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, **options
    ).stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """The working tree as a repository of its own, so that uncommitted changes are tested too."""
    folder = tmp_path_factory.mktemp("source")
    for name in PACKAGED:
        if (ROOT / name).is_dir():
            shutil.copytree(
                ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__")
            )
        else:
            shutil.copy(ROOT / name, folder)
    git = ("git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for arguments in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "-m", "Snapshot")):
        run(*git, *arguments, "--quiet" if arguments[0] != "add" else "--all")
    return folder


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_the_main_job_runs_when_installed(origin, source, tmp_path):
    pip = (sys.executable, "-m", "pip", "--quiet")
    options = ("--no-deps", "--no-build-isolation", "--no-index")
    requirement = f"git+{source.as_uri()}"
    if origin == "wheel":
        run(*pip, "wheel", *options, "--wheel-dir", tmp_path, source)
        (requirement,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    run(*pip, "install", *options, "--target", site, requirement)
    for cache in ROOT.glob("[eo]*/**/__pycache__/*.kernel") if origin == "git" else ():
        # The wheel compiles from nothing. Once is enough, so this one borrows what is compiled.
        shutil.copy(cache, site / cache.relative_to(ROOT))

    where = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    assert str(site) in run(
        sys.executable, "-c", "import optimizer; print(optimizer.__file__)", **where
    )
    command = site / "bin" / "bufopt"
    run(command, "init", "press-line", **where)
    result = json.loads(
        run(command, "optimize", "press-line.yaml", "--budget", "20", "--json", **where)
    )
    assert result["method"] == "flow-line"
    assert result["recommended"]["places"] <= 20
    assert (tmp_path / result["run"] / "report.html").exists()
    assert list(site.glob("evaluators/**/*.kernel"))
