"""EDF, WAV and array files: round trips, and the traits of field data."""

import pickle
import wave

import edfio
import h5py
import mne
import numpy as np
import pyedflib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat, wavfile

from bandwatch.recordings import cut_records
from support.signal_files import (
    marked,
    noise,
    patch,
    read_all,
    read_one,
    read_with_notes,
    refusal,
    save,
    save_edf,
)


@given(st.booleans(), st.integers(1, 4), st.integers(1, 40), st.integers(0, 130), st.integers(0, 130))
def test_any_range_of_edf_or_bdf_equals_edflib(tmp_path, wide, count, fs, start, stop):
    path = tmp_path / ("a.bdf" if wide else "a.edf")
    limit = 2**23 if wide else 2**15
    headers = pyedflib.highlevel.make_signal_headers(
        list("ABCD")[:count], "uV", fs, -300, 500, -limit, limit - 1
    )
    pyedflib.highlevel.write_edf(str(path), noise(count, 3 * fs), headers)
    expected = np.array(pyedflib.highlevel.read_edf(str(path))[0])
    recording = pickle.loads(pickle.dumps(read_one(path)))
    assert recording.fs == fs
    assert_allclose(recording.read(start, stop), expected[:, start:stop], atol=1e-9)


def test_discontinuous_edf_is_split_at_its_gap(tmp_path):
    raw = save_edf(tmp_path / "a.edf", seconds=4, marks=[(3.5, 0.25, "blink")]).read_bytes()
    for old, new in (
        (b"EDF+C", b"EDF+D"),
        (b"+2\x14", b"+7\x14"),
        (b"+3\x14", b"+8\x14"),
        (b"+3.5", b"+8.5"),
    ):
        raw = raw.replace(old, new)
    before, after = read_all(save(tmp_path / "a.edf", raw))
    assert (before.duration, after.start - before.start, before.events) == (2, 7, ())
    assert marked(after) == [(1.5, 0.25, "blink")]
    assert_allclose(after.samples, noise(2, 64)[:, 32:], atol=0.01)


def test_mixed_rates(tmp_path):
    signals = [edfio.EdfSignal(noise(2 * fs), fs, label=name) for name, fs in (("SpO2", 1), ("C3", 64))]
    path = save(tmp_path / "a.edf", edfio.Edf(signals).to_bytes())
    (recording,), notes = read_with_notes(path)
    assert (recording.channels, recording.fs) == (("C3",), 64) and "SpO2" in notes
    assert read_one(path, channels=["spo2"]).fs == 1
    assert read_one(path, default_channels=["SpO2"]).fs == 1
    assert read_one(path, default_channels=["SpO2", "Cz"]).channels == ("C3",)
    assert "differ in rate" in refusal(path, channels=["C3", "SpO2"])


@pytest.mark.parametrize(
    ("claimed", "lost", "seconds", "note"),
    [(b"10", 5, 9, "cut short"), (b"8 ", 0, 10, "longer than its header"), (b"-1", 0, 10, "")],
)
def test_edf_of_another_length_than_its_header_says(tmp_path, claimed, lost, seconds, note):
    raw = patch(save_edf(tmp_path / "a.edf"), 236, claimed).read_bytes()
    (recording,), notes = read_with_notes(save(tmp_path / "a.edf", raw[: len(raw) - lost]))
    assert note in notes
    assert_allclose(recording.samples, noise(2, 160)[:, : 16 * seconds], atol=0.01)


def test_fillers_and_repeated_names(tmp_path):
    path = save_edf(tmp_path / "a.EDF", ["T8-P8", "-", "T8-P8", "VNS"])
    for channel in (1, 3):
        patch(path, 256 + 128 * 4 + 8 * channel, b"-32768  ")  # the digital maximum equals the minimum
    (recording,), notes = read_with_notes(path)
    assert recording.channels == ("T8-P8", "T8-P8#2") and "twice" in notes and "VNS" in notes
    assert_allclose(recording.samples, noise(4, 160)[[0, 2]], atol=0.01)
    assert recording.events is None


@pytest.mark.parametrize("kind", ["uint8", "int16", "int32", "float32"])
def test_wav_is_read_as_fractions_of_full_scale(tmp_path, kind):
    fractions = np.random.default_rng(0).integers(-128, 128, (500, 2)) / 128
    scale, zero = {"uint8": (128, 128), "int16": (2**15, 0), "int32": (2**31, 0), "float32": (1, 0)}[kind]
    wavfile.write(tmp_path / "a.wav", 48000, (fractions * scale + zero).astype(kind))
    recording = read_one(tmp_path / "a.wav")
    assert recording.fs == 48000
    assert_array_equal(recording.read(7, 400), fractions[7:400].T)
    records = cut_records(recording, 200)
    assert [record.start for record in records] == [0, 200 / 48000]
    assert_array_equal(records[1].samples, fractions[200:400].T)


