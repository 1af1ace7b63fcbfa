"""What the readers note of a file that is only being looked at: its type and its first rows."""

from collections.abc import Sequence

SAMPLED_ROWS = 500  # from which a mapping is guessed

STANDARD_NAMES = {
    "datacite": "DataCite",
    "datacite-json": "DataCite",
    "dc": "Dublin Core",
    "dspace": "DSpace",
    "ead": "EAD",
    "edm": "EDM",
    "eprints": "EPrints",
    "invenio-rdm": "InvenioRDM",
    "lido": "LIDO",
    "mods": "MODS",
    "oai": "OAI-PMH records",
    "oai_dc": "Dublin Core",
    "oai_openaire": "OpenAIRE",
    "oai_qdc": "qualified Dublin Core",
    "omeka-classic": "Omeka Classic",
    "omeka-s": "Omeka S",
    "omeka-xml": "Omeka",
    "zenodo": "Zenodo",
}
"""The standards of XML and JSON files, as people call them."""

Row = dict[str, str]


class Sample:
    """Collects the types of a file, or of the files in an archive, and the rows of each table."""

    def __init__(self) -> None:
        self.types: dict[str, None] = {}
        self._tables: dict[tuple[str, ...], list[Sequence[str]]] = {}
        self._objects: list[Row] = []

    def add_row(self, headings: Sequence[str], cells: Sequence[str]) -> None:
        """Take a row of a table."""
        rows = self._tables.setdefault(tuple(headings), [])
        if len(rows) < SAMPLED_ROWS:
            rows.append(cells)

    def add_object(self, members: Row) -> None:
        """Take a JSON object. Its keys need not be those of the others."""
        if len(self._objects) < SAMPLED_ROWS:
            self._objects.append(members)

    def table(self) -> tuple[list[str], list[list[str]]]:
        """Give the headings and rows of the largest table; both are empty if there is none."""
        if self._objects:
            keys = list(dict.fromkeys(key for members in self._objects for key in members))
            return keys, [[members.get(key, "") for key in keys] for members in self._objects]
        headings, rows = max(
            self._tables.items(), key=lambda table: len(table[0]) * len(table[1]), default=((), [])
        )
        width = len(headings)
        return list(headings), [[*row[:width], *[""] * (width - len(row))] for row in rows]
