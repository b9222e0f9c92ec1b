"""The installer's build, as far as it goes without a download. tests/wine tries the installer itself."""

import hashlib
import io
import re
import zipfile

import pytest

import build_installer
import payload
import pins
from pins import BuildError, Pin

HASH = "0" * 64
AMD64, ARM64 = b"MZ..PE\0\0\x64\x86", b"MZ..PE\0\0\x64\xaa"


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def test_the_pins_cover_the_dependencies():
    wanted = [*pins.project()["dependencies"], *pins.CONSTRAINTS]
    assert pins.unmet(wanted, pins.read_pins(pins.PACKAGES)) == [], "Run: python3 run.py pins"


def test_requirements_are_read_as_windows_reads_them():
    met = ["Et_XMLfile>=2", "appscript; sys_platform == 'darwin'", "pandas; extra == 'all'"]
    unmet = ["et-xmlfile>=3", "pywin32; platform_system == 'Windows'", "babel"]
    assert pins.unmet(met + unmet, {"et-xmlfile": Pin("et-xmlfile", "2.0.0", HASH)}) == unmet


def test_a_pin_without_a_hash_is_refused(tmp_path):
    (tmp_path / "pins.txt").write_text("numpy==2.0.0\n")
    with pytest.raises(BuildError, match="--hash"):
        pins.read_pins(tmp_path / "pins.txt")


def test_a_download_that_has_changed_on_disk_is_fetched_again(tmp_path, monkeypatch):
    wheel, pin, calls = tmp_path / "a.whl", Pin("a", "1", hashlib.sha256(b"right").hexdigest()), []
    monkeypatch.setattr(pins, "run_module", lambda *command: (calls.append(command), wheel.write_bytes(b"right")))
    wheel.write_bytes(b"wrong")
    assert pins.fetch([pin], tmp_path) == pins.fetch([pin], tmp_path) == [wheel]
    assert ["--require-hashes" in command for command in calls] == [True]


def test_a_python_with_another_hash_or_none_is_refused(tmp_path, capsys):
    (python := tmp_path / "python.zip").write_bytes(b"other")
    with pytest.raises(SystemExit, match=f"{hashlib.sha256(b'other').hexdigest()}; expected {HASH}"):
        build_installer.main(["--python-zip", str(python), "--python-sha256", HASH])
    with pytest.raises(SystemExit):
        build_installer.main(["--python-zip", str(python)])
    assert "go together" in capsys.readouterr().err


@pytest.mark.parametrize("folder", ["", "cp313/"])
def test_python_is_unpacked_with_our_search_path(tmp_path, folder):
    payload.unpack_python(zipped({f"{folder}python.exe": AMD64, f"{folder}python313._pth": "."}), tmp_path)
    assert (tmp_path / "python.exe").read_bytes() == AMD64
    assert r"Lib\site-packages" in (tmp_path / "python313._pth").read_text().split()


@pytest.mark.parametrize(
    "archive",
    [
        b"<html>",
        zipped({"python.exe": AMD64, "python312._pth": ""}),
        zipped({"python.exe": ARM64, "python313._pth": ""}),
    ],
    ids=["no zip", "another version", "another processor"],
)
def test_the_wrong_python_is_refused(tmp_path, archive):
    with pytest.raises(BuildError, match="embed-amd64"):
        payload.unpack_python(archive, tmp_path)


def test_a_wheel_is_unpacked_without_what_is_never_loaded_and_listed_for_removal(tmp_path):
    kept = ["a/testing/b.py", "a-1.dist-info/licenses/tests/LICENSE", "a-1.data/data/a.dll", "babel/locale-data/tr.dat"]
    dropped = ["a/tests/b.py", "a/b.lib", "a-1.data/scripts/a", "xlwings/pro/a.py", "babel/locale-data/tr_CY.dat"]
    dropped += ["xlwings/addin/xlwings.xlam", "xlwings/quickstart.xlsm", "pyopenvba/_templates/blank.docm"]
    (tmp_path / "a.whl").write_bytes(zipped(dict.fromkeys(kept + dropped, "")))
    payload.unpack_wheel(tmp_path / "a.whl", tmp_path / "out")
    listed = [name.replace("\\", "/") for name in payload.file_list(tmp_path / "out")]
    assert set(listed[:4]) == {"a.dll", *(f"{payload.SITE}/{name}" for name in kept if ".data" not in name)}
    assert all(name.endswith("/") for name in listed[4:])
    assert not any(later.startswith(name) for place, name in enumerate(listed, 1) for later in listed[place:])


def test_the_citation_is_for_this_version():
    citation = (pins.ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert re.findall(r"^version: (.*)", citation, re.MULTILINE) == [pins.project()["version"]]
