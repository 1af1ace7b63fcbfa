"""The embedded matcher, the query and the percolator agree, on real records and a real cluster.

OAISERVER_TEST_PATTERNS sets how many patterns each test generates.
"""

import gzip
import json
import os
import random
import re
import uuid
from importlib.resources import files

import pymarc
import pytest

from invenio_oaiserver.errors import PatternError
from invenio_oaiserver.sets.patterns import Matcher, check_pattern
from invenio_oaiserver.sets.patterns.analysis import words
from invenio_oaiserver.sets.patterns.syntax import parse
from tests.support.data import shared_file

engine = pytest.importorskip("invenio_search.engine", reason="needs a search client library")

from invenio_oaiserver.backends.search.percolation import ClusterPatterns  # noqa: E402

COUNT = int(os.environ.get("OAISERVER_TEST_PATTERNS", "400"))
FILES = (
    "gpo-covid19.utf8.mrc.gz",
    "loc-multiscript.utf8.mrc",
    "cornell-exemplars.utf8.mrc",
    "multiscript-sierra.utf8.mrc",
)
AWKWARD = (
    "O'Brien’s l'été ÉTÉ e\u0301te\u0301 İstanbul ΟΔΟΣ Straße ǅ",
    "COVID-19 3.14 1,000 1;2 a.b.c a:b x_1 _x_ 10.1000/182 C++ AT&T info@example.org",
    "צה\"ל ג'ון カタカナ ひらがな 漢字 한국어 ภาษาไทย １２３ ｆｕｌｌ ½ ² B♭ ★ © 😀 👍🏽 🇸🇪 #️⃣",
    "x" * 300 + " " + "y" * 255,
    "AND",
    "",
    "&",
)
FIELDS = (
    *("title", "title", "creator", "subject", "script", "date", "language", "title.keyword"),
    *("extent.pages", "extent.height", "online", "_oai.id", "_oai.sets", "absent"),
)


def record(number, marc):
    def texts(*tags):
        return [field.format_field() for field in marc.get_fields(*tags)]

    fixed = marc["008"].data if "008" in marc else ""
    document = {
        "marc": marc.as_dict(),
        "title": " ".join(texts("245")),
        "creator": texts("100", "110", "700", "710"),
        "subject": texts("650", "651"),
        "script": [*texts("880"), *AWKWARD[number % 20 : number % 20 + 1]],
        "date": fixed[7:11],
        "language": fixed[35:38] or None,
        "online": "856" in marc,
        "_oai": {"id": f"oai:Example:{number}", "sets": ["a:b", "Maps"][: number % 3]},
        "_harvested": {"from": "covid"},
        "_updated": "2020-01-01T00:00:00+00:00",
    }
    if sizes := [int(size) for size in re.findall("[0-9]{1,4}", " ".join(texts("300")))]:
        document["extent"] = [{"pages": size, "height": size / 10} for size in sizes]
    return document


