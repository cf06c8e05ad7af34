"""The variables of a MATLAB or NumPy file as plain arrays, keyed by dotted name. Nothing is unpickled."""

import math
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from bandwatch.errors import InputError
from bandwatch.recordings.limits import check_size
from bandwatch.recordings.parsers import import_extra, unreadable

Variables = dict[str, NDArray[Any]]
_MAX_DEPTH = 8
_MAX_DEFLATION = 1100  # zlib packs no tighter


def read_variables(path: Path) -> Variables:
    with path.open("rb") as file:
        magic = file.read(128)
    size = path.stat().st_size
    check_size(path, size)
    with unreadable(path):
        if magic.startswith(b"\x93NUMPY"):
            with path.open("rb") as file:
                return {"data": _npy(file, size, "data", path)}
        if path.suffix.lower() != ".mat":
            return _npz(path)
        if magic.startswith((b"MATLAB 7.3", b"\x89HDF")):
            return _hdf5(path)
        return _mat(path, magic, size)


def _npz(path: Path) -> Variables:
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        check_size(path, sum(member.file_size for member in members))
        variables = {}
        for member in members:
            size = min(member.file_size, member.compress_size * _MAX_DEFLATION)
            with archive.open(member) as file:
                variables[member.filename[:-4]] = _npy(file, size, member.filename[:-4], path)
    return variables


def _npy(file: IO[bytes], size: int, name: str, path: Path) -> NDArray[Any]:
    layout = np.lib.format
    old = layout.read_magic(file) == (1, 0)
    shape, _, dtype = (layout.read_array_header_1_0 if old else layout.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise InputError(
            f"{path}: {name} holds pickled objects, which are never loaded; save it as numbers or text"
        )
    _check_claim(path, name, math.prod(shape) * max(dtype.itemsize, 1), size)
    file.seek(0)
    return layout.read_array(file, allow_pickle=False)


def _check_claim(path: Path, name: str, claimed: int, room: int) -> None:
    if claimed > room:
        raise InputError(f"{path}: {name} claims more data than the file holds; copy or save it again")
    check_size(path, claimed)


def _mat(path: Path, magic: bytes, size: int) -> Variables:
    from scipy.io import loadmat, whosmat

    if magic[126:128] == b"IM":
        _check_elements(path, size)
    for name, shape, _ in whosmat(path):
        _check_claim(path, name, math.prod(shape), size * _MAX_DEFLATION)
    top = {name: value for name, value in loadmat(path, simplify_cells=True).items() if name[:2] != "__"}
    return dict(_flatten(top, ""))


def _check_elements(path: Path, size: int) -> None:
    with path.open("rb") as file:
        at = 128
        while at + 8 <= size:
            file.seek(at)
            at += 8 + struct.unpack("<II", file.read(8))[1]
    _check_claim(path, "a variable", at, size + 7)


def _flatten(value: Any, name: str) -> Iterator[tuple[str, NDArray[Any]]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flatten(inner, f"{name}.{key}".lstrip("."))
        return
    if isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        items = value if isinstance(value, list) else list(value.ravel())
        if items and all(isinstance(item, dict) for item in items):
            for key in items[0]:
                yield from _flatten([item.get(key) for item in items], f"{name}.{key}")
            return
        if len({np.shape(item) for item in items if not isinstance(item, dict | list)}) != 1:
            for number, item in enumerate(items, 1):
                yield from _flatten(item, f"{name}.{number}")
            return
        value = [item for item in items if not isinstance(item, dict | list)]
    array = np.asarray(value)
    if array.dtype.kind in "biufUS":
        yield name, array


def _hdf5(path: Path) -> Variables:
    h5py = import_extra("h5py", path, "MATLAB 7.3")
    total = 0

    def value(node: Any, depth: int) -> Any:
        nonlocal total
        if depth > _MAX_DEPTH:
            return None
        if isinstance(node, h5py.Group):
            # Links may lead to other files.
            own = [key for key in node if isinstance(node.get(key, getlink=True), h5py.HardLink)]
            return {key: value(node[key], depth + 1) for key in own if not key.startswith("#")}
        if node.attrs.get("MATLAB_empty") or node.external or node.is_virtual:
            return None
        _check_claim(path, node.name, node.nbytes, (node.id.get_storage_size() + 64) * _MAX_DEFLATION)
        total += node.nbytes + 4096  # the surcharge bounds references that loop
        check_size(path, total)
        array = np.asarray(node[()]).T
        if h5py.check_ref_dtype(node.dtype):
            return [value(node.file[reference], depth + 1) for reference in array.ravel()]
        if node.attrs.get("MATLAB_class") in (b"char", "char"):
            array = np.array(
                [row.astype("<u2").tobytes().decode("utf-16-le") for row in np.atleast_2d(array)]
            )
        return array.squeeze()

    with h5py.File(path, "r") as file:
        return dict(_flatten(value(file, 0), ""))
