"""Going through the admin's import pages, without a browser."""

import time
from io import BytesIO

SHEET = """\
Inventarnummer;Titel;Urheber;Jahr;Schlagwörter;Status;Standort
A-1;Der Hafen im Winter;Lind, Greta;1921;Schiffe | Eis;fertig;Regal 4
A-2;Die alte Werft;Okoro, Samuel;1934;Schiffe;fertig;Regal 4
A-3;Skizze eines Krans;Lind, Greta;1922;Kräne;Entwurf;Tresor
;Blick vom Leuchtturm;Unbekannt;1910;Küste;fertig;Regal 9
A-5;Fischmarkt am Morgen;Vidal, Inés;1928;Märkte | Fisch;fertig;Regal 2
"""


def upload(visitor, content, name="bestand.csv", url="/admin/import/", **values):
    content = content.encode() if isinstance(content, str) else content
    return settled(
        visitor, visitor.get(url).submit("Upload", file=(BytesIO(content), name), **values)
    )


def settled(visitor, page):
    """The page of a job, once that no longer runs."""
    deadline = time.monotonic() + 120
    while page.texts("//progress"):
        assert time.monotonic() < deadline, page.text
        time.sleep(0.05)
        page = visitor.get(page.url)
    return page


def preview(visitor, page, **values):
    return settled(visitor, page.submit("Show the preview", **values))


def confirm(visitor, page):
    [label] = page.texts("//form[contains(@action, '/confirm/')]/button")
    return settled(visitor, page.submit(label))


def imported(visitor, content, name="bestand.csv", **values):
    return confirm(visitor, preview(visitor, upload(visitor, content, name), **values))


def counts(page):
    """Added, changed, deleted, unchanged and skipped."""
    return [int(text.replace(",", "")) for text in page.texts("//*[@id='counts']//span")]


def error(page):
    return " ".join(page.texts("//*[@id='error']"))
