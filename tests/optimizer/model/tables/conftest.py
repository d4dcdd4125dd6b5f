import pytest

from optimizer.model import load_model


@pytest.fixture
def sheet(tmp_path):
    """Loads a CSV file whose rows are parted by " / "."""

    def load(text, **options):
        (tmp_path / "line.csv").write_text(text.replace(" / ", "\n"), "utf-8")
        return load_model(tmp_path / "line.csv", **options)

    return load
