import pickle
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import welch

from bandwatch.errors import InputError
from bandwatch.recordings import read
from bandwatch.synthetic.patient import patient, save_patient

SHORT = patient(0.1, 3, 4, file_minutes=2)


def band_db(recording, start_s, seconds, low, high):
    hertz, density = welch(
        recording.read(int(start_s * 256), int((start_s + seconds) * 256)), 256, nperseg=512
    )
    return 10 * np.log10(np.median(density[:, (hertz >= low) & (hertz < high)], axis=1))


@settings(max_examples=15)
@given(st.integers(0, 31000), st.integers(0, 3000))
def test_any_range_and_channel_gives_the_same_samples(start, count):
    whole, copy = SHORT[1].samples, pickle.loads(pickle.dumps(SHORT[1]))
    part = copy.select(copy.channels[:0:-1]).read(start, start + count)
    np.testing.assert_array_equal(part, whole[:0:-1, start : start + count])


@settings(max_examples=25)
@given(st.floats(0.1, 3), st.integers(0, 12), st.integers(0, 99), st.sampled_from([2, 7, 60]))
def test_files_have_gaps_and_hold_their_seizures_whole(hours, seizures, seed, minutes):
    files = patient(hours, 1, seizures, seed=seed, file_minutes=minutes)
    assert sum(file.duration for file in files) == round(hours * 3600)
    assert all(one.start + one.duration < other.start for one, other in pairwise(files))
    spans = [(file.start + each.onset, each.duration) for file in files for each in file.events]
    assert len(spans) == seizures
    assert all(sum(one) < other[0] for one, other in pairwise(spans))
    assert all(0 <= each.onset <= file.duration - each.duration for file in files for each in file.events)


def test_the_saved_folder_reads_back(tmp_path):
    save_patient(SHORT, tmp_path)
    for made, found in zip(SHORT, read(tmp_path), strict=True):
        assert (found.channels, found.unit, found.start) == (made.channels, "uV", made.start)
        assert found.events == made.events
        np.testing.assert_allclose(found.samples, made.samples, atol=1e-6)


def test_seizures_are_focal():
    (file,) = patient(0.5, 6, 2, focus="FP1-F3")
    for event in file.events:
        rise = band_db(file, event.onset, event.duration, 2, 20) - band_db(file, event.onset - 60, 60, 2, 20)
        assert rise.argmax() == 4 and rise[4] > 6 and abs(rise[0]) < 3


def test_the_preictal_change_is_only_on_its_electrode_and_only_before_the_seizure():
    (plain,), (planted,) = (patient(1, 3, 1, name, preictal_minutes=10) for name in (None, "T7-P7"))
    onset = plain.events[0].onset
    ratios = [
        band_db(one, onset - 500, 480, 31, 49) - band_db(one, onset - 500, 480, 5, 7)
        for one in (plain, planted)
    ]
    np.testing.assert_allclose(ratios[1] - ratios[0], [0, 0, 8], atol=0.4)
    np.testing.assert_array_equal(*(one.read(0, int(onset - 610) * 256) for one in (plain, planted)))


def test_the_background_falls_with_frequency_hums_and_slows_at_night():
    files = patient(12, 4, 0)
    day, night = (files[hour].select(["P7-O1"]) for hour in (0, 11))
    levels = [band_db(day, 0, 600, low, low + 1)[0] for low in (2, 6, 20, 55, 59.5)]
    assert levels[0] > levels[1] > levels[2] > levels[3] < levels[4] - 10
    slowness = [band_db(one, 0, 3600, 1, 4) - band_db(one, 0, 3600, 9, 11) for one in (day, night)]
    assert slowness[1] > slowness[0] + 3


@pytest.mark.parametrize(
    "options", [{"channels": 24}, {"channels": ["a", "a"]}, {"preictal": "Cz"}, {"hours": 0.01}, {"fs": 50}]
)
def test_an_impossible_patient_is_refused(options):
    with pytest.raises(InputError):
        patient(**options)
