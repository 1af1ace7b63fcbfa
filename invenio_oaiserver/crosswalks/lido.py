"""From a ``lido`` record, of LIDO 1.0 or 1.1, to a ``Resource``.

An object's makers, date and materials are those of the events in which it was made. Other events,
such as an acquisition, name owners and prices, and are not read.
"""

import re
from collections.abc import Iterator

from . import resource as r
from .elements import (
    Element,
    find,
    first_text,
    language_of,
    text_of,
    texts,
    unique,
    words,
    words_of,
)
from .vocabularies.dates import date_of, iso_date
from .vocabularies.identifiers import identifier_of
from .vocabularies.relators import role_of
from .vocabularies.types import type_of

_CLASSES = "descriptiveMetadata/objectClassificationWrap"
_OBJECT = "descriptiveMetadata/objectIdentificationWrap"
_RELATED = "descriptiveMetadata/objectRelationWrap"
_RECORD = "administrativeMetadata/recordWrap"
_RESOURCES = "administrativeMetadata/resourceWrap/resourceSet"

# The events that make an object: by LIDO's terminology, and by the words of museums' languages.
_MAKING = re.compile(
    r"lido00(?:007|012|224|228)$|produ[ck]|creat|cr[ée]ation|design|publi[cs]|making|made"
    r"|manufact|herstell|hergestellt|entw[uo]rf|entstehung|schöpfung|ausführung|aufgenommen"
    r"|vervaardig|valmistus|tillverk|fabrica",
    re.IGNORECASE,
)
_SUBJECTS = {
    "subjectActor": ("displayActor", "actor/nameActorSet", r.SubjectKind.PERSON),
    "subjectPlace": ("displayPlace", "place/namePlaceSet", r.SubjectKind.PLACE),
    "subjectEvent": ("displayEvent", "event/eventName", r.SubjectKind.TOPIC),
}
_AGENT_KINDS = {"person": r.AgentKind.PERSON, "corporation": r.AgentKind.ORGANISATION}
_URL = re.compile(r"https?://\S+")


def read(lido: Element) -> r.Resource:
    """Describe the object that a record describes."""
    events = list(filter(_is_making, find(lido, "descriptiveMetadata/eventWrap/eventSet/event")))
    repositories = find(lido, f"{_OBJECT}/repositoryWrap/repositorySet")
    current = [each for each in repositories if "former" not in _attribute(each, "type")]
    holders = (
        *(_name(each, "repositoryName/legalBodyName") for each in current),
        _name(lido, f"{_RECORD}/recordSource/legalBodyName"),
    )
    numbers = (r.Identifier(number, "local") for x in current for number in texts(x, "workID"))
    sizes = find(lido, f"{_OBJECT}/objectMeasurementsWrap/objectMeasurementsSet")
    return r.Resource(
        titles=_titles(lido),
        agents=unique(_agent(actor) for each in events for actor in find(each, "eventActor")),
        dates=unique(_date(date) for each in events for date in find(each, "eventDate")),
        identifiers=unique((*map(identifier_of, texts(lido, "objectPublishedID")), *numbers)),
        links=unique(_links(lido)),
        relations=unique(map(_relation, find(lido, f"{_RELATED}/relatedWorksWrap/relatedWorkSet"))),
        subjects=unique((*_subjects(lido), *(x for each in events for x in _setting(each)))),
        descriptions=unique(_descriptions(lido)),
        types=unique(
            type_of(text_of(term), language_of(term))
            for kind in find(lido, f"{_CLASSES}/objectWorkTypeWrap/objectWorkType")
            for term in _terms(kind)
        ),
        rights=unique(_rights(lido)),
        extents=unique(r.Text(size) for each in sizes for size in _measurements(each)),
        forms=unique(r.Text(form) for each in events for form in _materials(each)),
        holding_institution=next(filter(None, holders), ""),
    )


def _attribute(element: Element, name: str) -> str:
    """LIDO's attributes are in its namespace, but not every export has that right."""
    found = (value for key, value in element.items() if key.rpartition("}")[2] == name)
    return next(found, "").strip().lower()