@pytest.fixture(scope="module")
def documents():
    records = []
    for name in FILES:
        with (gzip.open if name.endswith(".gz") else open)(
            shared_file(f"marc/bib/{name}"), "rb"
        ) as f:
            found = list(pymarc.MARCReader(f, force_utf8=True))
        records += found[:: 1 + len(found) // max(70, COUNT // 30)]
    return [*(record(number, marc) for number, marc in enumerate(records)), {"_oai": {"id": "x"}}]


@pytest.fixture(scope="module")
def client(search_url):
    client = engine.SearchEngine(search_url, timeout=600)
    yield client
    client.close()


@pytest.fixture(scope="module")
def index(client, documents):
    name = f"differential-{uuid.uuid4().hex}"
    body = files("invenio_oaiserver.backends.search").joinpath("record-index.json").read_text()
    client.indices.create(index=name, body=json.loads(body))
    actions = ({"_index": name, "_id": n, "_source": d} for n, d in enumerate(documents))
    engine.search.helpers.bulk(client, actions, refresh=True)
    yield name
    client.indices.delete(index=f"{name},{name}-percolators", ignore_unavailable=True)


def values(document, path):
    found = [document]
    for key in path.removesuffix(".keyword").split("."):
        found = [value.get(key) for value in found if isinstance(value, dict)]
        found = [v for value in found for v in (value if isinstance(value, list) else [value])]
    return [v if isinstance(v, str) else json.dumps(v) for v in found if v not in (None, "")]


def escape(text):
    return re.sub(r'[\s+\-!():^\[\]"{}~*?\\/]', r"\\\g<0>", text)


class Patterns:
    """Makes patterns from the words of a few records, so that many of them match."""

    def __init__(self, documents, seed):
        self.random = random.Random(seed)
        self.documents = documents

    def pattern(self):
        self.sources = self.random.sample(self.documents, 2)
        return self.group(None, 2)

    def group(self, field, depth):
        choice = self.random.choice
        text = ""
        for number in range(choice((1, 1, 2, 2, 3, 4))):
            text += choice((" ", " ", " ", " AND ", " OR ", " && ", " || ")) if number else ""
            text += choice(("", "", "", "", "", "", "+", "-", "NOT ", "!"))
            text += self.clause(field, depth)
        return text

    def clause(self, field, depth):
        choice, chance = self.random.choice, self.random.random()
        if chance < 0.05:
            return choice(("*", "*:*", f"_exists_:{choice((*FIELDS, 'extent', '_oai'))}"))
        named = choice(FIELDS) if self.random.random() < (0.2 if field else 0.7) else None
        prefix, field = (f"{named}:", named) if named else ("", field)
        if depth and chance < 0.3:
            return f"{prefix}({self.group(field, depth - 1)})"
        return prefix + self.value(field) + choice(("",) * 20 + ("^2",))

    def pieces(self, field):
        choice = self.random.choice
        path = field if field and self.random.random() < 0.9 else choice(FIELDS)
        text = choice(values(choice(self.sources), path) or AWKWARD[:4])
        text = choice((str, str, str, str.lower, str.upper))(text)
        pieces = text.split(" ")
        if self.random.random() < (0.7 if path.endswith(".keyword") else 0.05):
            return [text]
        return [piece for piece in pieces[self.random.randrange(len(pieces)) :] if piece] or ["x"]

    def value(self, field):
        choice, chance = self.random.choice, self.random.random()
        pieces = self.pieces(field)
        word = pieces[0][:300]
        if chance < 0.45:
            return escape(word)
        if chance < 0.65:
            phrase = " ".join(pieces[: choice((1, 2, 3, 9))])
            return '"' + re.sub(r'["\\]', r"\\\g<0>", phrase) + '"'
        if chance < 0.85 or not field:
            cut = self.random.randrange(len(word[:30]))
            head, tail = escape(word[:cut]), escape(word[cut + 1 :][:30])
            return choice((f"{head}*", f"{head}?{tail}", f"*{tail}", f"{head}*{tail}", f"{head}?*"))
        bounds = sorted(re.sub(r'["\\]', "", w) or "x" for w in (word, self.pieces(field)[0]))
        low, high = (choice((f'"{bound}"', f'"{bound}"', "*")) for bound in bounds)
        if chance < 0.95:
            return f"{choice('[{')}{low} TO {high}{choice(']}')}"
        return choice((">", ">=", "<", "<=")) + escape(word)


def refusals(patterns):
    for spec, pattern in patterns.items():
        try:
            check_pattern(pattern)
        except PatternError as error:
            yield spec, str(error)


def search_each(client, index, queries, size):
    for start in range(0, len(queries), 100):
        bodies = ({"query": q, "size": size, "_source": False} for q in queries[start:][:100])
        lines = [line for body in bodies for line in ({}, body)]
        yield from client.msearch(index=index, body=lines)["responses"]


def test_matcher_query_and_percolator_pick_the_same_records(client, index, documents):
    maker = Patterns(documents, seed=1)
    patterns = {f"set{number}": maker.pattern() for number in range(COUNT)}
    matcher, cluster = Matcher(patterns), ClusterPatterns(client, index, {})
    embedded = [matcher.match(document) for document in documents]
    percolated = [
        specs
        for start in range(0, len(documents), 100)
        for specs in cluster.match(patterns, documents[start:][:100])
    ]
    queries = [cluster.query(pattern) for pattern in patterns.values()]
    as_typed = [{"query_string": {"query": p, "lenient": True}} for p in patterns.values()]
    answers = (search_each(client, index, each, len(documents)) for each in (as_typed, queries))

    refused = dict(refusals(patterns))
    differences, selective = [], 0
    for (spec, pattern), *responses in zip(patterns.items(), *answers, strict=True):
        if "error" in responses[0]:  # a word such as AND has made it a syntax error
            assert "syntax error" in refused[spec]
            responses[0] = {"hits": {"hits": []}}
        truth, queried = ({int(h["_id"]) for h in r["hits"]["hits"]} for r in responses)
        picked = {"query": queried}
        picked["percolator"] = {n for n, specs in enumerate(percolated) if spec in specs}
        if spec not in refused:
            picked["matcher"] = {n for n, specs in enumerate(embedded) if spec in specs}
        differences += [
            (way, pattern, sorted(p ^ truth)[:3]) for way, p in picked.items() if p != truth
        ]
        selective += 0 < len(truth) < len(documents)
    assert not differences, "\n".join(map(str, differences))
    assert selective > COUNT / 2
    assert len(refused) < COUNT / 10


def test_parser_accepts_what_the_cluster_accepts(client, index):
    chance = random.Random(2)
    pieces = (
        *'ab1   ()[]{}:"\\/*?+-!^~<=\t\u3000',
        " AND ",
        " OR ",
        "NOT ",
        " TO ",
        "&&",
        "title:",
    )
    pieces += ("\\u00e9", "\\u", "[a TO b]", '"a b"', "(a b)", "^2", "~1", " a", " b ")
    patterns = ["".join(chance.choices(pieces, k=chance.randint(1, 7))) for _ in range(3 * COUNT)]
    patterns = [pattern for pattern in patterns if pattern.strip()]
    queries = [{"query_string": {"query": pattern, "lenient": True}} for pattern in patterns]

    def parses(pattern):
        try:
            return bool(parse(pattern))
        except PatternError:
            return False

    responses = search_each(client, index, queries, 0)
    verdicts = {p: "error" not in response for p, response in zip(patterns, responses, strict=True)}
    assert {p: verdict for p, verdict in verdicts.items() if parses(p) != verdict} == {}
    assert len(verdicts) / 10 < sum(verdicts.values()) < len(verdicts) * 9 / 10


def test_words_are_those_of_the_standard_analyzer(client, documents):
    chance = random.Random(3)
    alphabet = "aZé1٣_.,:;'’\"·- \u0301\u200d\u00adאבカー漢ひ한ก"
    texts = [" ".join(v for field in FIELDS[1:5] for v in values(d, field)) for d in documents]
    texts += [*AWKWARD, *("".join(chance.choices(alphabet, k=400)) for _ in range(COUNT // 20))]
    for text in texts:
        tokens = client.indices.analyze(body={"analyzer": "standard", "text": text})["tokens"]
        assert words(text) == [token["token"] for token in tokens]
