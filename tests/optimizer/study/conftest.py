from typing import NamedTuple

import pytest

from tests.optimizer.study.studies import Here, Troubles, contents, write_study


class Reference(NamedTuple):
    file: object
    contents: dict


@pytest.fixture(scope="session")
def reference(tmp_path_factory):
    """A study of budgets 1 to 5, and its folder after one run in order that was never stopped."""
    folder = tmp_path_factory.mktemp("reference")
    file = write_study(folder, {"goal.budget": [1, 2, 3, 4, 5]})
    Here().run(file, folder / "out")
    return Reference(file, contents(folder / "out"))


@pytest.fixture
def troubles(tmp_path):
    return Troubles(tmp_path / "troubles")
