"""Runs every `sh` and `python` block of the guides, in order, in an empty folder. DATA is the public data."""

import glob
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
GUIDES = ("seizures", "motor-imagery", "bearings", "training", "python")
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    return re.findall(
        r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def commands(text):
    lines = (shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines())
    return [words for words in lines if words]


@pytest.mark.parametrize("guide", GUIDES)
def test_a_guides_commands_run(guide, command, request, tmp_path, monkeypatch):
    found, names = blocks(ROOT / "docs" / f"{guide}.md"), {}
    assert found
    if any("DATA" in text for _, text in found):
        (tmp_path / "DATA").symlink_to(request.getfixturevalue("data").resolve())
    monkeypatch.chdir(tmp_path)
    for language, text in found:
        if language == "python":
            exec(text, names)
            continue
        for program, *words in commands(text):
            assert program == "bandwatch"
            outcome = command(*(path for word in words for path in sorted(glob.glob(word)) or [word]))
            assert outcome.status == 0, (words, outcome.err)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
