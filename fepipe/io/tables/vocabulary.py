"""The headings of columns and the marks of run-outs that the readers share.

Case, accents, spaces and punctuation do not count in a heading. A reader adds only the names that
have a meaning in its own kind of file, such as N25 for a strain-controlled test.
"""

import re
from collections.abc import Sequence

from fepipe.io.tables.headers import Header, name_key

PLAIN_CYCLES = ("cycles", "N", "number of cycles")
"""These may head a life, the count of a block, or the number of a cycle in a log."""
CYCLES = (
    *PLAIN_CYCLES,
    *("no of cycles", "load cycles", "lastwechsel", "lastspielzahl", "schwingspiele", "zyklen"),
    *("반복수", "nombre de cycles", "ciclos", "número de ciclos", "cicli", "schwingspielzahl"),
    "cyc",
)
CYCLE_NUMBER = (
    *("cycle", "cycle number", "cycle no", "cycle count", "cycle label", "cycle index"),
    "total cycles",
)
LIFE = (
    *("Nf", "life", "fatigue life", "cycles to failure", "number of cycles to failure"),
    *("failure cycles", "life cycles", "endurance", "lifetime", "수명"),
    *("lebensdauer", "bruchlastspielzahl", "bruchschwingspielzahl", "cycles to fracture"),
    *("anrissschwingspielzahl", "anrisslastspielzahl", "cycles à rupture", "durée de vie"),
)
REVERSALS = ("reversals", "2N", "2Nf", "reversals to failure", "number of reversals", "half cycles")
SPECIMEN = (
    *("specimen", "id", "test", "sample", "spec", "probe", "éprouvette", "probeta", "시편"),
    *(
        f"{thing} {word}"
        for thing in ("specimen", "test", "sample", "spec", "coupon", "proben")
        for word in ("id", "no", "nr", "num", "number", "nummer", "name", "label")
    ),
)

RANGE = ("range",)
AMPLITUDE = ("amplitude", "amp")
MAXIMUM = ("max", "maximum", "peak")
MINIMUM = ("min", "minimum", "valley")
MEAN = ("mean",)
"""Each of these five stands before or after the name of a load, as in "stress range"."""
STRESS_RANGE_SYMBOLS = ("Δσ", "ΔS", "delta sigma", "delta S", "Sr")
STRESS_RATIO = ("ratio", "R", "stress ratio", "load ratio", "R ratio", "R value")
RESIDUAL_STRESS = (
    *("residual stress", "residual", "sigma", "σ", "σ0", "σres", "sigma_res", "s"),
    *("eigenspannung", "잔류응력"),
)

DEPTH = ("depth", "distance", "position", "x", "y", "z", "depth below surface", "tiefe", "깊이")
CRACK_LENGTH = (
    *("a", "crack length", "crack", "crack size", "depth", "crack depth", "half length"),
    *("half crack length", "2a", "risslänge", "균열길이"),
)
INTENSITY_RANGE = (
    *("ΔK", "dK", "delta K", "ΔKeff", "dKeff", "delta K eff", "K range"),
    "stress intensity range",
)
GROWTH_RATE = ("da/dN", "growth rate", "crack growth rate")

TIME = (
    *(
        "time",
        "timestamp",
        "timestamps",
        "date",
        "datetime",
        "elapsed",
        "elapsed time",
        "time elapsed",
    ),
    *("running time", "test time", "total time", "relative time", "seconds", "sec"),
    *("zeit", "temps", "tiempo", "tempo", "tid", "czas", "время", "시간", "時間", "时间"),
)
REMARKS = re.compile(r"remar|[ck]omm?ent|^not[ae]s?$|^obs|merkung|befund|備考|备注")
"""In the heading of a column of remarks."""
ENDS_OF_TESTS = (
    r"fail|crack|fract|rupt|bruch|riss|location|origin|run ?out|censor|status|result|^log|freq|time"
    r"|duration|hours|cycles|reversals|^2?nf?$|machine|^lab"
)
"""In headings on how a test ran and ended, which change no fit. Run-outs have their own checks."""
INVALID = re.compile(
    r"\b(?:invalid|not valid|^voide?d?$|discard|exclud|rejected|ungultig|^omit|outlier)"
)
"""In the words of a cell that strikes out its row."""