def _is_alternative(element: Element) -> bool:
    preference = _attribute(element, "pref")
    return preference.startswith("alternat") or preference.endswith("lido00170")


def _name(element: Element, path: str) -> str:
    """The preferred one of some names."""
    names = sorted(find(element, f"{path}/appellationValue"), key=_is_alternative)
    return next(filter(None, map(text_of, names)), "")


def _terms(concept: Element) -> list[Element]:
    """A concept's labels, without those that were added only to be searched."""
    labels = (*find(concept, "term"), *find(concept, "Concept/prefLabel"))
    return [x for x in labels if text_of(x) and _attribute(x, "addedSearchTerm") != "yes"]


def _uri(concept: Element) -> str:
    about = (x for each in find(concept, "Concept") for k, x in each.items() if k.endswith("about"))
    return next(filter(_URL.fullmatch, (*texts(concept, "conceptID"), *about)), "")


def _is_making(event: Element) -> bool:
    kinds = find(event, "eventType")
    names = (x for kind in kinds for x in (_uri(kind), *map(text_of, _terms(kind))))
    return any(_MAKING.search(name) and "reprodu" not in name.lower() for name in names)


def _titles(lido: Element) -> tuple[r.Title, ...]:
    """The first preferred title is the main one, in each language that it is given in."""
    names = find(lido, f"{_OBJECT}/titleWrap/titleSet/appellationValue")
    titles: list[r.Title] = []
    for name in sorted(filter(text_of, names), key=_is_alternative):
        language = language_of(name)
        is_main = not _is_alternative(name) and all(x.language != language for x in titles)
        kind = r.TitleKind.MAIN if is_main or not titles else r.TitleKind.ALTERNATIVE
        titles.append(r.Title(text_of(name), kind, language))
    return unique(sorted(titles, key=lambda title: title.kind is not r.TitleKind.MAIN))


def _agent(event_actor: Element) -> r.Agent | None:
    name = _name(event_actor, "actorInRole/actor/nameActorSet")
    if not (name := name or first_text(event_actor, "displayActorInRole")):
        return None
    kinds = (_attribute(each, "type") for each in find(event_actor, "actorInRole/actor"))
    roles = find(event_actor, "actorInRole/roleActor")
    addresses = filter(_URL.fullmatch, texts(event_actor, "actorInRole/actor/actorID"))
    return r.Agent(
        name,
        kind=_AGENT_KINDS.get(next(kinds, ""), r.AgentKind.UNKNOWN),
        roles=unique(role_of(text_of(term)) for role in roles for term in _terms(role)[:1]),
        identifiers=unique(map(identifier_of, addresses)),
    )


def _date(date_set: Element) -> r.Date | None:
    ends = unique(first_text(date_set, f"date/{end}Date") for end in ("earliest", "latest"))
    span = "/".join(ends)
    if not (written := first_text(date_set, "displayDate") or span):
        return None
    return r.Date(written, r.DateKind.CREATED, date_of(written).iso or iso_date(span))


def _concepts(parent: Element, path: str, kind: r.SubjectKind) -> Iterator[r.Subject]:
    for concept in find(parent, path):
        for term in _terms(concept):
            yield r.Subject(text_of(term), kind, uri=_uri(concept), language=language_of(term))


def _subjects(lido: Element) -> Iterator[r.Subject]:
    for group in find(lido, f"{_RELATED}/subjectWrap/subjectSet"):
        found = list(_concepts(group, "subject/subjectConcept", r.SubjectKind.TOPIC))
        for name, (display, path, kind) in _SUBJECTS.items():
            for each in find(group, f"subject/{name}"):
                if value := _name(each, path) or first_text(each, display):
                    found.append(r.Subject(value, kind))
        for date in filter(None, map(_date, find(group, "subject/subjectDate"))):
            found.append(r.Subject(date.value, r.SubjectKind.PERIOD))
        yield from found or map(r.Subject, texts(group, "displaySubject"))
    yield from _concepts(lido, f"{_CLASSES}/classificationWrap/classification", r.SubjectKind.FORM)


