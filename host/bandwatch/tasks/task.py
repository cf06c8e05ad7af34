"""What sets each task apart. Code looks its task up once, and asks it."""

from dataclasses import dataclass

from bandwatch.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Task:
    """One of the things that `bandwatch train` trains a model to do.

    Attributes:
        name: as on the command line and in the model file.
        product: what such a model is called.
        supervised: it learns from labels or annotations, and is scored against them.
        raises_alarms: if not, it only names classes.
        forecasts: its alarms are wanted before the event, and not during it.
        bands: the named set that its search offers by default.
        robust: its default selector and classifier learn at varied gains, on clamped features. That suits
            large changes in the signal, and would drown small ones.
        event_label: that of its alarms in an events file.
        recording_noun: what it calls a recording.
        window_noun: what it calls the stretch of signal behind one score.
    """

    name: str
    product: str
    supervised: bool = True
    raises_alarms: bool = True
    forecasts: bool = False
    bands: str = "standard"
    robust: bool = False
    event_label: str = "alarm"
    recording_noun: str = "recording"
    window_noun: str = "window"


DETECT = Task(name="detect", product="seizure detector", bands="fine", robust=True, event_label="sz")
PREDICT = Task(name="predict", product="seizure predictor", forecasts=True, event_label="warning")
CLASSIFY = Task(name="classify", product="classifier", raises_alarms=False, bands="rhythms")
HEALTH = Task(
    name="health", product="bearing monitor", supervised=False, recording_noun="record", window_noun="record"
)
TASKS = {task.name: task for task in (DETECT, PREDICT, CLASSIFY, HEALTH)}


def task_named(name: str) -> Task:
    """The task of that name, such as a model's `task`."""
    if name not in TASKS:
        raise InputError(f"there is no task {name!r}; choose from {', '.join(TASKS)}")
    return TASKS[name]
