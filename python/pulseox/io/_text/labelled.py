"""Lines saved from a serial monitor, such as `red=123, ir=456` or `12:00:01.250 -> 123,456`."""

import re
from collections import Counter
from collections.abc import Callable

_STAMP = rb"(\d\d:\d\d:\d\d\.\d{3}) -> "
_NUMBER = rb"([-+]?\d+(?:\.\d+)?|nan)"
_LABEL = rb"\b([A-Za-z]\w{0,30}) ?[=:\[] *"


def unlabeller(head: bytes) -> tuple[list[str], Callable[[bytes], bytes]]:
    """The labels that most lines have, and a function that makes such lines plain rows."""
    lines = [line[:500] for line in head[:20000].splitlines() if line.strip()][-40:]
    stamped = 2 * sum(bool(re.match(_STAMP, line)) for line in lines) > len(lines)
    found = Counter(tuple(name for name, _ in re.findall(_LABEL + _NUMBER, s)) for s in lines)
    labels = found.most_common(1)[0][0] if lines else ()
    cells = [rb"%s ?[=:\[] *%s\]?" % (label, _NUMBER) for label in labels]
    pattern = rb"(?m)^" + _STAMP * stamped + rb"[ \t]*" + rb"[,; \t]+".join(cells) + rb"[,; \t]*"
    if labels and 2 * sum(bool(re.fullmatch(pattern, line)) for line in lines) > len(lines):
        names = ["time"] * stamped + [label.decode() for label in labels]
        row = re.compile(pattern + rb"(?=[\r\n]|\Z)")
        return names, lambda text: row.sub(lambda match: b",".join(match.groups()), text)
    if stamped:
        delimiter = next((d for d in (b",", b";", b"\t") if d in lines[len(lines) // 2]), b" ")
        return [], lambda text: text.replace(b" -> ", delimiter)
    return [], lambda text: text