def test_missing_samples_of_a_streamed_file_are_reported_when_met(tmp_path):
    wavfile.write(tmp_path / "a.wav", 8000, np.array([0.5, np.inf, 0.25], np.float32))
    with pytest.warns(UserWarning, match="samples are missing"):
        assert_array_equal(read_one(tmp_path / "a.wav").samples, [[0.5, np.nan, 0.25]])


def test_a_fif_file_comes_back_in_microvolts(tmp_path):
    raw = mne.io.RawArray(noise(2, 50) * 1e-6, mne.create_info(["C3", "C4"], 100, "eeg"), verbose="error")
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    recording = pickle.loads(pickle.dumps(read_one(tmp_path / "a_raw.fif")))
    assert (recording.fs, recording.unit) == (100, "uV")
    assert_allclose(recording.samples, noise(2, 50), atol=1e-4)


def test_24_bit_wav_equals_scipy(tmp_path):
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((1, 3, 8000, 0, "NONE", ""))
        file.writeframes(np.random.default_rng(0).bytes(300))
    assert_array_equal(read_one(tmp_path / "a.wav").samples[0], wavfile.read(tmp_path / "a.wav")[1] / 2**31)


def save_arrays(path, **variables):
    if path.suffix == ".npz":
        np.savez_compressed(path, **variables)
    else:
        savemat(path, variables, do_compression=True)
    return path


@given(st.sampled_from([".mat", ".npz"]), st.permutations(range(3)), st.integers(5, 30), st.integers(2, 4))
def test_trials_come_back_however_the_axes_lie(tmp_path, suffix, order, count, width):
    trials, labels = noise(count, width, 100), ["left", "右"] * 15
    path = tmp_path / f"{count}-{width}-{''.join(map(str, order))}{suffix}"
    found = read_all(save_arrays(path, X=trials.transpose(order), y=labels[:count], fs=128))
    assert [trial.label for trial in found] == labels[:count]
    assert_array_equal([trial.samples for trial in found], trials)


@pytest.mark.parametrize("suffix", [".mat", ".npz"])
@pytest.mark.parametrize("turned", [False, True])
def test_a_continuous_array_with_names_and_labels(tmp_path, suffix, turned):
    samples = noise(2, 300)
    held = {"eeg": samples.T if turned else samples, "ch_names": ["C3", "Cz"], "sfreq": 100, "unit": "mV"}
    recording = read_one(save_arrays(tmp_path / f"a{suffix}", **held, y=np.arange(300) // 200))
    assert (recording.channels, recording.fs, recording.unit) == (("C3", "Cz"), 100, "mV")
    assert marked(recording) == [(0, 2, "0"), (2, 1, "1")]
    assert_array_equal(recording.samples, samples)


def test_a_signal_inside_a_struct(tmp_path):
    bearing = {"sr": 97656, "gs": noise(500, 1), "load": "270", "rate": 25}  # as MFPT saves them
    recording = read_one(save_arrays(tmp_path / "a.mat", bearing=bearing))
    assert recording.fs == 97656
    assert_array_equal(recording.samples, noise(1, 500))


def test_a_cwru_file_with_two_records_gives_its_own_first(tmp_path):
    held = {"X098_DE_time": noise(90, 1), "X099_DE_time": noise(99, 1), "X099_FE_time": noise(99, 1, seed=1)}
    found = read_all(save_arrays(tmp_path / "99.mat", **held), fs=48000)
    assert [(one.length, one.channels) for one in found] == [(99, ("DE",)), (90, ("DE",))]


def test_matlab_4(tmp_path):
    savemat(tmp_path / "a.mat", {"data": noise(2, 50), "Fs": 10.0}, format="4")
    assert_array_equal(read_one(tmp_path / "a.mat").samples, noise(2, 50))


def test_matlab_7_3(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        file["EEG/data"], file["EEG/srate"] = noise(2, 50).T, [[256.0]]
        for name in ("C3", "Cz"):
            file[f"#refs#/{name}"] = np.array([[ord(letter)] for letter in name], np.uint16)
            file[f"#refs#/{name}"].attrs["MATLAB_class"] = np.bytes_("char")
        names = [[file["#refs#/C3"].ref], [file["#refs#/Cz"].ref]]
        file.create_dataset("EEG/channels", data=names, dtype=h5py.ref_dtype)
    recording = read_one(patch(tmp_path / "a.mat", 0, b"MATLAB 7.3 MAT-file"))
    assert (recording.channels, recording.fs) == (("C3", "Cz"), 256)
    assert_array_equal(recording.samples, noise(2, 50))


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"a": noise(2, 50), "b": noise(2, 50)}, "could be a, b"),
        ({"X": noise(6, 2, 50), "y": np.arange(7)}, "7 labels do not fit"),
        ({"data": noise(50), "fs": 10, "srate": 20}, "several sampling rates"),
        ({"note": "hello"}, "no array of samples"),
    ],
)
def test_an_unclear_array_file_is_refused(tmp_path, variables, cause):
    assert cause in refusal(save_arrays(tmp_path / "a.npz", **variables))
