"""Languages: BCP 47 tags, the lists of ISO 639, and MARC's codes, which are ISO 639-2/B."""

import re
from functools import lru_cache
from typing import Any

_WELL_FORMED = re.compile(r"[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*")  # XML Schema's xs:language
_CODES = re.compile(r"(?:[a-z]{3}[ ,;]*){2,}")

# Codes that MARC has given up, and older records still have.
_OBSOLETE = {
    "cam": "khm", "esp": "epo", "eth": "gez", "far": "fao", "fri": "fry", "gae": "gla",
    "gag": "glg", "gal": "orm", "gua": "grn", "int": "ina", "iri": "gle", "kus": "kos",
    "lan": "oci", "lap": "smi", "max": "glv", "mla": "mlg", "mol": "rum", "sao": "smo",
    "scc": "srp", "scr": "hrv", "sho": "sna", "snh": "sin", "sso": "sot", "swz": "ssw",
    "tag": "tgl", "taj": "tgk", "tar": "tat", "tru": "chk", "tsw": "tsn",
}  # fmt: skip

# The codes of ISO 639-2 that have no two-letter twin. pycountry does not tell them from 639-3's.
_ONLY_THREE_LETTERS = """
    ace ach ada ady afa afh ain akk ale alg alt ang anp apa arc arn arp art arw ast ath aus awa
    bad bai bal ban bas bat bej bem ber bho bik bin bla bnt bra btk bua bug byn cad cai car cau
    ceb cel chb chg chk chm chn cho chp chr chy cmc cnr cop cpe cpf cpp crh crp csb cus dak dar
    day del den dgr din doi dra dsb dua dum dyu efi egy eka elx enm ewo fan fat fil fiu fon frm
    fro frr frs fur gaa gay gba gem gez gil gmh goh gon gor got grb grc gsw gwi hai haw hil him
    hit hmn hsb hup iba ijo ilo inc ine inh ira iro jbo jpr jrb kaa kab kac kam kar kaw kbd kha
    khi kho kmb kok kos kpe krc krl kro kru kum kut lad lah lam lez lol loz lua lui lun luo lus
    mad mag mai mak man map mas mdf mdr men mga mic min mis mkh mnc mni mno moh mos mul mun mus
    mwl mwr myn myv nah nai nap nds new nia nic niu nog non nqo nso nub nwc nym nyn nyo nzi osa
    ota oto paa pag pal pam pap pau peo phi phn pon pra pro raj rap rar roa rom rup sad sah sai
    sal sam sas sat scn sco sel sem sga sgn shn sid sio sit sla sma smi smj smn sms snk sog son
    srn srr ssa suk sus sux syc syr tai tem ter tet tig tiv tkl tlh tli tmh tog tpi tsi tum tup
    tut tvl tyv udm uga umb und vai vot wak wal war was wen xal yao yap ypk zap zbl zen zgh znd
    zun zxx zza
"""


def is_well_formed(tag: str) -> bool:
    """Whether XML Schema takes a text as the value of ``xml:lang``."""
    return _WELL_FORMED.fullmatch(tag) is not None


@lru_cache(maxsize=1024)
def language_tag(text: str) -> str:
    """The BCP 47 tag for a code, a locale or an English name; empty if it names no language.

    ``dut`` gives ``nl``, ``en_US`` gives ``en-US``, and ``*`` gives nothing.
    """
    text = text.strip().rstrip("/")
    if re.match(r"https?://(?:id\.loc\.gov|lexvo\.org)/", text):
        text = text.rpartition("/")[2]
    primary, *rest = re.split("[-_]", re.sub(r"\.[\w-]+$|@\w+$", "", text))
    if (language := _by_code(primary.lower())) is None:
        return _by_name(text) or (text if is_well_formed(text) and primary in ("x", "i") else "")
    code: str = getattr(language, "alpha_2", language.alpha_3)
    if not rest:
        return code
    from langcodes import Language
    from langcodes.tag_parser import LanguageTagError

    try:
        tag = Language.get("-".join([code, *rest]), normalize=False)
        return tag.to_tag() if tag.is_valid() and is_well_formed(tag.to_tag()) else code
    except LanguageTagError:
        return code


@lru_cache(maxsize=1024)
def marc_language(text: str) -> str:
    """MARC's code for a language (``ces`` gives ``cze``); empty if it has none."""
    if (language := _by_code(language_tag(text).partition("-")[0])) is None:
        return ""
    if hasattr(language, "alpha_2") or language.alpha_3 in _ONLY_THREE_LETTERS.split():
        return str(getattr(language, "bibliographic", language.alpha_3))
    from langcodes.data_dicts import MACROLANGUAGES

    return marc_language(MACROLANGUAGES.get(language.alpha_3, ""))


@lru_cache(maxsize=1024)
def three_letter_code(text: str) -> str:
    """The code of ISO 639-3 for a language (``ger`` gives ``deu``); empty if it is none."""
    language = _by_code(language_tag(text).partition("-")[0])
    return "" if language is None else str(language.alpha_3)


def split_codes(text: str) -> list[str]:
    """The codes that older MARC records run together, as in ``gerfre``; any other text whole."""
    if _CODES.fullmatch(text) and not _by_name(text):
        codes = re.findall("[a-z]{3}", text)
        if all(map(_by_code, codes)):
            return codes
    return [text]


@lru_cache(maxsize=1024)
def _by_code(code: str) -> Any:
    import pycountry  # its tables take a tenth of a second to load, and oai_dc needs none

    if len(code) == 2:
        return pycountry.languages.get(alpha_2=code)
    code = _OBSOLETE.get(code, code)
    return (
        pycountry.languages.get(bibliographic=code)
        or (pycountry.languages.get(alpha_3=code))
        or pycountry.language_families.get(alpha_3=code)
    )


def _by_name(name: str) -> str:
    """Only languages that MARC has are looked for: thousands of rare names are everyday words."""
    return _names().get(name.casefold(), "") if len(name) > 3 else ""


@lru_cache(maxsize=1)
def _names() -> dict[str, str]:
    import pycountry

    known = set(_ONLY_THREE_LETTERS.split())
    return {
        re.sub(r" \((?:macrolanguage|1453-|post 1500)\)", "", language.name).casefold(): getattr(
            language, "alpha_2", language.alpha_3
        )
        for language in pycountry.languages
        if hasattr(language, "alpha_2") or language.alpha_3 in known
    } | {"greek": "el"}
