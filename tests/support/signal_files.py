"""Small synthetic files for the readers' tests. EDF is written by edfio, which the readers do not use."""

import warnings
from datetime import datetime

import edfio
import numpy as np
import pytest

from bandwatch.errors import InputError, Notice
from bandwatch.recordings import read

START = datetime(2024, 3, 14, 10)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(0, 50, shape).round(2)


def save(path, content, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
    return path


def table(rows, header=None, separator=","):
    lines = [separator.join(map(str, row)) for row in np.asarray(rows, object).tolist()]
    return "\n".join([header] * (header is not None) + lines) + "\n"


def save_edf(path, names=("C3", "C4"), seconds=10, fs=16, start=START, marks=None, unit="uV"):
    """`marks` are (onset, duration, text); with None the file is plain EDF."""
    samples = noise(len(names), seconds * fs)
    signals = [
        edfio.EdfSignal(row, fs, label=name, physical_dimension=unit, physical_range=(-400, 400))
        for name, row in zip(names, samples, strict=True)
    ]
    annotations = None if marks is None else [edfio.EdfAnnotation(*mark) for mark in marks]
    recording = edfio.Recording(startdate=start.date())
    edf = edfio.Edf(signals, recording=recording, starttime=start.time(), annotations=annotations)
    return save(path, edf.to_bytes())


def patch(path, at, content):
    raw = path.read_bytes()
    return save(path, raw[:at] + content + raw[at + len(content) :])


def read_with_notes(*paths, **options):
    """The recordings, and the notices as one string."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        warnings.simplefilter("always", Notice)
        recordings = read(paths, **options)
    return recordings, "\n".join(str(warning.message) for warning in caught)


def read_all(*paths, **options):
    return read_with_notes(*paths, **options)[0]


def read_one(path, **options):
    (recording,) = read_all(path, **options)
    return recording


def refusal(*paths, **options):
    """The message with which reading fails, which must be one line of cause and remedy."""
    with pytest.raises(InputError) as caught:
        for recording in read_all(*paths, **options):
            recording.read()
    message = str(caught.value)
    assert "\n" not in message and "; " in message
    return message


def marked(recording):
    return [(event.onset, event.duration, event.label) for event in recording.events]
