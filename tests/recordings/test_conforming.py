"""Finding channels, and bringing a recording to a model's unit and rate."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from bandwatch.errors import InputError, Notice
from bandwatch.recordings import Recording, conform
from support.signal_files import noise, read_one, refusal, save_edf


@pytest.mark.parametrize("name", ["C3", "c3", "EEG C3-REF", "C3..", "C3-Avg", "eeg:C3"])
def test_a_short_name_finds_its_channel(tmp_path, name):
    path = save_edf(tmp_path / "a.edf", ["FC3", "F3-C3", name])
    assert read_one(path, channels=["C3"]).channels == read_one(path, channels=[3]).channels == (name,)


@pytest.mark.parametrize(
    ("wanted", "cause"),
    [(["C3"], "could be C3-A1, C3-A2"), (["Cz"], "no channel Cz"), ([4], "1 to 3"), (["C4", "3"], "twice")],
)
def test_an_unclear_channel_is_refused(tmp_path, wanted, cause):
    assert cause in refusal(save_edf(tmp_path / "a.edf", ["C3-A1", "C3-A2", "C4"]), channels=wanted)


@pytest.mark.parametrize(("unit", "gain"), [("V", 1e6), ("mV", 1e3), ("µV", 1), ("", 1)])
def test_channels_and_units_become_the_models(unit, gain):
    recording = Recording.from_array(noise(2, 9), 250, ["EEG C4-REF", "EEG C3-REF"], unit=unit)
    fitted = conform(recording, channels=["C3", "C4"], unit="uV", fs=250)
    assert (fitted.channels, fitted.unit) == (("C3", "C4"), "uV")
    assert_allclose(fitted.samples, noise(2, 9)[::-1] * gain)


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"channels": ["Cz"]}, "lacks"), ({"unit": "g"}, "is in uV"), ({"fs": 256}, "250 Hz")],
)
def test_another_kind_of_recording_is_refused(change, cause):
    recording = Recording.from_array(noise(9), 250, ["C3"], unit="uV")
    with pytest.raises(InputError, match=cause):
        conform(recording, **{"channels": ["C3"], "unit": "uV", "fs": 250} | change)


@given(st.sampled_from([128, 200, 500, 512]), st.integers(100, 400), st.integers(1, 500))
def test_any_resampled_range_is_the_same_tone_on_a_large_offset(fs, start, length):
    def tone(times):
        return 60_000 + 50 * np.sin(2 * np.pi * 11 * times)

    recording = Recording.from_array(tone(np.arange(4 * fs) / fs), fs)
    with pytest.warns(Notice, match="resampling"):
        fitted = conform(recording, channels=["ch1"], unit="", fs=256, resample=True)
    piece = pickle.loads(pickle.dumps(fitted)).read(start, start + length)[0]
    assert fitted.length == 1024
    assert_allclose(piece, tone(np.arange(start, start + length) / 256), rtol=0, atol=0.01)
