"""Real MODS and DataCite records, and seeded damage to them."""

from copy import deepcopy
from random import Random

from lxml import etree

from invenio_oaiserver.core.xmltext import parse
from tests.support.data import shared_file
from tests.support.xsd import assert_valid

_VALUES = (
    *("", " ", " 1999 ", "99", "x", "0", "-181", "1e1", "NaN", "yes", "Yes", "en_US", "*", "a b"),
    *("%", "http://a:b/", "http://a/[1]", "#a#b", ":", "//a@b@c", "dataset", "Other", "code"),
)


def real_records(tag, *names):
    """Each element of a name in some files of ../shared/data, as a tree of its own."""
    trees = (etree.parse(shared_file(name)) for name in names)
    return [parse(etree.tostring(each)) for tree in trees for each in tree.iter(f"{{*}}{tag}")]


def is_officially_valid(element):
    try:
        assert_valid(element)
    except AssertionError:
        return False
    return True


def mutations(records, count):
    """Copies of records with one change each, made from the parts of all of them."""
    random = Random(16)
    parts = [each for record in records for each in record.iterdescendants("*")]
    attributes = sorted({pair for each in parts for pair in each.items()})
    for _ in range(count):
        record = deepcopy(random.choice(records))
        target = random.choice(list(record.iterdescendants("*")))
        parent, (name, value) = target.getparent(), random.choice(attributes)
        match random.randrange(9):
            case 0:
                parent.remove(target)
            case 1:
                target.addnext(deepcopy(target))
            case 2:
                parent.insert(random.randrange(len(parent)), target)
            case 3:
                target.append(deepcopy(random.choice(parts)))
            case 4:
                target.tag = random.choice(parts).tag
            case 5:
                target.text = random.choice(_VALUES)
            case 6:
                target.set(name, value)
            case 7:
                target.set(random.choice([*target.attrib, name]), random.choice(_VALUES))
            case _:
                target.attrib.clear()
        yield record


def assert_checked_as_officially(standard, records):
    """Hold a standard's ``is_valid``, ``repair`` and ``read`` to its official schema."""
    verdicts = {"valid": 0, "repaired": 0, "invalid": 0}
    for record in records:
        before, text = etree.tostring(record), "".join(record.itertext())
        was_valid = standard.is_valid(record)
        assert was_valid == is_officially_valid(record), before
        standard.read(record)
        if standard.repair(record):
            assert_valid(record)
            assert len("".join(record.itertext()).split()) >= len(text.split())
            verdicts["valid" if was_valid else "repaired"] += 1
        else:
            assert etree.tostring(record) == before
            verdicts["invalid"] += 1
    assert all(verdicts.values()), verdicts
