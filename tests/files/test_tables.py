"""Trace exports and typed tables."""

import math
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from circiso.errors import InputError
from circiso.files.tables.cells import quantity
from tests.files.samples import SAVED_AS, analyzed, isolation, write_text, write_workbook
from tests.support import codes

POINTS = [(8.5, 25.5), (10.0, 28.0), (11.5, 24.25)]
GHZ, DB = ([point[i] for point in POINTS] for i in (0, 1))


def rows(layout):
    return "".join(
        layout.format(
            ghz=f, mhz=f * 1e3, hz=f * 1e9, db=a, gain=-a, lin=10 ** (-a / 20), n=n, more=a + 1
        )
        + "\n"
        for n, (f, a) in enumerate(POINTS, start=1)
    )


def russian(text):
    return text.replace(".", ",")


TYPED = "Частота, ГГц;Развязка, дБ\n" + russian(rows("{ghz};{db}"))
LAYOUTS = {
    "Russian": TYPED,
    "English": "Frequency (GHz),Isolation (dB)\n" + rows("{ghz},{db}"),
    "commas in titles": "Frequency, GHz,Attenuation, dB\n" + rows("{ghz},{db}"),
    "quoted": '"f, МГц","Ослабление, дБ"\n' + russian(rows('"{mhz}","{db}"')),
    "tabs": "F, MHz\tA, dB isolation\n" + russian(rows("{mhz}\t{db}")),
    "spaces": "Частота, ГГц Развязка, дБ\n" + russian(rows("{ghz} {db}")),
    "comma and space": "f (GHz), isolation\n" + russian(rows("{ghz}, {db}")),
    "units in cells": "Частота;Развязка\n8,5 ГГц;25,5 дБ\n10 000 МГц;28 дБ\n11,5 ГГц;24,25\n",
    "row of units": "Частота;Развязка\nГГц;дБ\n" + rows("{ghz};{db}"),
    "form": "Протокол 12 от 01.02.2030\nДиапазон частот;8,5–11,5 ГГц\nТемпература;23\n;;\n"
    "№ п/п;Частота, ГГц;Норма, дБ;КСВН;Развязка, дБ;Примечание\n1;2;3;4;5;6\n"
    + rows("{n};{ghz};20;1,2;{db};годен")
    + "Минимум;;;;24,25\n01.02.2030;Оператор 1\n;01.02.2030\n",
    "falling": "f, GHz;Isolation\n" + "".join(reversed(rows("{ghz};{db}").splitlines(True))),
    "across": "Частота, ГГц;8,5;10;11,5\nРазвязка, дБ;25,5;28;24,25\n",
    "two pages": TYPED.replace("11,5", "Лист 2\nЧастота, ГГц;Развязка, дБ\n11,5"),
    "comments": TYPED.replace("\n10", "\n# 2; 3\n10"),
    "typographic minus": "f, GHz;S21, dB\n" + rows("{ghz};−{db}"),
    "hertz by size": rows("{hz:.0f} {gain}"),
    "PNA": "!CSV A.01.01\n\nBEGIN CH1_DATA\nFreq(Hz),S11(DB),S11(DEG),S21(DB),S21(DEG)\n"
    + rows("{hz},-30,5,{gain},170")
    + "END\n",
    "PNA, two channels": "BEGIN CH1_DATA\nFreq(Hz),S11(DB)\n1,-3\n2,-3\nEND\n\nBEGIN CH2_DATA\n"
    + "Freq(Hz),S21(REAL),S21(IMAG)\n"
    + rows("{hz},0,{lin}")
    + "END\n",
    "PNA, linear": "BEGIN CH1_DATA\nFreq(Hz),S21(MAG),S21(DEG)\n" + rows("{hz},{lin},-9") + "END\n",
    "ENA": '"# Channel 1"\n"# Trace 1"\nFrequency, Formatted Data, Formatted Data\n'
    + rows("{hz:+.11E}, {gain:+.11E}, +0.00000000000E+000"),
    "FieldFox": "! DATA Freq,S11\n! FREQ UNIT Hz\n! DATA UNIT SWR\nBEGIN\n1,1.2\n2,1.3\nEND\n"
    + "! DATA Freq,S21\n! FREQ UNIT MHz\n! DATA UNIT dB\nBEGIN\n"
    + rows("{mhz},{gain}")
    + "END\n",
    "R&S": "# Version 1.00\n#\nfreq[Hz];re:Trc1_S21;im:Trc1_S21;\n" + rows("{hz:E};{lin};0;"),
    "R&S, dB": "freq[Hz];db:Trc1_S21;ang:Trc1_S21;\n" + russian(rows("{hz:E};{gain};12;")),
    "Copper Mountain": rows("{hz:.8E}, {gain:.8E},  0.00000000E+00"),
    "columns": "   Frequency / GHz      S2,1/abs,dB\n---------\n" + rows("   {ghz}     {gain}"),
    "commented": '#"Frequency / GHz"\t"S2,1 [Magnitude in dB]"\n#----\n' + rows("{ghz}\t{gain}"),
}


