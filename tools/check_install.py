"""Install this checkout into a clean environment outside it, as a user would, and run the demo there."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
KINDS = ("wheel", "sdist", "git")


def built(kind: str, folder: Path) -> str:
    """What to hand to pip. The wheel is built from the sdist, so it proves both complete."""
    if kind == "git":
        return f"git+{ROOT.as_uri()}"
    only = ["--sdist"] if kind == "sdist" else []
    subprocess.run([sys.executable, "-m", "build", "--quiet", *only, "--outdir", folder, ROOT], check=True)
    return str(next(folder.glob("*.whl" if kind == "wheel" else "*.tar.gz")))


def check(kind: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        venv.create(folder / "env", with_pip=True)
        install = ["-m", "pip", "install", "--quiet", "--no-compile", built(kind, folder)]
        subprocess.run([programs / "python", *install], env=clean, check=True)

        def bandwatch(*arguments: str) -> bytes:
            return subprocess.check_output([programs / "bandwatch", *arguments], cwd=folder, env=clean)

        demo = json.loads(bandwatch("demo", "--json"))
        if not demo["windows"] or demo["mismatches"]:
            sys.exit(f"{kind}: the demo verified nothing, or found mismatches")
        bandwatch("export", demo["model"], "-o", "exported", "--board", "pico")
        print(f"{kind}: the demo verified {demo['windows']} windows")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=KINDS, help="git installs the last commit")
    only = parser.parse_args().only
    for kind in [only] if only else KINDS:
        check(kind)


if __name__ == "__main__":
    main()
