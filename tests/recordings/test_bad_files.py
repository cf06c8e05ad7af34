"""Damaged and lying files get one line, at once, and cost no memory."""

import contextlib
import io
import os
import struct
import sys
import tracemalloc
import zipfile

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat, wavfile

from bandwatch.errors import InputError
from support.signal_files import noise, patch, read_all, read_one, refusal, save, save_edf, table


def lying_edf(at, claim):
    return lambda folder: patch(save_edf(folder / "a.edf"), at, claim)


def lying_npy():
    file = io.BytesIO()
    np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": (2, 10**8)})
    return file.getvalue() + bytes(64)


def lying_npz(folder):
    with zipfile.ZipFile(folder / "a.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data.npy", lying_npy())
    return folder / "a.npz"


def lying_mat(value, shape):
    def make(folder):
        savemat(folder / "a.mat", {"outer": {"data": value}})
        raw = (folder / "a.mat").read_bytes()
        return patch(folder / "a.mat", raw.index(struct.pack("<2i", *shape)), struct.pack("<2i", 9000, 9000))

    return make


def lying_hdf5(folder):
    with h5py.File(folder / "a.mat", "w") as file:
        file.create_dataset("data", (2, 10**8), "f8", chunks=True)
    return folder / "a.mat"


def lying_wav(folder):
    wavfile.write(folder / "a.wav", 8000, np.zeros(100, np.int16))
    return patch(folder / "a.wav", 40, struct.pack("<I", 2**31))


def lying_gdf(folder):
    fixed = b"GDF 2.10".ljust(236, b"\0") + struct.pack("<q8xH2x", 10**9, 1)
    return save(folder / "a.gdf", fixed + bytes(216) + struct.pack("<II", 256, 3).ljust(600, b"\0"))


LIARS = {
    "EDF records": lying_edf(236, b"99999999"),
    "EDF signals": lying_edf(252, b"2000"),
    "EDF samples": lying_edf(256 + 216 * 2, b"99999999"),
    "npy": lambda folder: save(folder / "a.npy", lying_npy()),
    "npz": lying_npz,
    "MATLAB array": lying_mat(noise(3, 17), (3, 17)),
    "MATLAB cells": lying_mat(np.full((3, 7), 1.0, object), (3, 7)),
    "MATLAB 7.3": lying_hdf5,
    "WAV": lying_wav,
    "GDF": lying_gdf,
}


@contextlib.contextmanager
def allocating_under(limit):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < limit
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("liar", LIARS)
def test_a_lying_header_is_refused_without_allocating(tmp_path, liar):
    path = LIARS[liar](tmp_path)
    with allocating_under(8 << 20):
        assert "claims" in refusal(path, fs=16)


def test_too_many_channels(tmp_path):
    assert "limit is 2048" in refusal(patch(save_edf(tmp_path / "a.edf"), 252, b"9999"))
    assert "limit is 2048" in refusal(save(tmp_path / "a.csv", table(noise(3, 2049))), fs=1)


def test_a_long_edf_is_read_in_pieces(tmp_path):
    path = patch(save_edf(tmp_path / "a.edf", fs=256), 236, b"86400")
    os.truncate(path, 768 + 86400 * 1024)
    with allocating_under(1 << 20):
        recording = read_one(path)
        assert recording.duration == 86400
        assert recording.read(20_000_001, 20_001_001).shape == (2, 1000)


class MakesFolder:
    def __init__(self, path):
        self.path = str(path)

    def __reduce__(self):
        return os.mkdir, (self.path,)


@pytest.mark.parametrize(("name", "write"), [("a.npy", np.save), ("a.npz", np.savez)])
def test_nothing_is_unpickled(tmp_path, name, write):
    write(tmp_path / name, np.array([MakesFolder(tmp_path / "unpickled")]))
    assert "pickled objects" in refusal(tmp_path / name, fs=1)
    assert not (tmp_path / "unpickled").exists()


@pytest.mark.parametrize("suffix", [".edf", ".gdf", ".wav", ".mat", ".npz", ".npy", ".csv", ".xlsx", ".bin"])
@pytest.mark.parametrize("size", [0, 3000])
def test_noise_is_refused_under_any_extension(tmp_path, suffix, size):
    path = save(tmp_path / f"a{suffix}", np.random.default_rng(0).bytes(size))
    assert refusal(path, fs=16).startswith(str(path))


@pytest.fixture(scope="module")
def sound_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    save_edf(folder / "a.edf", seconds=2, marks=[(1, 1, "seizure")])
    wavfile.write(folder / "a.wav", 8000, np.arange(20, dtype=np.int16))
    savemat(folder / "a.mat", {"s": {"data": noise(2, 8), "fs": 16, "channels": ["C3", "C4"]}})
    np.savez(folder / "a.npz", X=noise(3, 2, 8), y=[1, 2, 1])
    save(folder / "a.csv", table(np.c_[np.arange(12) / 16, noise(12, 2)], "time,C3,C4"))
    return {path.suffix: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("suffix", [".edf", ".wav", ".mat", ".npz", ".csv"])
@given(
    edits=st.lists(st.tuples(st.floats(0, 0.999), st.sampled_from(b'\0\xff\n9-e, "')), min_size=1, max_size=4)
)
def test_damage_gives_a_message_or_consistent_samples(tmp_path, sound_files, suffix, edits):
    raw = bytearray(sound_files[suffix])
    for where, byte in edits:
        raw[int(where * len(raw))] = byte
    path = save(tmp_path / f"{abs(hash(bytes(raw))):x}_{suffix}", raw)
    with contextlib.suppress(InputError):
        for recording in read_all(path, default_fs=16):
            assert recording.samples.shape == (len(recording.channels), recording.length)


def test_a_file_that_shrinks_after_it_was_opened(tmp_path):
    recording = read_one(save_edf(tmp_path / "a.edf"))
    os.truncate(tmp_path / "a.edf", 900)
    with pytest.raises(InputError, match="changed while"):
        recording.read()


def test_missing_paths_and_pipes(tmp_path):
    assert "no such file" in refusal(tmp_path / "a.edf")
    assert "no recordings" in refusal(tmp_path)
    os.mkfifo(tmp_path / "pipe.csv")
    assert "pipe" in refusal(tmp_path / "pipe.csv")


def test_a_missing_extra_names_its_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    assert "pip install 'bandwatch[formats]'" in refusal(save(tmp_path / "a.mat", b"MATLAB 7.3"))