def assert_is_the_sample(run):
    (pair,) = run.pairs
    assert pair.frequency_hz.tolist() == [ghz * 1e9 for ghz in GHZ]
    assert pair.value == pytest.approx(DB)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_reads_the_same_however_it_was_saved(tmp_path, layout):
    for saved, save in SAVED_AS.items():
        if saved != "cp1251" or "−" not in LAYOUTS[layout]:
            (tmp_path / "a.csv").write_bytes(save(LAYOUTS[layout]))
            assert_is_the_sample(analyzed(tmp_path / "a.csv"))


@given(
    st.lists(st.tuples(st.integers(1, 9999), st.integers(1000, 4500)), min_size=1, max_size=8),
    st.sampled_from([";", "\t", "  ", ",", " | "]),
    st.sampled_from([("Частота, ГГц", 1e9), ("freq [MHz]", 1e6), ("f, кГц", 1e3)]),
    st.sampled_from([("Развязка", 1), ("Attenuation (dB)", 1), ("S21 (dB)", -1)]),
    st.booleans(),
    st.sampled_from(list(SAVED_AS)),
)
def test_tables_round_trip(tmp_path_factory, points, separator, unit, column, commas, saved):
    points = sorted(dict(points).items())
    table = [[unit[0], column[0]], *([f"{f / 100}", f"{column[1] * a / 100}"] for f, a in points)]
    table[1:] = [[russian(cell) if commas else cell for cell in row] for row in table[1:]]
    quote = '"' if separator == "," else ""
    text = "".join(separator.join(quote + cell + quote for cell in row) + "\n" for row in table)
    path = tmp_path_factory.mktemp("table") / "a.txt"
    path.write_bytes(SAVED_AS[saved](text))
    (pair,) = analyzed(path).pairs
    assert pair.frequency_hz == pytest.approx([f / 100 * unit[1] for f, _ in points])
    assert pair.value == pytest.approx([a / 100 for _, a in points])


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        ("8 500,5", 8500.5), ("8,500.5", 8500.5), ("8.500.000", 8.5e6), ("8,500", 8.5),
        ("−2,5E+01", -25.0), (",5", 0.5), ("8\u00a0500", 8500.0), ("1.2.3", None), ("8 5", None),
        ("nan", None), ("1e999", None), (">30", None), ("01.02.2030", None), ("8500,", None),
    ],
)  # fmt: skip
def test_numbers_as_people_type_them(cell, number):
    assert quantity(cell) == (None if number is None else (number, ""))


