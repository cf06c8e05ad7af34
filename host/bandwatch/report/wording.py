"""Words and tables that the terminal and the page share. Nothing here needs matplotlib."""

from typing import Any

from bandwatch.recordings.names import counted

Found = dict[str, Any]


def findings_table(found: Found) -> list[list[str]]:
    """A header, and the decisions or the alarms; empty if there are none."""
    rows = found["decisions" if found["task"] == "classify" else "alarms"]
    return [list(rows[0]), *([_word(cell) for cell in row.values()] for row in rows)] if rows else []


def findings_verdict(found: Found) -> list[str]:
    what = "decision" if found["task"] == "classify" else "alarm"
    whole, part = ("record", "record") if found["task"] == "health" else ("recording", "window")
    lines = [f"{counted(len(found[f'{what}s']), what)} in {counted(found['recordings'], whole)}."]
    if found["bad_windows"]:
        skipped = f"{found['bad_windows']} of {counted(found['windows'], part)}"
        lines.append(f"Skipped {skipped} as flat, clipped or stopped.")
    return lines


def health_comparison_table(methods: list[Found]) -> list[list[str]]:
    keys = ("name", "first_alarm_record", "index", "fault", "alarm_count", "train_s", "deployable")
    header = ["method", "first alarm", "raised by", "fault", "alarms", "time, s", "deploys"]
    return [header, *([_word(row[key]) for key in keys] for row in methods if not row["error"])]


def health_comparison_verdict(methods: list[Found]) -> list[str]:
    records = {row["name"]: row["first_alarm_record"] for row in methods if row["alarm_count"]}
    lines = ["No method raises an alarm."]
    if records:
        earliest = min(records.values())
        names = ", ".join(name for name, record in records.items() if record == earliest)
        lines = [
            f"The earliest alarm begins at record {earliest}, by method: {names}.",
            "Records carry no labels, so an earlier alarm is better only if the damage had begun by then.",
        ]
    return lines + [f"{row['name']} failed: {row['error']}" for row in methods if row["error"]]


def _word(value: object) -> str:
    return "" if value is None else "yes" if value is True else "no" if value is False else str(value)