_BREAKS = (
    r"fail|fractur|fratur|frattur|br(?:oke|eak|uch|ochen|euk|ott|udd)|crack|riss|ruptur|romp|rotur"
    r"|rottur|fissur|fisur|grieta|fal[lh][ao]|peknie|murtu|versag|ausfall|разруш|излом|破断|断裂|破坏|破壊|失效"
    rf"|{name_key('파단')}|{name_key('파괴')}|\brott?[ao]\b"
)
_NOT = (
    r"\b(?:no|not|non|never|without|didn t|kein\w*|nicht|ohne|sans|pas|aucune?|sin|sem|nao|senza"
    r"|nessuna|geen|niet|bez|nie|ei|ej|inget|ikke|не|без|нет)\b"
)
_SURVIVED = (
    r"r[ua]n ?outs?|censor|censur|suspen|surviv|intac?t|stopped|discontinued|interrupted|durchla"
    rf"|halted|terminated|genomlop|doorloper|未断|arrete|abgebrochen|{name_key('중단')}"
)
_SEEN = r"reached|observed|found|detected|seen|occur|erreicht|festgestellt|atteint|observ|alcanz"
_NEGATED = (
    rf"(?:{_NOT}(?: \w+){{0,2}}? \w*?|\b(?:un(?:ge)?|not?|non|не)|未|非|无|{name_key('미')} ?)"
)
_RAN_OUT = re.compile(
    rf"{_NEGATED}(?:{_BREAKS})\w*|(?:{_BREAKS}) ?(?:せず|なし|none\b|free\b)|{_SURVIVED}"
    rf"|(?:{_BREAKS})\w* (?:was |is )?{_NOT} (?:{_SEEN})"
    r"|^(?:r ?o|d ?l|right|d ?n ?f|n ?f|n ?b)$"
)
_NOT_RAN_OUT = re.compile(rf"(?:{_NOT} |\b(?:un|not?|non))(?:{_SURVIVED})")
_RETESTED = re.compile(
    r"(?i)(?:previous|former|earlier|re-?test\w*(?: of| after)?)\w* (?:an? )?run"
)
_FAILED = re.compile(rf"{_BREAKS}|(?:stiffness|load|frequency) (?:drop|loss)|^(?:f|exact)$")
_NEUTRAL = re.compile(
    r"(test|specimen)?(status|state|results?|outcome)|event|flag|indicator|resulta(t|do)|ergebnis"
    rf"|risultato|esito|estado|etat|zustand|{name_key('결과')}|[结結]果"
)
_DESCRIBES = re.compile(
    r"loc|site|mode|origin|type|position|length|depth|size|cycle|life|ort$|lage|lieu|zahl|^n[fb]$"
)
_HARMLESS = re.compile(
    r"\b(?:nominal|nom|measured|meas|applied|actual|test(?:ed)?|exp|experiment(?:al)?|observed"
    r"|total|axial|membrane|normal|engineering|eng|net|gross|hot ?spot|structural|notch|toe|weld"
    r"|section|remote|local|plate|stabili[sz]ed|(?:half|mid) ?life|to failure|optional"
    r"|top|bottom|left|right|inner|outer|front|rear|north|south|east|west|flange|web"
    r"|root|girder|deck|longitudinal|transverse|langs|quer|oben|unten|links|rechts|gauge|gage"
    r"|approx|at|the|of|in|per block|full|dimensionless|unitless|none|ratio|no|nr|number"
    r"|\w|\w?[α-ω]\w{0,3})\b"
)
_YES = {"1", "true", "yes", "y", "x", "ja", "wahr", "t", "*", "✓"}
_NO = {"0", "false", "no", "n", "nein", "falsch", "f"}
RUNOUT_MARK = re.compile(
    r"^\s*(?:>=?|≥)|(?:\+|→|->|↗|\(?\s*(?:run[ -]?out|r[./]?o\.?|DL|D?NF)\s*\)?)\s*$", re.I
)
"""What marks a number of cycles as a run-out, as in ">1e7" or "2e6 RO"."""


def words_of(text: str) -> str:
    """The words of a text without case and accents, with one space between them."""
    return " ".join(filter(None, map(name_key, re.split(r"[\W_]+", text[:200]))))


def one_spelling(names: Sequence[str]) -> list[str]:
    """The names, each as it is first written, so that letter case and spaces split no group."""
    first: dict[str, str] = {}
    spelt = {n: first.setdefault(" ".join(n.casefold().split()), n) for n in dict.fromkeys(names)}
    return [spelt[name] for name in names]


def is_harmless(remark: str, label: str) -> bool:
    """Whether words in a heading's brackets only describe the column, or state a condition."""
    if re.search(r"\w ?=|@|^(?:at )?-?\d+ ?(?:°[CF]|Hz)$|^Avg: \d+%$", remark):
        return True
    own = words_of(label).split()
    # Instron names the source of a channel: "Load(8800 (0,1):Load)".
    if ":" in remark and set(words_of(remark.rpartition(":")[2]).split()) & set(own):
        return True
    words = " ".join(word for word in words_of(remark).split() if word not in own)
    is_factor = re.search(r"[×*/^%≥≤<>±Σ∑√]|\d\d|(?i:\b[kmx]\b)", remark) is not None
    return not is_factor and not _HARMLESS.sub("", words).strip()


def says_runout(cell: str) -> bool | None:
    """True where the words of a cell mean a run-out, False for a failure, and else None."""
    if cell.strip() in ("→", "->", "↗", "⇒"):
        return True
    if _RETESTED.search(cell[:200]):
        return False if _FAILED.search(words_of(cell)) else None
    words, failed = _NOT_RAN_OUT.subn(" ", words_of(cell))
    rest, ran_out = _RAN_OUT.subn(" ", words)
    return None if bool(ran_out) == bool(failed or _FAILED.search(rest)) else bool(ran_out)


def denies(cell: str) -> bool:
    """Whether a cell has a word such as "no" or "without"."""
    return re.search(_NOT, words_of(cell)) is not None


def says_yes(cell: str) -> bool | None:
    """True for a cell such as 1, yes or ✓, False for one such as 0 or no, and else None."""
    key = re.sub(r"[.,]0+$", "", cell.strip().casefold())
    return True if key in _YES else False if key in _NO else None


def heads_runouts(header: Header) -> bool:
    """Whether the heading is that of a column which tells run-outs from failures."""
    key = name_key(header.label)
    is_about_it = says_runout(header.label) is not None or re.search(_SURVIVED, key)
    return bool(_NEUTRAL.fullmatch(key) or (is_about_it and not _DESCRIBES.search(key)))