@pytest.mark.parametrize(
    ("text", "option", "settled"),
    [
        ("Частота;Развязка\n" + rows("{ghz};{db}"), "--unit", {"unit": "ГГц"}),
        ("f;Isolation\n" + rows("{mhz};{db}"), "--unit", {"unit": "MHz"}),
        ("f, GHz;dB\n" + rows("{ghz};{db}"), "--sign", {"sign": "attenuation"}),
        ("f, GHz;S21, dB\n" + rows("{ghz};{db}"), "--sign", {"sign": "attenuation"}),
        ("f, GHz;Attenuation\n" + rows("{ghz};{gain}"), "--sign", {"sign": "gain"}),
        (rows("{hz},{db},0"), "--sign", {"sign": "attenuation"}),
        (rows("{hz};-{more};{gain}"), "--trace", {"trace": "2"}),
        (
            "f, GHz;Развязка А;Развязка Б\n" + rows("{ghz};{db};9"),
            "--trace",
            {"trace": "развязка а"},
        ),
        ("f, GHz;Trc1_S21[dB];Mem2_S21[dB]\n" + rows("{ghz};{gain};-9"), "--trace", {"trace": "1"}),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(tmp_path, text, option, settled):
    path = write_text(tmp_path / "a.csv", text)
    with pytest.raises(InputError, match=option):
        analyzed(path)
    assert_is_the_sample(analyzed(path, **settled))


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (TYPED.replace("8,5;", "8,S;"), "line 2: “8,S” is not a frequency"),
        (TYPED.replace("10,0;", "1O,0;"), "line 3: “1O,0” is not a frequency"),
        (TYPED.replace("10,0;", "десять;"), "line 3: “десять” is not a frequency"),
        (TYPED.replace("11,5;", "l1,5;"), "line 4: “l1,5” is not a frequency"),
        (TYPED.replace("8,5;", "#ЗНАЧ!;"), "line 2: “#ЗНАЧ!” is not a frequency"),
        (TYPED.replace("10,0;", "#N/A;"), "line 3: “#N/A” is not a frequency"),
        (TYPED.replace("11,5;", "NaN;"), "line 4: “NaN” is not a frequency"),
        ("x8e9 -25\n9e9 -25\n", "line 1: “x8e9” is not a frequency"),
        (TYPED.replace("11,5;", ";"), "line 4: “” is not a frequency"),
        (TYPED.replace("10,0", "100"), "line 4: the frequency 11.5 is repeated or out of order"),
        (TYPED.replace("28,0", ""), "line 3: “” in column “Развязка, дБ” is not a reading"),
        (TYPED.replace("28,0", ">30"), "line 3: “>30” in column"),
        (TYPED.replace("28,0", "nan"), "line 3: “nan” in column"),
        (TYPED.replace("28,0", "1e9"), "line 3: “1e\\+09” in column"),
        (TYPED.replace("28,0", "-28"), "line 3: -28 in column .* --sign"),
        (TYPED.replace(";", ","), "line 2: 4 cells .* semicolons"),
        ('f (MHz),Isolation\n"8,500",25.5\n', "may be decimal or may separate thousands"),
        (LAYOUTS["PNA"].removesuffix("END\n"), "line 3: this BEGIN has no END"),
        ("f, GHz;КСВН\n" + rows("{ghz};1,2"), "no column holds attenuation"),
        ("f, GHz;S21 re\n" + rows("{ghz};{lin}"), "no imaginary part"),
        ("f, GHz;S21;f, GHz;S12\n" + rows("{ghz};{gain};{n};-1"), "different frequencies"),
        ("Пара;f, GHz;Развязка\n02.янв;8,5;25\n", "line 2: “02.янв” is not a pair of ports"),
        ("Частота, ГГц;Развязка, дБ\n", "no table of frequencies"),
    ],
)
def test_a_damaged_table_is_refused_at_its_line(tmp_path, text, problem):
    with pytest.raises(InputError, match=problem):
        analyzed(write_text(tmp_path / "a.csv", text))


def test_the_unit_option_never_overrules_the_file(tmp_path):
    with pytest.raises(InputError, match="the frequencies are in GHz"):
        analyzed(write_text(tmp_path / "a.csv", TYPED), unit="MHz")


@pytest.mark.parametrize(
    "text",
    [
        "f, ГГц;Развязка 2-1;Развязка 3→2;α 1–3, дБ\n" + rows("{ghz};{db};{more};30"),
        "Плечи;f, ГГц;Развязка\n"
        + rows("2-1;{ghz};{db}").replace("\n2-1", "\n")
        + rows("3-2;{ghz};{more}")
        + rows("1-3;{ghz};30"),
        "f, ГГц;Развязка\nПара 2-1\n"
        + rows("{ghz};{db}")
        + "Пара 3-2\n"
        + rows("{ghz};{more}")
        + "Пара 1-3\nf, ГГц;Развязка\n"
        + rows("{ghz};30"),
    ],
)
def test_a_table_holds_three_pairs(tmp_path, text):
    run = analyzed(write_text(tmp_path / "a.csv", text), product="x-band")
    assert isolation(run) == {(2, 1): DB, (3, 2): [a + 1 for a in DB], (1, 3): [30.0] * 3}
    assert run.verdict == "pass"


