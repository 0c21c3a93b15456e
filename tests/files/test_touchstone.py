import io
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skrf.io import Touchstone

from circiso.errors import InputError
from circiso.files.formats.touchstone import parse_touchstone, read_touchstone, touchstone_bytes
from tests.files.samples import SAVED_AS, analyzed
from tests.support import codes

ROW = "0.1 0 0.9 0 0.05 0 0.2 0"
V1 = f"! Вентиль\n# GHz S RI R 50\n8.5 {ROW}\n9.5 {ROW}\n"
V2 = "[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 2\n"


def parsed(text, name="a.s2p"):
    return parse_touchstone(text, Path(name))


def by_scikit_rf(text, name):
    file = io.StringIO(text)
    file.name = name
    return Touchstone(file).get_sparameter_arrays()


def random_network(seed, ports, points):
    rng = np.random.default_rng(seed)
    shape = (points, ports, ports)
    s = 10 ** rng.uniform(-4, 0, shape) * np.exp(2j * np.pi * rng.random(shape))
    return 1e3 * np.cumsum(rng.integers(1, 10**7, points)), s


@given(
    st.integers(0, 10**6),
    st.integers(1, 5),
    st.sampled_from(["RI", "ma", "dB"]),
    st.sampled_from([("Hz", 1), ("KHZ", 1e3), ("MHz", 1e6), ("ghz", 1e9)]),
    st.sampled_from([" ", "\t", "   "]),
    st.sampled_from([2, 4, 8, 100]),
    st.sampled_from([None, "12_21", "21_12"]),
)
def test_every_form_reads_back_and_agrees_with_scikit_rf(seed, ports, form, unit, gap, wrap, order):
    frequency_hz, s = random_network(seed, ports, 1 + seed % 6)
    flat = (s.transpose(0, 2, 1) if ports == 2 and order != "12_21" else s).reshape(len(s), -1)
    first = {"RI": flat.real, "ma": abs(flat), "dB": 20 * np.log10(abs(flat))}[form]
    second = flat.imag if form == "RI" else np.angle(flat, deg=True)
    lines = [f"  #{gap}{unit[0]}{gap}S{gap}{form}{gap}R{gap}50 ! options"]
    if order:
        lines = ["[Version] 2.0", *lines, f"[Number of Ports] {ports}"]
        lines += [f"[Two-Port Data Order] {order}"] * (ports == 2)
        lines += [f"[Number of Frequencies] {len(s)}", "[Network Data]"]
    for point_hz, a, b in zip(frequency_hz, first, second, strict=True):
        words = [repr(x) for pair in zip(a.tolist(), b.tolist(), strict=True) for x in pair]
        rows = [gap.join(words[at : at + wrap]) for at in range(0, len(words), wrap)]
        lines += [f"{float(point_hz / unit[1])!r}{gap}{rows[0]}", *rows[1:], "! between"]
    text, name = "\n".join(lines + ["[End]"] * bool(order)), f"a.S{ports}p"
    network = parsed(text, name)
    assert network.frequency_hz.tolist() == frequency_hz.tolist()
    np.testing.assert_allclose(network.s, s, rtol=1e-12)
    np.testing.assert_allclose(network.s, by_scikit_rf(text, name)[1], rtol=1e-12)


@given(st.integers(0, 10**6), st.integers(2, 3))
def test_what_is_written_reads_back_to_the_last_digit(seed, ports):
    frequency_hz, s = random_network(seed, ports, 5)
    text = touchstone_bytes(frequency_hz + 0.12345, s, ["Ц-7\n# GHz S DB"]).decode("ascii")
    for read_hz, read in (
        by_scikit_rf(text, f"a.s{ports}p"),
        ((n := parsed(text, f"a.s{ports}p")).frequency_hz, n.s),
    ):
        assert np.array_equal(read_hz, frequency_hz + 0.12345)
        assert np.array_equal(read, s)


@pytest.mark.parametrize("saved", SAVED_AS)
@pytest.mark.parametrize("russian", [False, True])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, saved, russian):
    text = V1.replace(".", ",").replace(" ", ";") if russian else V1
    (tmp_path / "a.S2P").write_bytes(SAVED_AS[saved](text))
    network = read_touchstone(tmp_path / "a.S2P")
    assert network.frequency_hz.tolist() == [8.5e9, 9.5e9]
    assert network.s[1].tolist() == [[0.1, 0.05], [0.9, 0.2]]


