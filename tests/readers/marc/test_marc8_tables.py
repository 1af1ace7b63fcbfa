"""Every MARC-8 code, against the Library of Congress's code tables as MARC::Charset has them."""

import shutil
import subprocess

import pytest

from invenio_oaiserver.readers.marc.marc8 import decode

# A key is a character set, a colon and a code; other keys are for the way back.
DUMP = r"""
use MARC::Charset::Table;
my $table = MARC::Charset::Table->new;
for (grep /^.:/s, keys %{$table->db}) {
    my $code = $table->get_code($_);
    print join(" ", $code->charset, $code->marc, $code->ucs, $code->is_combining ? 1 : 0), "\n";
}
"""
ESCAPE = b"\x1b"
NOT_ALONE = {"001B", "0361", "FE21", "0360", "FE23"}  # escape, and the halves of two marks


def designations(charset, code):
    """The code after each escape sequence that selects its set, as G0 and as G1."""
    if charset == b"1":
        return [b"\x1b$1" + code, b"\x1b$,1" + code]
    if charset in b"bgp":
        return [ESCAPE + charset + code]
    if code[0] & 0x7F <= 0x20:  # a control character or the blank
        return [code]
    low, high = bytes([code[0] & 0x7F]), bytes([code[0] | 0x80])
    halves = ((b"(", low), (b",", low), (b")", high), (b"-", high))
    return [ESCAPE + half + charset + byte for half, byte in halves]


def test_every_code_decodes_as_the_tables_say():
    dump = shutil.which("perl") and subprocess.run(["perl", "-e", DUMP], capture_output=True)
    if not dump or dump.returncode:
        pytest.skip("needs MARC::Charset, from Debian's libmarc-charset-perl")
    rows, wrong = [line.split() for line in dump.stdout.decode().splitlines()], []
    for charset, code, point, is_combining in rows:
        character = chr(int(point, 16))
        if point not in NOT_ALONE:
            expected = f"x{character}" if is_combining == "1" else f"{character}x"
            for data in designations(bytes.fromhex(charset), bytes.fromhex(code)):
                if decode(data + b"\x1b(Bx") != expected:
                    wrong.append((data, point))
    assert len(rows) > 16_000
    assert wrong == []


def test_halves_of_a_mark_over_two_letters_become_one_character():
    assert decode(b"\xebt\xecs \xfan\xfbg") == "t\u0361s n\u0360g"
