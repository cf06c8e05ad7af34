import json
import shutil
from pathlib import Path

import pytest

from bandwatch.errors import InputError, Notice
from bandwatch.exporters import export
from bandwatch.exporters.folder import MANIFEST, write_folder
from bandwatch.exporters.naming import name_from, require_name
from support.models import burst_model

FROZEN = Path(__file__).parents[1] / "frozen"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_new_export_replaces_the_last_and_keeps_the_users_files(tmp_path):
    export(burst_model("linear"), "c", tmp_path)
    (tmp_path / "main.c").write_text("mine")
    (tmp_path / "stage_mine.c").write_text("mine")
    with pytest.warns(Notice, match=r"removed its .*stage_linear\.c"):
        written = export(burst_model("trees"), "c", tmp_path)
    assert {path.name for path in set(tmp_path.iterdir()) - set(written)} == {
        "main.c",
        "stage_mine.c",
        MANIFEST,
    }


@pytest.mark.parametrize("exported_before", [False, True])
def test_a_file_of_the_users_stops_the_export_before_anything_is_written(tmp_path, exported_before):
    if exported_before:
        export(burst_model("linear"), "c", tmp_path)
    (tmp_path / "CMakeLists.txt").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"CMakeLists\.txt: would be overwritten"):
        export(burst_model("trees"), "c", tmp_path)
    assert contents(tmp_path) == before


def test_targets_share_a_folder(tmp_path):
    written = [path for target in ("c", "emlearn", "c") for path in export(burst_model(), target, tmp_path)]
    assert all(path.exists() for path in written)


def test_a_manifest_of_version_1_is_understood_but_never_reaches_outside(tmp_path):
    folder = tmp_path / "out"
    folder.mkdir()
    shutil.copy(FROZEN / "export-manifest-1.json", folder / MANIFEST)
    for path in (folder / "old.c", tmp_path / "outside.c"):
        path.write_text("abc")
    with pytest.warns(Notice):
        write_folder(folder, "c", {"new.c": ""})
    assert not (folder / "old.c").exists() and (tmp_path / "outside.c").exists()


@pytest.mark.parametrize("manifest", ["", "[]", '{"version": 1, "targets": {"c": 3}}'])
def test_a_damaged_manifest_vouches_for_nothing(tmp_path, manifest):
    write_folder(tmp_path, "c", {"a.c": "old"})
    (tmp_path / MANIFEST).write_text(manifest)
    with pytest.raises(InputError, match="would be overwritten"):
        write_folder(tmp_path, "c", {"a.c": "new"})


@pytest.mark.parametrize(
    ("text", "name"),
    [("Dog 1.v2", "dog_1_v2"), ("2b", "model_2b"), ("左手", "model"), ("bw", "model_bw"), ("ré__", "re")],
)
def test_any_file_name_gives_a_valid_name(text, name):
    assert name_from(text) == name
    require_name(name)
    with pytest.raises(InputError, match=f"such as {name},"):
        require_name(text)


def test_the_command_names_the_export_after_the_model(tmp_path, command):
    burst_model().save(tmp_path / "Dog-1.json")
    result = command(
        "export", tmp_path / "Dog-1.json", "--target", "c", "-o", tmp_path / "out", "--json"
    ).json
    assert result["name"] == "dog_1" and str(tmp_path / "out/dog_1_detector.h") in result["files"]
    assert json.loads((tmp_path / "out" / MANIFEST).read_text())["version"] == 1


def test_the_command_refuses_a_file_as_its_folder(tmp_path, command):
    burst_model().save(tmp_path / "m.json")
    outcome = command("export", tmp_path / "m.json", "-o", tmp_path / "m.json")
    assert outcome.status == 2 and "is a file; give a folder" in outcome.err
