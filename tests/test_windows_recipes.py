"""What can be checked of the Windows recipes without Wine."""

import zipfile

import pytest

from windows.installer import contents
from windows.runtime import Runtime, requirements

AMD64, X86 = b"\x64\x86", b"\x4c\x01"


def embeddable(path, version="311", machine=AMD64, folder=""):
    exe = b"MZ".ljust(0x3C, b"\0") + (0x40).to_bytes(4, "little") + b"PE\0\0" + machine
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(f"{folder}python.exe", exe)
        for suffix in ("._pth", ".zip"):
            archive.writestr(f"{folder}python{version}{suffix}", "")
    return path


@pytest.mark.parametrize("folder", ["", "cp313/"])
def test_the_wheels_follow_the_version_of_the_named_python(folder, tmp_path):
    runtime = Runtime(tmp_path / "runtime")
    runtime.unpack(embeddable(tmp_path / "python.zip", "313", folder=folder))
    assert (runtime.version, runtime.exe.is_file()) == ("3.13", True)


@pytest.mark.parametrize(
    ("changes", "words"), [({"version": "310"}, "3.11 or newer"), ({"machine": X86}, "not for amd")]
)
def test_an_unfit_python_is_refused(changes, words, tmp_path):
    with pytest.raises(SystemExit, match=words):
        Runtime(tmp_path / "runtime").unpack(embeddable(tmp_path / "python.zip", **changes))


def test_an_extra_that_names_another_brings_its_requirements():
    names = " ".join(requirements("dev"))
    assert all(name in names for name in ("numpy", "pytest", "psycopg"))
    assert "circiso" not in names


def test_the_uninstaller_s_list_has_a_folder_after_all_that_is_in_it(tmp_path):
    for name in ("a/b/c.py", "a/b.py", "a.exe"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    assert contents(tmp_path) == ["a.exe", "a\\b.py", "a\\b\\c.py", "a\\b\\", "a\\"]
