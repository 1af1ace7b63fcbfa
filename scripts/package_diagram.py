"""Draws docs/packages.txt from the import contract in pyproject.toml."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WIDTH = 76


def diagram() -> str:
    """One row of boxes for each layer, from the top down."""
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
    [layers] = (each["layers"] for each in contracts["contracts"] if each["type"] == "layers")
    border = f"+{'-' * WIDTH}+"
    lines = [border]
    for layer in layers:
        labels = [_label(name.strip()) for name in layer.split("|")]
        row = "|".join(label.center((WIDTH + 1) // len(labels) - 1) for label in labels)
        lines += [f"|{row:{WIDTH}}|", border]
    arrow = ["imports", *["   |"] * (len(lines) - 2), "   v"]
    return "".join(f"{line}  {mark}\n" for line, mark in zip(lines, arrow, strict=True))


def _label(name: str) -> str:
    return f"{name}/" if (ROOT / "invenio_oaiserver" / name).is_dir() else f"{name}.py"


if __name__ == "__main__":
    (ROOT / "docs" / "packages.txt").write_text(diagram())
