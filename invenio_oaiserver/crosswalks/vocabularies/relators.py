"""Roles: the MARC Code List for Relators, and which of its roles make an agent a creator."""

import re
import unicodedata
from functools import lru_cache

from ..resource import Role

RELATOR_URI = "http://id.loc.gov/vocabulary/relators/"

_LIST = """
    abr abridger; acp art copyist; act actor; adi art director; adp adapter;
    aft author of afterword, colophon, etc.; anc announcer; anl analyst; anm animator;
    ann annotator; ant bibliographic antecedent; ape appellee; apl appellant; app applicant;
    aqt author in quotations or text abstracts; arc architect; ard artistic director; arr arranger;
    art artist; asg assignee; asn associated name; ato autographer; att attributed name;
    auc auctioneer; aud author of dialog; aue audio engineer; aui author of introduction, etc.;
    aup audio producer; aus screenwriter; aut author; bdd binding designer; bjd bookjacket designer;
    bka book artist; bkd book designer; bkp book producer; blw blurb writer; bnd binder;
    bpd bookplate designer; brd broadcaster; brl braille embosser; bsl bookseller;
    cad casting director; cas caster; ccp conceptor; chr choreographer; clb collaborator;
    cli client; cll calligrapher; clr colorist; clt collotyper; cmm commentator; cmp composer;
    cmt compositor; cnd conductor; cng cinematographer; cns censor; coe contestant-appellee;
    col collector; com compiler; con conservator; cop camera operator; cor collection registrar;
    cos contestant; cot contestant-appellant; cou court governed; cov cover designer;
    cpc copyright claimant; cpe complainant-appellee; cph copyright holder; cpl complainant;
    cpt complainant-appellant; cre creator; crp correspondent; crr corrector; crt court reporter;
    csl consultant; csp consultant to a project; cst costume designer; ctb contributor;
    cte contestee-appellee; ctg cartographer; ctr contractor; cts contestee;
    ctt contestee-appellant; cur curator; cwt commentator for written text; dbd dubbing director;
    dbp distribution place; dfd defendant; dfe defendant-appellee; dft defendant-appellant;
    dgc degree committee member; dgg degree granting institution; dgs degree supervisor;
    dis dissertant; djo dj; dln delineator; dnc dancer; dnr donor; dpc depicted; dpt depositor;
    drm draftsman; drt director; dsr designer; dst distributor; dtc data contributor; dte dedicatee;
    dtm data manager; dto dedicator; dub dubious author; edc editor of compilation;
    edd editorial director; edm editor of moving image work; edt editor; egr engraver;
    elg electrician; elt electrotyper; eng engineer; enj enacting jurisdiction; etr etcher;
    evp event place; exp expert; fac facsimilist; fds film distributor; fld field director;
    flm film editor; fmd film director; fmk filmmaker; fmo former owner; fmp film producer;
    fnd funder; fon founder; fpy first party; frg forger; gdv game developer;
    gis geographic information specialist; his host institution; hnr honoree; hst host;
    ill illustrator; ilu illuminator; ink inker; ins inscriber; inv inventor; isb issuing body;
    itr instrumentalist; ive interviewee; ivr interviewer; jud judge; jug jurisdiction governed;
    lbr laboratory; lbt librettist; ldr laboratory director; led lead; lee libelee-appellee;
    lel libelee; len lender; let libelee-appellant; lgd lighting designer; lie libelant-appellee;
    lil libelant; lit libelant-appellant; lsa landscape architect; lse licensee; lso licensor;
    ltg lithographer; ltr letterer; lyr lyricist; mcp music copyist; mdc metadata contact;
    med medium; mfp manufacture place; mfr manufacturer; mka makeup artist; mod moderator;
    mon monitor; mrb marbler; mrk markup editor; msd musical director; mte metal engraver;
    mtk minute taker; mup music programmer; mus musician; mxe mixing engineer; nan news anchor;
    nrt narrator; onp onscreen participant; opn opponent; org originator; orm organizer;
    osp onscreen presenter; oth other; own owner; pad place of address; pan panelist; pat patron;
    pbd publishing director; pbl publisher; pdr project director; pfr proofreader; pht photographer;
    plt platemaker; pma permitting agency; pmn production manager; pnc penciller;
    pop printer of plates; ppm papermaker; ppt puppeteer; pra praeses; prc process contact;
    prd production personnel; pre presenter; prf performer; prg programmer; prm printmaker;
    prn production company; pro producer; prp production place; prs production designer;
    prt printer; prv provider; pta patent applicant; pte plaintiff-appellee; ptf plaintiff;
    pth patent holder; ptt plaintiff-appellant; pup publication place; rap rapporteur;
    rbr rubricator; rcd recordist; rce recording engineer; rcp addressee; rdd radio director;
    red redaktor; ren renderer; res researcher; rev reviewer; rpc radio producer; rps repository;
    rpt reporter; rpy responsible party; rse respondent-appellee; rsg restager; rsp respondent;
    rsr restorationist; rst respondent-appellant; rth research team head; rtm research team member;
    rxa remix artist; sad scientific advisor; sce scenarist; scl sculptor; scr scribe;
    sde sound engineer; sds sound designer; sec secretary; sfx special effects provider;
    sgd stage director; sgn signer; sht supporting host; sll seller; sng singer; spk speaker;
    spn sponsor; spy second party; srv surveyor; std set designer; stg setting; stl storyteller;
    stm stage manager; stn standards body; str stereotyper; swd software developer;
    tad technical advisor; tau television writer; tcd technical director; tch teacher;
    ths thesis advisor; tld television director; tlg television guest; tlh television host;
    tlp television producer; trc transcriber; trl translator; tyd type designer; tyg typographer;
    uvp university place; vac voice actor; vdg videographer; vfx visual effects provider;
    voc vocalist; wac writer of added commentary; wal writer of added lyrics;
    wam writer of accompanying material; wat writer of added text; waw writer of afterword;
    wdc woodcutter; wde wood engraver; wfs writer of film story; wft writer of intertitles;
    wfw writer of foreword; win writer of introduction; wit witness; wpr writer of preface;
    wst writer of supplementary textual content; wts writer of television story;
"""
RELATORS = {row.strip()[:3]: row.strip()[4:] for row in _LIST.split(";") if row.strip()}
"""The term for each code."""

