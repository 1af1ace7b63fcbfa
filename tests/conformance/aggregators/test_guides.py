"""The guide for each aggregator runs as it is written, and ends in a clean report."""

import doctest
import re
import shlex
from contextlib import ExitStack
from pathlib import Path
from textwrap import dedent

import pytest
from click.testing import CliRunner

from invenio_oaiserver.cli import oaiserver
from tests.support.standalone import serve_command, serving

ROOT = Path(__file__).parents[3]
BLOCK = re.compile(r"code-block:: (toml|console)\n(?:   :caption: (.*)\n)?\n((?:   .*\n|\n)+)")
SHOWN_URL = "http://127.0.0.1:5000/oai2d"


@pytest.mark.parametrize("name", ["openaire", "base", "dpla", "europeana"])
def test_guide_leads_from_an_export_to_a_clean_report(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "*")
    Path("examples").symlink_to(ROOT / "examples")
    Path("oaiserver-data").mkdir()
    url = SHOWN_URL
    with ExitStack() as server:
        for kind, file, block in BLOCK.findall((ROOT / "docs" / f"{name}.rst").read_text()):
            if kind == "toml":
                with open(file, "a") as settings:
                    settings.write(dedent(block))
                continue
            for step in re.split(r"(?m)^\$ oaiserver ", dedent(block).replace("\\\n", ""))[1:]:
                command, _, shown = step.partition("\n")
                if command == "serve":  # on a free port
                    server.close()
                    url = server.enter_context(serving(serve_command("oaiserver-data")))
                    continue
                result = CliRunner().invoke(oaiserver, shlex.split(command.replace(SHOWN_URL, url)))
                output = result.output.replace(url, SHOWN_URL).strip()
                assert doctest.OutputChecker().check_output(
                    shown.strip(), output, doctest.ELLIPSIS
                ), output
    assert (result.exit_code, command.split()[-3:]) == (0, ["--for", name, "--all"])
    assert "0 blocking faults, 0 pieces of advice, 3 records" in output
