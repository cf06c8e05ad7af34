"""Writing an export into a folder that may also hold the user's own files.

A manifest in the folder holds the hash of each file that an export wrote. Only a file that still has that
hash is ever replaced or removed.
"""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from bandwatch.errors import InputError, notify
from bandwatch.files import write_atomically

MANIFEST, VERSION = ".bandwatch-export.json", 1

Hashes = dict[str, dict[str, str]]  # target -> path in the folder -> SHA-256


def write_folder(folder: Path, target: str, files: Mapping[str, str | bytes]) -> list[Path]:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; give a folder to export into")
    contents = {path: text.encode() if isinstance(text, str) else text for path, text in files.items()}
    hashes = {path: hashlib.sha256(content).hexdigest() for path, content in contents.items()}
    manifest = _read_manifest(folder)
    untouched = {
        path for written in manifest.values() for path in written if _hash_of(folder / path) == written[path]
    }
    for path in contents.keys() - untouched:
        in_the_way = (folder / path).exists() or (folder / path).is_symlink()
        if in_the_way and _hash_of(folder / path) != hashes[path]:
            raise InputError(
                f"{folder / path}: would be overwritten, but is not as an export left it; "
                "move it away or export to another folder"
            )

    for path, content in contents.items():
        write_atomically(folder / path, content)
    stale = (manifest.pop(target, {}).keys() - contents.keys()) & untouched
    stale -= {path for written in manifest.values() for path in written}
    for path in stale:
        (folder / path).unlink()
    if stale:
        notify(f"{folder}: replaced the earlier export, and removed its {', '.join(sorted(stale))}")
    document = {"version": VERSION, "targets": {**manifest, target: hashes}}
    write_atomically(folder / MANIFEST, json.dumps(document, indent=1) + "\n")
    return [folder / path for path in contents]


def _read_manifest(folder: Path) -> Hashes:
    """An unreadable manifest vouches for nothing, and none vouches for a file outside the folder."""
    try:
        document = json.loads((folder / MANIFEST).read_bytes())
        targets, root = document["targets"] if document["version"] == VERSION else {}, folder.resolve()
        return {
            target: {
                path: digest for path, digest in written.items() if root in (root / path).resolve().parents
            }
            for target, written in targets.items()
        }
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return {}


def _hash_of(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else "not a file"