def test_options_come_in_any_order_and_have_defaults():
    assert parsed(f"# R 75 ri MHz\n1 {ROW}").header.reference_ohm == [75.0]
    network = parsed("#\n1 0.5 90", "a.s1p")
    assert (network.frequency_hz[0], network.s[0, 0, 0]) == (1e9, pytest.approx(0.5j))


@pytest.mark.parametrize(
    "text",
    [
        V1 + "! noise\n8.5 1.2 0.3 40 0.2\n9.5 1.3 0.3 45 0.2\n",
        V1 + "9.5 1.2 0.3 40 0.2\n10 1.3 0.3 45 0.2\n",
        V2 + "[Begin Information]\n[Maker] 1\n2 3\n[End Information]\n[Reference]\n50\n75\n"
        f"[Network Data]\n8.5 {ROW}\n9.5 {ROW}\n[Noise Data]\n1 1 1 1 1\n20 1 1 1 1\n[End]\n",
    ],
)
def test_noise_data_are_left_out(text):
    network = parsed(text)
    assert (network.frequency_hz.tolist(), network.header.noise_points) == ([8.5e9, 9.5e9], 2)


@pytest.mark.parametrize(("half", "s13"), [("Lower", 0.4), ("Upper", 0.3)])
def test_half_a_matrix_is_mirrored(half, s13):
    text = V2.replace("] 2\n", "] 3\n") + f"[Matrix Format] {half}\n1 .1 0 .2 0 .3 0 .4 0 .5 0 .6 0"
    s = parsed(text, "a.ts").s[0]
    assert s[0, 2] == s[2, 0] == s13


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (V1 + "10 0.1 0 0.9 0\n", "line 5: this point does not have the 9 numbers"),
        (V1.replace("8.5 0.1", "8.5"), "line 3: this point does not have the 9 numbers"),
        (V1 + f"9 {ROW}\n10 {ROW}\n", "line 5: the frequency 9 is repeated or out of order"),
        (V1.replace("9.5 0.1", "9.5 O.1"), "line 4: “O.1” is not a number"),
        (V1.replace("9.5 0.1", "9.5 1_0"), "line 4: “1_0” is not a number"),
        (V1.replace("9.5 0.1", "9.5 nan"), "line 4: .* not a number"),
        (V1.replace("9.5", "1e999"), "line 4: inf GHz is not a frequency"),
        (V1.replace("RI", "MA").replace("0.05", "-25"), "line 3: .* must say DB"),
        (V1.replace("# GHz S RI R 50\n", ""), "line 2: data come before the option line"),
        (V1 + "# MHz S DB R 50\n", "line 5: a second option line"),
        (V1.replace(" S ", " Z "), "Z-parameters"),
        (V1.replace("RI", "XY"), "“XY” does not belong"),
        ("# GHz S DB\n" + "".join(f"{f} -25 0\n" for f in range(1, 7)), "extension is wrong"),
        (V2 + f"[Number of Frequencies] 3\n1 {ROW}\n2 {ROW}\n", "2 points, but declares 3"),
        (V2 + "[Reference] 50", "no Touchstone data"),
        (V2 + "[Mixed-Mode Order] D1,2 C1,2\n", "line 4: .* cannot be used"),
        (V2.replace("] 2\n", "] 99999\n") + "1 2 3\n", "number of ports, 1 to 64"),
        ("", "no Touchstone data"),
    ],
)
def test_damage_is_named_with_its_line(text, problem):
    with pytest.raises(InputError, match=problem):
        parsed(text)


@pytest.mark.parametrize("head", [V2, "! freq S11 S12 S21 S22\n# GHz S RI\n"])
def test_a_doubtful_order_of_s21_and_s12_is_told(tmp_path, head):
    (tmp_path / "a.s2p").write_text(f"{head}8.5 {ROW}\n")
    assert "order_assumed" in codes(analyzed(tmp_path / "a.s2p"))


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_a_pickle_is_never_loaded(tmp_path, protocol):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "sprung",)

    (tmp_path / "a.s2p").write_bytes(pickle.dumps(Trap(), protocol))
    with pytest.raises(InputError, match=r"a\.s2p"):
        analyzed(tmp_path / "a.s2p")
    assert not (tmp_path / "sprung").exists()
