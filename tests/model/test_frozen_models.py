"""Model files as released, with a checksum of the values that they gave. Add lines; never change one."""

import json
import zlib
from pathlib import Path

import numpy as np
import pytest

from bandwatch.core import open_pipeline
from bandwatch.model import Model

FROZEN = Path(__file__).parents[1] / "frozen"
FILES = ("models-1.jsonl", "wearable-models-1.jsonl", "clamp-model-1.jsonl")
SAMPLES = [json.loads(line) for name in FILES for line in (FROZEN / name).read_text().splitlines()]


def checksum_of_values(model):
    frames = (np.arange(4000) ** 3 % 20011).reshape(-1, 2) * np.repeat([1, 3], 1000)[:, None]
    values = open_pipeline(model.input, model.stages).push(frames[:, : len(model.channels)])
    return zlib.crc32(values.astype("<i2").tobytes())


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample["name"])
def test_a_released_file_gives_the_values_that_it_gave(sample, tmp_path):
    (tmp_path / "model.json").write_text(json.dumps(sample["model"]))
    model = Model.load(tmp_path / "model.json")
    assert checksum_of_values(model) == sample["values"]
    assert (model.reading, model.training) == (sample["model"]["reading"], sample["model"]["training"])
