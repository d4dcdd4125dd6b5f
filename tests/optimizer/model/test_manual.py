"""The models printed in the manual load, with nothing left unused."""

import re

import pytest

from optimizer.model import load_model
from tests.cases import ROOT


@pytest.mark.parametrize("page", ["model.md", "recipes.md", "tables.md"])
def test_examples(tmp_path, page):
    text = (ROOT / "docs" / page).read_text("utf-8")
    examples = re.findall(r"(?s)```(yaml|toml|csv)\n(.*?)```", text)
    assert examples
    for suffix, example in examples:
        file = tmp_path / f"example.{suffix}"
        file.write_text(example, "utf-8")
        assert load_model(file).warnings == ()
