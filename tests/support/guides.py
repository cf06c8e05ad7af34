"""Reading the code blocks of the manual, and typing them in as a reader would."""

import glob
import re
import shlex
from pathlib import Path

from support.toolchains import run

ROOT = Path(__file__).parents[2]


def blocks(guide, heading=None):
    """(language, text) of each fenced block of a page, or of those under one heading."""
    page = (ROOT / "docs" / f"{guide}.md").read_text(encoding="utf-8")
    if heading:
        (page,) = [part for part in re.split(r"^##+ ", page, flags=re.M) if part.startswith(f"{heading}\n")]
    return re.findall(r"^```(\w+)\n(.*?)^```", page, re.DOTALL | re.MULTILINE)


def commands(text):
    lines = (shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines())
    return [words for words in lines if words]


def type_in(text, command):
    """Run the lines of a shell block, which must all succeed, and return what each printed."""
    printed = []
    for program, *words in commands(text):
        words = [path for word in words for path in sorted(glob.glob(word)) or [word]]
        if program == "bandwatch":
            outcome = command(*words)
            assert outcome.status == 0, (words, outcome.err)
        printed.append(outcome.out if program == "bandwatch" else run(program, *words))
    return printed
