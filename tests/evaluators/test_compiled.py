"""The kernel cache, in real processes on a copy of the package."""

import os
import shutil
import subprocess
import sys
from collections import namedtuple

import numba
import pytest

from evaluators.jit import reference_type
from tests.cases import ROOT

CALLER = """
from evaluators.callee import answer
from evaluators.jit.decorators import kernel

@kernel
def call():
    return answer()
"""
CALLEE = """
from evaluators.jit.decorators import subkernel

@subkernel
def answer():
    return {}
"""
RUN = """
from evaluators.caller import call
print(call(), sum(call.dispatcher().stats.cache_hits.values()))
"""


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "evaluators"
    folder.mkdir()
    shutil.copy(ROOT / "evaluators" / "__init__.py", folder)
    shutil.copytree(ROOT / "evaluators" / "jit", folder / "jit")
    (folder / "caller.py").write_text(CALLER)
    (folder / "callee.py").write_text(CALLEE.format(1))
    return folder


def run(package, program=RUN, **variables):
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment["PYTHONPATH"] = ""
    command = [sys.executable, "-B", "-c", program]
    return subprocess.check_output(
        command, cwd=package.parent, env=environment | variables, text=True
    ).split()


def test_a_change_in_another_file_is_never_served_stale(package):
    assert run(package) == ["1", "0"]
    assert run(package) == ["1", "1"]
    (package / "callee.py").write_text(CALLEE.format(2))
    assert run(package) == ["2", "0"]


def test_kernels_run_with_no_writable_cache_folder(package):
    blocker = package / "__pycache__"
    blocker.write_text("a file, so that no folder can be made here even by root")
    assert run(package, HOME=str(blocker), XDG_CACHE_HOME=str(blocker)) == ["1", "0"]


def test_numba_is_loaded_only_to_run_a_kernel_and_its_compiler_only_to_compile(package):
    def loaded(call):
        program = (
            "import sys; from evaluators.caller import call;"
            f"from evaluators.jit.decorators import interpreted; assert {call}() == 1;"
            "print(*sorted({'numba', 'numba.np.linalg'} & set(sys.modules)))"
        )
        return run(package, program)

    assert loaded("interpreted(call)") == []
    assert loaded("call") == ["numba", "numba.np.linalg"]
    assert loaded("call") == ["numba"]


def test_references_to_tuples_with_other_fields_get_other_symbols():
    """Else one method's cached solver would be called with another's parameters."""
    system = namedtuple("System", "parameters")
    first, second = (reference_type._Reference(numba.typeof(system(each))) for each in (1, 1.0))
    assert first.mangling_args != second.mangling_args
