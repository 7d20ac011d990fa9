"""What an unused column probably holds, to judge by its heading."""

import re

from .columns import normalize_name

_TIME = r"step|trial|time|stamp|date|ts?|period|round|turn|day|week|month|year|created"
_NOT_TIME = r"left|remaining|until|to|ago|reaction|response|duration"
_END = r"terminated|terminal|done|end(ed)?|finished|closed|(game )?over|completed?|resolved"
_NUMBERED = r"( ?(id|idx|index|no|num|number))?"

# The first pattern that fits the whole heading gives its role.
ROLE_PATTERNS = {
    "episode": re.compile(rf"(episode|session|trajectory|rollout){_NUMBERED}"),
    "end": re.compile(rf"(is )?({_END})s?|is last"),
    "truncation": re.compile(r"(is )?truncated|truncations?|timeouts?"),
    "clock": re.compile(rf"((time ?)?step|trial){_NUMBERED}|time ?stamp|date( ?time)?"),
    # These may also be durations, or come round again, so only a steady fall is a sign.
    "time": re.compile(
        rf"(?!.*\b({_NOT_TIME})\b).*\b(time|date|event|start)?({_TIME})(s|at)?{_NUMBERED}\b.*"
    ),
}
MAX_HEADING_CHARACTERS = 100


def role_of(heading: str) -> str:
    """Return a key of ``ROLE_PATTERNS``, or "" for a column that says nothing of the episodes."""
    words = normalize_name(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:MAX_HEADING_CHARACTERS]))
    return next((role for role, pattern in ROLE_PATTERNS.items() if pattern.fullmatch(words)), "")
