import pytest

from circiso.errors import InputError
from circiso.specs.decoding import decode, read_text

TEXT = "name: Циркулятор № 7\nband: 8,5\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251"]
)
def test_every_encoding_and_line_end_gives_the_same_text(encoding, newline):
    assert decode((TEXT.replace("\n", newline) + "\x1a").encode(encoding), "a")[0] == TEXT


@pytest.mark.parametrize("data", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(60), b"\xff\xfea\0b"])
def test_what_is_not_text_is_refused(data):
    with pytest.raises(InputError, match="a: not a text file"):
        decode(data, "a")


def test_a_file_is_read_up_to_its_limit(tmp_path):
    (tmp_path / "a").write_bytes(b"12345")
    assert read_text(tmp_path / "a", 5) == "12345"
    for name, problem in (("a", "larger than"), ("b", "no such file"), ("\0", "cannot be read")):
        with pytest.raises(InputError, match=problem):
            read_text(tmp_path / name, 4)


def test_a_stray_byte_garbles_no_other_letter():
    assert decode(TEXT.encode() + b"# \xb0", "a") == (TEXT + "# \ufffd", "utf-8")
