"""What a column's name says it holds, in a recording or in a study's files.

The words for light are in cpp/src/text/names.cpp, since the decoder of live lines needs them.
"""

import functools
import re
import unicodedata
from collections.abc import Sequence

from pulseox._core import text as _native

_BRACKETS = r"\s*[(\[][^)\]]*[)\]]"
_SPO2 = "spo2(?:pct|percent)?|osat|o2sat|(?:oxygen|o2)?saturation|oxygen(?:level)?"
_WORDS = {
    "spo2": f"{_SPO2}|sao2",
    "pulse_rate": r"pulse?|pouls|pulso|pulserate|heartrate|heart|pr|hr|bpm",
    "time": r"(?:unix|host|device|elapsed|epoch|system|rel)?"
    r"(?:time(?:stamps?)?(?:[mun]?s|sec)?|millis|micros)|datetime|date|elapsed|epoch|zeit|temps",
}
# These are too short or too common to count inside a longer name.
_WHOLE_NAMES = {
    "time": r"(?:t|ts)(?:[mun]?s|sec)?|[mun]?s|m?secs?|(?:milli|micro|nano)?seconds",
    "spo2": r"(?:o2|ox|oxy)?sats?|sato2|so2|oxymetry|oximetry",
    "pulse_rate": r"hr|pr",
    "pleth": r"pulsew[fv]",
}
_UNITS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|millis|millisecs?|milliseconds?",
    "us": r"us|usecs?|micros|microsecs?|microseconds?",
    "ns": r"ns|nsecs?|nanos|nanoseconds?",
    "min": r"mins?|minutes?",
    "h": r"h|hours?",
}

# A study's columns. Each pattern is tried in turn, on whole names without their units.
_STUDY_SPO2 = f"{_SPO2}|(oxygen)?sat"
_REFERENCE = f"({_STUDY_SPO2})?(ref|reference|true)({_STUDY_SPO2})?|sao2"
_READING = f"({_STUDY_SPO2})?(measured|reading|estimated?|predicted|dut|test)({_STUDY_SPO2})?"
_STUDY_TIME = (
    "(time|timestamp|datetime|elapsed(time)?|t)(s|sec|ms|us|min)?|seconds?|secs?|ms|millis"
)
_STUDY = {
    "R": ("r|ratio|rvalue|rratio|ratioofratios|ror|spo2r",),
    "reading": (_READING, _STUDY_SPO2),
    "reference": (_REFERENCE, _STUDY_SPO2),
    "subject": ("(subject|participant|patient|person|volunteer)(id|name|no|number)?", "id|name"),
    "time": (_STUDY_TIME, ".*time.*|date", _WORDS["time"]),
    "recording": ("recording(file)?",),
    "reference log": ("(reference|ref)(file|log)?",),
    "fs": ("fs",),
    "lag": ("lags?",),
    "note": ("notes?",),
    "finger": ("finger(type)?",),
    "hand": ("hand",),
    "site": ("site",),
    "device": ("device",),
    "skin": ("monk(skin)?(tone)?|mst", "skin(tone|type)?|fitzpatrick(skin)?(type)?|fst"),
    "sex": ("sex|gender",),
    "ita": ("ita",),
}

# What else a firmware's log may hold.
_IN_A_LOG = {
    "ratio": _STUDY["R"][0],
    "perfusion_index": "pi|perf|perfusion(index)?",
    "respiration_rate": "rr|resp(iration|iratory)?(rate)?",
    "time": "(info|debug)?(uptime|t)([mu]?s)?",
    "sample": "n|samples?|sample(index|count|number|no)",
}
_FLAG = re.compile(r"(?:is)?(in|not)?valid(?:ity)?(?:flag)?|ok$|^(sensor|probe|finger)off$")

# What a sensor hub says against its R and its SpO2; or, with another beginning or end, for them.
_HUB_FAULT = re.compile(
    "(spo2)?(?:is)?(?:(?:high|excess(?:ive)?)?(?:motion|movement)|unreliable(?:r|ratio)?"
    "|(?:r|ratio)unreliable|low(?:snr|signal(?:quality)?|quality|pi|perfusion(?:index)?))"
    "(?:flag|detected)?"
)
_HUB_ALL_CLEAR = re.compile(
    "(spo2)?(?:is)?(?:no(?:motion|movement)|motion(?:free|ok)|reliable(?:r|ratio)?"
    "|(?:r|ratio)reliable|good(?:snr|signal|quality)|(?:snr|signal|quality)(?:good|ok))(?:flag)?"
)


