"""`init`: a model to start from."""

from difflib import get_close_matches
from pathlib import Path

from evaluators.errors import BufoptError
from optimizer.model import read_document, write_template

_WORKBOOK_NAMES = ("xlsx", "excel", "template")


def example_files() -> dict[str, Path]:
    """By file name, and by name alone. A wheel carries `configs/` inside the package."""
    package = Path(__file__).parents[1]
    folder = package / "examples" if (package / "examples").is_dir() else package.parent / "configs"
    files = sorted(path for path in folder.iterdir() if path.suffix in (".csv", ".yaml"))
    return {path.stem: path for path in files} | {path.name: path for path in files}


def write_starter(example: str, out: Path | None) -> str:
    """Write an example, and return what to tell the user. A name such as `line.xlsx` or
    `line.yaml` that is no example's is taken as the file to write."""
    examples = example_files()
    if example == "log":
        return _write_log(examples["starter"].parent / "logs", out)
    if example not in examples and Path(example).suffix in (".xlsx", ".yaml", ".yml") and not out:
        example, out = "starter", Path(example)
    if example in _WORKBOOK_NAMES or (example == "starter" and out and out.suffix == ".xlsx"):
        path = _free(out or Path("line.xlsx"), ".xlsx")
        write_template(path)
        return f"Wrote {path}. Fill in your stations, then: bufopt optimize {path}"
    if example not in examples:
        names = [name for name in examples if "." not in name]
        near = "".join(f" Did you mean {name!r}?" for name in get_close_matches(example, names, 1))
        raise BufoptError(
            f"there is no example {example!r}.{near} There are: xlsx, log, {', '.join(names)}."
        )

    source = examples[example]
    path = _free(out or Path(source.name), source.suffix)
    models = read_document(source).get("models", []) if source.suffix == ".yaml" else []
    for name in models:  # A study brings its models along.
        if not (path.parent / name).exists():
            (path.parent / name).write_bytes(examples[name].read_bytes())
    path.write_bytes(source.read_bytes())
    return f"Wrote {path}. Next: bufopt {'study' if models else 'optimize'} {path}"


def _write_log(folder: Path, out: Path | None) -> str:
    """With the model of its line, which lacks only the stops."""
    log = _free(out or Path("pump-stops.csv"), ".csv")
    model = _free(log.parent / "pump-line.yaml", ".yaml")
    log.write_bytes((folder / "pump-stops.csv").read_bytes())
    model.write_bytes((folder / "pump-line.yaml").read_bytes())
    return f"Wrote {log} and {model}. Next: bufopt fit {log} --model {model}"


def _free(path: Path, suffix: str) -> Path:
    if path.suffix.replace(".yml", ".yaml") != suffix:
        raise BufoptError(f"{path}: this example needs a file name that ends in {suffix}.")
    if path.exists():
        raise BufoptError(f"{path} exists already, and is left as it is. Name another with --out.")
    return path