def formula_2(min_db, max_db):
    return 20 * math.log10(2 / (10 ** (-min_db / 20) + 10 ** (-max_db / 20)))


@pytest.mark.parametrize(
    "header",
    [
        "Частота, ГГц;α_min, дБ;α_max, дБ;Развязка, дБ",
        "f, GHz;Amin;Amax;Note",
        "Frequency (GHz);alpha_min;alpha_max;",
        "Частота, ГГц;Ослабление, дБ;;Итог\n;мин.;макс.;",
    ],
)
def test_extremes_give_formula_2(tmp_path, header):
    ending = ";21" if header.endswith("Развязка, дБ") else ""
    path = write_text(tmp_path / "a.csv", header + "\n" + rows("{ghz};19,5;{db}" + ending))
    run = analyzed(path, load_vswr=1.08)
    assert run.conditions.method == 2
    assert run.pairs[0].value == pytest.approx([formula_2(19.5, a) for a in DB])


@pytest.mark.parametrize(
    ("text", "options", "problem"),
    [
        ("f, GHz;α_min;α_max\n" + rows("{ghz};26;{db}"), {}, "at 10 GHz .* other way round"),
        ("f, GHz;α_min\n" + rows("{ghz};{db}"), {}, "needs one α_min and one α_max"),
        ("f, GHz;α_min;α_max\n" + rows("{ghz};20;{db}"), {"method": 1}, "--method 2"),
        (TYPED, {"method": 2}, "a file for each position"),
    ],
)
def test_extremes_that_cannot_be_used(tmp_path, text, options, problem):
    with pytest.raises(InputError, match=problem):
        analyzed(write_text(tmp_path / "a.csv", text), **options)


def test_a_workbook_with_merged_headers_and_text_cells(tmp_path):
    table = [
        ["Протокол измерений"],
        [],
        [None, "Частота, ГГц", "Плечи 2-1", None, "Плечи 3-2", None, "Плечи 1-3"],
        [None, None, *["α min, дБ", "α max, дБ"] * 3],
        *([None, f, 19.5, a, "20,5", a + 2, 21, a + 3] for f, a in POINTS),
    ]
    run = analyzed(write_workbook(tmp_path / "a.xlsx", {"Лист1": table}), load_vswr=1.08, limit=20)
    assert [pair.pair.label for pair in run.pairs] == ["2→1", "3→2", "1→3"]
    assert run.pairs[1].value == pytest.approx([formula_2(20.5, a + 2) for a in DB])


def test_a_workbook_has_a_sheet_for_each_pair(tmp_path):
    sheets = {name: [["f, GHz", "Isolation"], *POINTS] for name in ("2-1", "3-2", "1-3")}
    run = analyzed(write_workbook(tmp_path / "a.xlsx", sheets | {"Notes": [["none"]]}))
    assert isolation(run) == dict.fromkeys([(2, 1), (3, 2), (1, 3)], DB)


def test_a_number_that_excel_made_a_date_is_refused(tmp_path):
    table = [["f, GHz", "Isolation"], [8.5, (date(2030, 5, 25), "d.m")], [10, 28]]
    with pytest.raises(InputError, match=r"a\.xlsx.*line 2: “2030-05-25"):
        analyzed(write_workbook(tmp_path / "a.xlsx", {"Лист1": table}))


def test_pairs_that_no_circulator_isolates_never_pass(tmp_path):
    text = "f, GHz;α 1-2;α 2-3;α 1-3\n" + rows("{ghz};{db};{more};30")
    run = analyzed(write_text(tmp_path / "a.csv", text), limit=20)
    assert (run.verdict, len(run.pairs)) == ("error", 3)
    assert "pairs_inconsistent" in codes(run)


@pytest.mark.parametrize(("name", "title"), [("a.csv", "S11, dB"), ("a_s11.csv", "dB")])
def test_a_reflection_is_shown_but_never_judged(tmp_path, name, title):
    path = write_text(tmp_path / name, f"Пара 2-1\nf, GHz;{title}\n" + rows("{ghz};{gain}"))
    assert "not_isolation" in codes(analyzed(path))
    with pytest.raises(InputError, match="is a reflection"):
        analyzed(path, limit=20)
