"""The advice names only options and settings that exist, with values that are accepted."""

import json
import re

from invenio_oaiserver import config
from invenio_oaiserver.conformance.aggregators import PROFILES
from tests.support.standalone import Home

ADVICE = "\n".join(rule.option for profile in PROFILES.values() for rule in profile.all_rules)


def named(pattern):
    found = sorted(set(re.findall(pattern, ADVICE)))
    assert found
    return found


def test_settings_exist():
    assert [name for name in named(r"\bOAISERVER_\w+") if not hasattr(config, name)] == []


def test_formats_and_defaults_are_accepted(tmp_path):
    formats = named(r'add "(\w+)" to OAISERVER_EXTRA_FORMATS')
    defaults = named(r'set (\w+ = "[^"]+") in OAISERVER_RECORD_DEFAULTS')
    for number, default in enumerate(defaults):
        settings = f"OAISERVER_EXTRA_FORMATS = {json.dumps(formats)}\n"
        home = Home(tmp_path / str(number), f"{settings}OAISERVER_RECORD_DEFAULTS = {{{default}}}")
        offered = home.ask("ListMetadataFormats").texts("//o:metadataPrefix")
        assert set(formats) <= set(offered)


def test_import_takes_the_fields(tmp_path):
    fields = [name for name in named(r"HEADING=([\w.\[\]]*[\w\]])") if name != "FIELD"]
    headings = [f"Column {chr(97 + n)}" for n in range(len(fields))]
    table = tmp_path / "table.csv"
    table.write_text(f"{','.join(headings)}\n{','.join(['1999'] * len(fields))}\n")
    options = [f"--map={heading}={name}" for heading, name in zip(headings, fields, strict=True)]
    options += [f"--add={name}=text" for name in named(r"--add ([a-z]\w+)=")]
    assert "1 added" in Home(tmp_path / "home").run("import", table, *options).output


def test_status_lists_the_items_that_lack_a_format(tmp_path):
    formats = named(r"oaiserver status --lacking (\w+)")
    home = Home(tmp_path / "home", f"OAISERVER_EXTRA_FORMATS = {json.dumps(formats)}")
    (tmp_path / "bare.csv").write_text("id,subject\n7,tides\n")
    home.run("import", tmp_path / "bare.csv")
    listed = {prefix: home.run("status", "--lacking", prefix).output for prefix in formats}
    assert ":7" in listed["edm"]
