import pytest

from tests.support.reading import read_path


@pytest.fixture
def read(tmp_path):
    """Read these bytes, or this text in UTF-8, from a file whose name tells nothing."""

    def read(content, **options):
        path = tmp_path / "export"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_path(path, **options)

    return read
