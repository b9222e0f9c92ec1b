"""LibreOffice as an independent reader. Its tests skip where it is missing, but fail for that in CI."""

import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import pytest


def require(present, what):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def soffice_command(profile: Path):
    """A profile of its own lets several instances run at once."""
    require(shutil.which("soffice"), "LibreOffice")
    return ["soffice", f"-env:UserInstallation={profile.as_uri()}", "--headless", "--norestore"]


@cache
def _profile():
    """One for each process, since making it takes LibreOffice longer than a conversion."""
    return tempfile.TemporaryDirectory()


def convert(source: Path, target_format: str, folder: Path) -> Path:
    command = [*soffice_command(Path(_profile().name)), "--convert-to", target_format, "--outdir", folder, source]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    converted = folder / f"{source.stem}.{target_format.partition(':')[0]}"
    assert converted.exists(), f"LibreOffice could not open {source.name}"
    return converted
