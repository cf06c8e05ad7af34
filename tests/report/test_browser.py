"""The pages in a real browser, which is driven by its command line alone."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
FAULTY = '<div style="width: 2000px">x</div><img src="missing.png"><script>document.title = "ran"</script>'

pytestmark = pytest.mark.skipif(not BROWSER, reason="no Chromium or Chrome is on PATH")


def measure(sources, folder):
    harness = (Path(__file__).parents[1] / "support" / "measure_pages.html").read_text()
    (folder / "all.html").write_text(harness.replace("PAGES", json.dumps(sources).replace("<", "\\u003c")))
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    options = [*FLAGS, *as_root, f"--user-data-dir={folder / 'profile'}", "--dump-dom"]
    done = subprocess.run(
        [BROWSER, *options, (folder / "all.html").as_uri()], capture_output=True, timeout=240
    )
    found = re.search('<pre id="found">(.*?)</pre>', done.stdout.decode())
    assert found, done.stderr.decode()
    return json.loads(html.unescape(found[1]))


def test_pages_fit_phones_and_desktops_and_stay_inert(eeg_demo, bearing_demo, odd_names, compared, tmp_path):
    made = {"eeg": eeg_demo, "bearing": bearing_demo, "odd": odd_names, "compared": compared}
    # Without the policy, which would hide a mistake by blocking it.
    sources = {name: re.sub("<meta http-equiv.*", "", each.page.source) for name, each in made.items()}
    found = measure({**sources, "faulty": FAULTY}, tmp_path)
    assert len(found) == 2 * (len(made) + 1)
    for page in found:
        faults = [page["overflow"] > 0, page["scripts"], page["broken"], page["title"] == "ran"]
        if page["name"] == "faulty":
            assert all(faults), page
        else:
            assert not any(faults) and not page["requests"] and page["images"] >= 2, page
            assert page["scale"] > 0.65, page  # of a picture's own size, at which its text is 13 pixels high
