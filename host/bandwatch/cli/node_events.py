"""A node's events, in words."""

from typing import Any

_WORDING = {
    "start": "started with model {model}",
    "alarm": "ALARM",
    "decision": "decision: {label}",
    "class": "class: {label}",
    "bad signal": "bad signal: {reason}",
    "lost": "{lost} samples lost and {late} late since the start",
    "test": "paused for `bandwatch verify`",
    "error": "error: {reason}",
    "connected": "connected: model {model}, sensor {sensor}, signal {signal}",
    "disconnected": "disconnected; waiting for the board to come back",
}


class _Fields(dict[str, Any]):
    def __missing__(self, key: str) -> str:
        return "none"


def in_words(event: dict[str, Any]) -> str:
    kind, fields = (
        str(event["event"]),
        _Fields({key: each for key, each in event.items() if each is not None}),
    )
    text = _WORDING.get(kind, "{event}").format_map(fields)
    if fields.get("cause", kind) != kind:
        text += f": {fields['cause']}"
    return text + (f"; fell back because {fields['fallback']}" if "fallback" in fields else "")


def uptime(event: dict[str, Any]) -> str:
    if not isinstance(seconds := event.get("uptime_s"), int):
        return ""
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
