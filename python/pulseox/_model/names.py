"""What a column's name says it holds."""

import re
import unicodedata

_BRACKETS = r"\s*[(\[][^)\]]*[)\]]"
_FILLER = "(?:raw|ppg|led|adc|pleth|value|val|data|counts?|signal|sig|channel|ch|light|sample)*"
_WORDS = {
    "red": rf"{_FILLER}(?:red|660){_FILLER}",
    "ir": rf"{_FILLER}(?:ir|nir|infrared|880|905|940){_FILLER}",
    "pleth": r"(?:raw)?(?:(?:photo)?pleth\w*|ppg|bvp|pulsewave\w*)",
    "spo2": r"s[pa]o2|sp02|osat|o2sat|saturation|oxygen",
    "pulse_rate": r"pulse|pulserate|heartrate|heart|pr|hr|bpm",
    "time": r"(?:unix|host|device|elapsed|epoch|system|rel)?"
    r"(?:time(?:stamps?)?(?:[mun]?s|sec)?|millis|micros)|datetime|date|elapsed|epoch|zeit|temps",
}
# A time column may also have a bare unit or letter for its name.
_BARE_TIME = r"(?:t|ts)(?:[mun]?s|sec)?|[mun]?s|m?secs?|(?:milli|micro|nano)?seconds"
# These mark a setting, a state or a processed copy.
_NOT_THE_THING = re.compile(
    r"drv|drive|current|ma|gain|amb|ambient|ac|dc|filt|filtered|diff|difference|delta|status|state"
    r"|tag|flag|valid|alarm|reminder|conf|confidence|quality|ratio|mean|avg|rms|zone|interval|temp"
)
_UNITS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|millis|millisecs?|milliseconds?",
    "us": r"us|usecs?|micros|microsecs?|microseconds?",
    "ns": r"ns|nsecs?|nanos|nanoseconds?",
    "min": r"mins?|minutes?",
    "h": r"h|hours?",
}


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


def role_of(name: str) -> str | None:
    """One of red, ir, pleth, spo2, pulse_rate and time, if the name says so."""
    words = _words(name[:200])
    if any(_NOT_THE_THING.fullmatch(word) for word in words):
        return None
    roles = [r for r, pattern in _WORDS.items() if any(re.fullmatch(pattern, w) for w in words)]
    if roles[:2] == ["red", "ir"]:
        return None
    if roles:
        return "time" if "time" in roles else roles[0]
    return "time" if re.fullmatch(_BARE_TIME, plain(name[:200], keep_unit=False)) else None


def time_unit_in(name: str) -> str | None:
    """The unit of time that a name gives, as "Time (ms)" and "t_us" do."""
    words = [re.sub(r"^time(stamp)?(s$)?", "", word) for word in _words(name[:200])]
    found = [unit for unit, pattern in _UNITS.items() for w in words if re.fullmatch(pattern, w)]
    # A lone "s" may be what is left of "µs" in another code page.
    garbled = found == ["s"] and re.search(r"(?i)[^\x00-\x3e\x40-\x7f]s\b", name)
    return found[0] if len(found) == 1 and not garbled else None
