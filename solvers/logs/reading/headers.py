"""What a header says: the part that its column plays, and its unit."""

import re
import unicodedata
from typing import NamedTuple

_UNITS = {
    "ns": "ns nanos nanoseconds",
    "us": "us μs usec micros microseconds",
    "ms": "ms msec msecs millis millisecond milliseconds",
    "s": "s sec secs second seconds sek sekunden secondes segundos",
    "min": "m min mins minute minutes minuten minutos",
    "h": "h hr hrs hour hours stunden heures horas",
    "d": "d days",
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
# Letters that stand alone and are no unit: d'appel, agent's, a.m.
_NO_UNIT = re.compile(r"(?<![^\W_])(?:d['\u2019`]|[ap]\.m\b)|(?<=\w)['\u2019`]s\b", re.I)

# What a word is about, by the pattern that it matches.
_TOPICS = {
    "other": r"id|no|nr|number|count|type|name|code|rate|level|avg|average|max|per|cost|scheduled"
    r"|planned|expected|estimated|target|wrap\w*|acw|hold|latency|response|sojourn|system|zone",
    "gap": r"inter|interarrivals?|gap|iat|between",
    "arrival": r"arr|arriv\w*|enqueued?|queued|received?|created?|submit\w*|offered|opened"
    r"|checkin|ankunft\w*|eingang|llegada|chegada",
    "menu": r"vru|ivr|menu",
    "queue": r"q|queue\w*|wait\w*|wartezeit|attente|espera",
    "service": r"ser|serv|svc|servic\w*|talk|handl\w*|process\w*|run|exec\w*|bedien\w*",
    "answer": r"answer\w*|connect\w*|pickup|dequeued?|served",
    "abandon": r"abandon\w*|hangup|reneg\w*",
    "begin": r"start\w*|begin\w*|began|entry|enter\w*|join\w*|debut|inicio",
    "finish": r"end|ended|ende|endtime|exit\w*|finish\w*|complet\w*|depart\w*|done|stop\w*|closed?"
    r"|left|leave|out|checkout|disconnect\w*|fin|salida",
    "length": r"dur|durations?|length|elapsed|\w*dauer|duree|duracion|aht",
    "date": r"date|day|datum|fecha",
    "time": r"times?|timestamp|datetime|ts|t|when|epoch|zeit|uhrzeit|heure|hora",
    "outcome": r"outcome|status|result|disposition",
}


class Claim(NamedTuple):
    """A part that a column may play. Of the columns that claim one, the lowest rank gets it."""

    role: str
    rank: int


# The first rule whose topics are all in a header decides.
_RULES = [
    ("other", None),
    ("outcome", Claim("outcome", 0)),
    ("gap", Claim("gap", 0)),
    # Customers reach the servers' line when they leave the phone menu.
    ("menu finish", Claim("arrival", 1)),
    ("menu begin", Claim("entry", 0)),
    ("menu", None),
    ("arrival", Claim("arrival", 0)),
    ("queue begin", Claim("joined", 0)),
    ("queue finish", Claim("left", 1)),
    ("abandon", Claim("left", 0)),
    ("queue length", None),
    ("queue", Claim("wait", 0)),
    ("service begin", Claim("start", 0)),
    ("service finish", Claim("end", 0)),
    ("answer length", None),
    ("answer", Claim("start", 0)),
    ("begin", Claim("start", 1)),
    ("finish", Claim("end", 1)),
    ("service", Claim("service", 0)),
    ("length", Claim("service", 1)),
    ("time", Claim("stamp", 0)),
    ("date", Claim("stamp", 1)),
]


def words_of(header: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", header[:200])
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower())


def topics_of(header: str) -> set[str]:
    # Words that are run together, as in SERVICESTART.
    words = re.sub(
        r"\b(service|queue|call|wait)(?=start|end|time|exit|dur)|(?<=\w\w\w)(?=date\b)",
        r"\1 ",
        " ".join(words_of(header)),
    ).split()
    return {
        next((topic for topic, pattern in _TOPICS.items() if re.fullmatch(pattern, word)), "")
        for word in words
    }


def claim_of(header: str) -> Claim | None:
    topics = topics_of(header)
    return next((claim for needed, claim in _RULES if topics.issuperset(needed.split())), None)


def unit_of(header: str) -> str | None:
    words = words_of(_NO_UNIT.sub(" ", header))
    if ":" in header or {"mm", "ss"} & set(words):
        return None
    return next((_UNIT_OF[word] for word in reversed(words) if word in _UNIT_OF), None)
