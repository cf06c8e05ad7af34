"""Running the compilers that users build exports with."""

import subprocess
from dataclasses import replace

from support.models import burst_model

AWKWARD_NAMES = ('*/ "quoted" \\', "??/ ??= /* é 左手\n\x1b1", "{{ 7 * 7 }} %s")


def run(*command, folder=None, stdin=None):
    """The standard output of a command that must succeed."""
    done = subprocess.run(list(map(str, command)), cwd=folder, input=stdin, capture_output=True, timeout=300)
    assert done.returncode == 0, (done.stderr + done.stdout)[-4000:].decode(errors="replace")
    return done.stdout.decode()


def awkwardly_named_model(classifier="threshold"):
    model = burst_model(classifier)
    signal = replace(model.input, channels=AWKWARD_NAMES[:2], unit=AWKWARD_NAMES[0])
    return replace(model, input=signal, classes=AWKWARD_NAMES[1:])