def _setting(event: Element) -> Iterator[r.Subject]:
    """The culture, period and place in which an object was made."""
    yield from _concepts(event, "culture", r.SubjectKind.TOPIC)
    yield from _concepts(event, "periodName", r.SubjectKind.PERIOD)
    for place in find(event, "eventPlace"):
        if name := first_text(place, "displayPlace") or _name(place, "place/namePlaceSet"):
            yield r.Subject(name, r.SubjectKind.PLACE)


def _descriptions(lido: Element) -> Iterator[r.Description]:
    path = f"{_OBJECT}/objectDescriptionWrap/objectDescriptionSet"
    for group in find(lido, path):
        for note in find(group, "descriptiveNoteValue"):
            if value := words_of(note):
                yield r.Description(value, language=language_of(note))
    notes = {
        "inscription": f"{_OBJECT}/inscriptionsWrap/inscriptions/inscriptionTranscription",
        "credit line": "administrativeMetadata/rightsWorkWrap/rightsWorkSet/creditLine",
    }
    for label, path in notes.items():
        for value in words(lido, path):
            yield r.Description(value, r.DescriptionKind.NOTE, label=label)


def _measurements(group: Element) -> list[str]:
    parts = ("measurementType", "measurementValue", "measurementUnit")
    sizes = (
        " ".join(filter(None, (first_text(each, part) for part in parts)))
        for each in find(group, "objectMeasurements/measurementsSet")
        if texts(each, "measurementValue")
    )
    return texts(group, "displayObjectMeasurements") or list(sizes)


def _materials(event: Element) -> Iterator[str]:
    for group in find(event, "eventMaterialsTech"):
        concepts = find(group, "materialsTech/termMaterialsTech")
        terms = (text_of(term) for concept in concepts for term in _terms(concept))
        yield from texts(group, "displayMaterialsTech") or terms


def _links(lido: Element) -> Iterator[r.Link]:
    for url in filter(_URL.fullmatch, texts(lido, f"{_RECORD}/recordInfoSet/recordInfoLink")):
        yield r.Link(url)
    for version in find(lido, f"{_RESOURCES}/resourceRepresentation"):
        is_small = re.search("thumb|preview|lido00451", _attribute(version, "type"))
        for link in find(version, "linkResource"):
            form = _attribute(link, "formatResource")
            if _URL.fullmatch(url := text_of(link)) and "json" not in form:
                kind = r.LinkKind.THUMBNAIL if is_small else r.LinkKind.FILE
                yield r.Link(url, kind, media_type=form if "/" in form else "")


def _relation(related: Element) -> r.Relation | None:
    title = first_text(related, "relatedWork/displayObject") or first_text(
        related, "relatedWork/object/objectNote"
    )
    addresses = texts(related, "relatedWork/object/objectWebResource")
    term = first_text(related, "relatedWorkRelType/term").lower().removeprefix("is ")
    kinds = {"part of": r.RelationKind.IS_PART_OF, "has part": r.RelationKind.HAS_PART}
    kind = kinds.get(term, r.RelationKind.RELATED)
    identifiers = unique(map(identifier_of, addresses))
    return r.Relation(title, kind, identifiers) if title or identifiers else None


def _rights(lido: Element) -> Iterator[r.Rights]:
    """The rights in the object and in its pictures. Those in the record are about neither."""
    work = find(lido, "administrativeMetadata/rightsWorkWrap/rightsWorkSet")
    for rights in (*work, *find(lido, f"{_RESOURCES}/rightsResource")):
        for kind in find(rights, "rightsType"):
            label, uri = next(map(text_of, _terms(kind)), ""), _uri(kind)
            if label or uri:
                is_licence = "creativecommons.org" in uri
                yield r.Rights(
                    label, r.RightsKind.LICENCE if is_licence else r.RightsKind.STATEMENT, uri
                )
        if holder := _name(rights, "rightsHolder/legalBodyName"):
            is_nobody = holder.lower() == "public domain"
            yield r.Rights(holder, r.RightsKind.STATEMENT if is_nobody else r.RightsKind.HOLDER)
