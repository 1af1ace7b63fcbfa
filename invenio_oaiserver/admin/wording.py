"""An import's messages name the command's options. For the browser, they name the form's fields."""

import re

_LABELS = {
    "--add": "Values for every record",
    "--adopt": "Take records over",
    "--allow-deletions": "Allow many deletions",
    "--encoding": "Text encoding",
    "--full": "Delete what the file lacks",
    "--id-field": "Identifier",
    "--id-prefix": "Identifier prefix",
    "--map": "Field",
    "--marc-flavour": "Kind of MARC",
    "--skip": "Private if",
    "--source": "Source",
    "--split": "Split at",
}
_OPTION = re.compile(rf"(?<![^\s(])(add )?({'|'.join(_LABELS)})(?![\w-])")
_COMMAND = re.compile(r" Check this guessed mapping with --dry-run, and run: .*")
_UNUSED = re.compile(r": (?:(?:columns|fields) that are not used: |to use them, add --map )")


def for_the_form(message: str) -> str:
    """Reword a message. What stands in `backticks` is a command, and stays as it is."""
    pieces = _COMMAND.sub("", message).split("`")
    pieces[::2] = [
        _OPTION.sub(lambda found: f"{'use ' * bool(found[1])}“{_LABELS[found[2]]}”", piece)
        for piece in pieces[::2]
    ]
    return "`".join(pieces)


def is_about_unused_columns(message: str) -> bool:
    """Whether a message lists the columns that are not served, which the page does itself."""
    return _UNUSED.search(message) is not None
