"""The files that the benchmarks import."""

import gzip
from collections.abc import Iterable, Iterator
from itertools import cycle, islice
from pathlib import Path

from pymarc import Field, MARCReader, Record

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data" / "marc" / "bib"

_STRIDE = 997  # a prime: stepping by it mixes the files, so that any number of records is a sample


def real_records(marc_path: Path) -> list[Record]:
    """The live records of an ISO 2709 file, or of those in a folder."""
    records = []
    for path in sorted(marc_path.glob("*.mrc*")) if marc_path.is_dir() else [marc_path]:
        with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
            reader = MARCReader(file, hide_utf8_warnings=True, utf8_handling="replace")
            records += [r for r in reader if r is not None and r.leader[5] != "d"]
    if not records:
        raise SystemExit(f"{marc_path} holds no ISO 2709 records; name a file with --records.")
    return [record for start in range(_STRIDE) for record in records[start::_STRIDE]]


def multiplied(marc_path: Path, count: int) -> Iterator[bytes]:
    """Real records in UTF-8, over and over, each time with a new control number."""
    blank, templates = "#" * 8, []
    for record in real_records(marc_path)[:count]:
        record.remove_fields("001")
        record.fields.insert(0, Field("001", data=blank))
        templates.append(record.as_marc())
    for number, template in enumerate(islice(cycle(templates), count)):
        yield template.replace(blank.encode(), b"%08d" % number, 1)


def small(numbers: Iterable[int], edition: str = "first") -> Iterator[bytes]:
    """Dublin Core records as JSON Lines. Half are in English, and one in 50 is a map."""
    for number in numbers:
        yield (
            f'{{"id": "{number:08}", "title": "Report {number}, {edition} edition",'
            f' "creator": "Survey Office {number % 97}", "date": "{1800 + number % 200}",'
            f' "language": "{"swe" if number % 2 else "eng"}",'
            f' "type": "{"Text" if number % 50 else "Map"}"}}\n'
        ).encode()