# Other words for a role: AACR2's abbreviations, DSpace's qualifiers, and common translations.
_OTHER_WORDS = {
    "aut": "authors, auth, joint author, jt author, jt auth, co-author, coauthor, writer,"
    " main author, corporate author, autor, autora, autore, auteur, verfasser, verfasserin, verf,"
    " forfattare, forfatter, kirjoittaja, автор",
    "aft": "author of afterword, author of colophon",
    "aui": "author of introduction, introduction, introd",
    "aus": "author of screenplay",
    "cmp": "komponist, komponistin, compositeur",
    "com": "comp, comps, joint comp, joint compiler",
    "dgg": "degree grantor, grantor",
    "dgc": "committee member, committeemember",
    "dgs": "supervisor",
    "drt": "dir",
    "edt": "ed, eds, editors, joint ed, jt ed, joint editor, co-editor, coeditor, hrsg,"
    " herausgeber, herausgeberin, editeur scientifique, toimittaja, редактор",
    "egr": "engr",
    "fnd": "funding body",
    "ill": "illus, illustrateur",
    "pbl": "pub, publ",
    "pht": "photog, fotograf",
    "prf": "perf",
    "rcp": "recipient",
    "spn": "sponsoring body",
    "ths": "advisor, adviser, thesis adviser",
    "trl": "tr, trans, transl, joint tr, joint translator, ubersetzer, ubersetzerin, ubers,"
    " traducteur, traductor, traduttore, oversattare, kaantaja, переводчик",
}

# Authors and their like: those who made the work, as against an edition or a copy of it.
CREATOR_CODES = {
    *("aut", "cre", "arc", "art", "aus", "chr", "cmp", "ctg", "dis", "enj", "fmk", "inv", "ive"),
    *("lbt", "lsa", "lyr", "pht", "prg", "scl", "swd"),
}
# Those who serve another's work. They are no creators even as the main entry of a record.
SECONDARY_CODES = {
    *("aft", "aui", "ctb", "dgs", "dnr", "edc", "edt", "fmo", "ths", "trl", "wac", "wam", "wat"),
    *("waw", "wfw", "win", "wpr", "wst"),
}

_IGNORED = re.compile("[][().,;:\u0300-\u036f]")


def _key(text: str) -> str:
    return " ".join(_IGNORED.sub("", unicodedata.normalize("NFD", text.lower())).split())


CODES_BY_WORD = {
    **{code: code for code in RELATORS},
    **{word: code for code, words in _OTHER_WORDS.items() for word in words.split(", ")},
    **{_key(term): code for code, term in RELATORS.items()},
}
"""The code for each known word, which is in lower case and has no punctuation or accents."""


@lru_cache(maxsize=2048)
def role_of(text: str) -> Role:
    """The role for a code, a term, an abbreviation or a URI. An unknown one keeps its term."""
    word = _key(text)
    if "/relators/" in word:
        word = word.partition("/relators/")[2][:3]
    if code := CODES_BY_WORD.get(word):
        return Role(code, RELATORS[code])
    return Role("", text.strip().rstrip(" .,;:"))


def is_creator_role(role: Role) -> bool:
    """Whether a role is that of an author or the like."""
    return (role.code or role_of(role.term).code) in CREATOR_CODES