def _words(name: str) -> list[str]:
    name = unicodedata.normalize("NFKC", name).replace("μ", "u").replace("Μ", "U")
    name = re.sub(r"(?i)s([pa]) ?[o0][_ ]?2", r" s\1o2 ", name)
    name = re.sub(r"(?i)infra[\W_]*red", " infrared ", name)
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=IR)(?=[A-Z][a-z])", " ", name)
    return re.findall(r"s[pa]o2|o2sat|[^\W\d_]+|\d+", name.casefold())


def plain(name: str, *, keep_unit: bool = True) -> str:
    """A name without its letter case, spaces and punctuation."""
    name = unicodedata.normalize("NFKC", name)
    return "".join(_words(name if keep_unit else re.sub(_BRACKETS, "", name)))


def is_derived(name: str) -> bool:
    """Whether a name marks a setting, a state or a processed copy, as "IR current" does."""
    return _native.is_derived(" ".join(_words(name[:200])))


def role_of(name: str) -> str | None:
    """One of red, ir, pleth, spo2, pulse_rate and time, if the name says so."""
    words = _words(name[:200])
    spaced = " ".join(words)
    colours = _native.colours_in(spaced)
    if len(colours) > 1 or _native.is_derived(spaced):
        return None
    roles = colours + ["pleth"] * _native.is_waveform(spaced)
    roles += [r for r, form in _WORDS.items() if any(re.fullmatch(form, w) for w in words)]
    if roles:
        return "time" if "time" in roles else roles[0]
    whole = plain(name[:200], keep_unit=False)
    return next((role for role, form in _WHOLE_NAMES.items() if re.fullmatch(form, whole)), None)


def hub_flag_in(name: str) -> tuple[bool, bool] | None:
    """For a sensor hub's flag: whether it names SpO2, and whether it is set for a sound value."""
    bare = plain(name[:200], keep_unit=False)
    fault, clear = _HUB_FAULT.fullmatch(bare), _HUB_ALL_CLEAR.fullmatch(bare)
    return (bool(found[1]), not fault) if (found := fault or clear) else None


def flag_in(name: str) -> tuple[str, bool] | None:
    """For a validity flag: what it is about, or "" for all; and whether it is set for valid."""
    bare = plain(name[:200], keep_unit=False)
    if not (flag := _FLAG.search(bare)):
        return None
    # Maxim's sample code puts a type's letters first, as in ch_spo2_valid.
    subject = re.sub(r"^(ch|b)(?=hr|spo2)", "", _FLAG.sub("", bare))
    return "" if subject in ("data", "reading", "signal") else subject, not any(flag.groups())


@functools.lru_cache(maxsize=1024)
def meaning_of(name: str) -> str | None:
    """As `role_of`, for a log of readings: also any other quantity, "sample" or "flag"."""
    if flag_in(name) or hub_flag_in(name):
        return "flag"
    bare = plain(name[:200], keep_unit=False)
    return next((key for key, form in _IN_A_LOG.items() if re.fullmatch(form, bare)), role_of(name))


def names_subjects(name: str) -> bool:
    """Whether a column is plainly one of a study's subjects."""
    return bool(re.fullmatch(_STUDY["subject"][0], plain(name[:200])))


def study_columns(role: str, names: Sequence[str], taken: Sequence[int] = ()) -> list[int]:
    """The columns, other than those `taken`, whose names best suit a role in a study."""
    free = {at: plain(name, keep_unit=False) for at, name in enumerate(names) if at not in taken}
    for pattern in _STUDY[role]:
        if found := [at for at, name in free.items() if re.fullmatch(pattern, name)]:
            return found
    return []


def time_unit_in(name: str) -> str | None:
    """The unit of time that a name gives, as "Time (ms)" and "t_us" do."""
    words = [re.sub(r"^time(stamp)?(s$)?", "", word) for word in _words(name[:200])]
    found = [unit for unit, pattern in _UNITS.items() for w in words if re.fullmatch(pattern, w)]
    # A lone "s" may be what is left of "µs" in another code page.
    garbled = found == ["s"] and re.search(r"(?i)[^\x00-\x3e\x40-\x7f]s\b", name)
    return found[0] if len(found) == 1 and not garbled else None
