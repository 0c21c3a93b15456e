"""Tables as plants keep them, with the readings that each holds. The worst is always 18.2 dB."""
# ruff: noqa: E501

DOWN = "8,5;22,6;21,4\n10;28,3;27,2\n11,5;22,1;18,2\n"
ONE = {("a", "2→1"): 18.2}
TWO = {("a", "2→1"): 22.1, ("a", "3→2"): 18.2}
LOT = {("0101", "2→1"): 22.1, ("0102", "2→1"): 18.2}
GOOD, BAD = "22,6;28,3;22,1", "21,4;27,2;18,2"


def down(prefix, readings):
    points = zip(("8,5", "10", "11,5"), readings.split(";"), strict=True)
    return "".join(f"{prefix}{ghz};{db}\n" for ghz, db in points)


def limited(titles):
    return f"{titles}\n8,5;20;21,4\n10;20;27,2\n11,5;20;18,2\n"


def titled(first, second):
    return f"Частота, ГГц;{first};{second}\n{DOWN}"


HEAD = "Частота, ГГц;Развязка, дБ\n"
TABLES = {
    "required": (limited("Частота, ГГц;Требуемая развязка, дБ;Измерено, дБ"), ONE),
    "specified": (limited("f (GHz);Specified isolation (dB);Result (dB)"), ONE),
    "least": (limited("f (GHz);Min. isolation;Actual"), ONE),
    "flat beside measured": (limited("f (GHz);Развязка, дБ;Факт"), ONE),
    "norm and fact under one title": (
        limited("Частота, ГГц;Развязка, дБ;\n;по ТУ;фактически"),
        ONE,
    ),
    "limit in the title": ("f, ГГц;Развязка, дБ (не менее 20 дБ)\n" + down("", BAD), ONE),
    "arms": (titled("Развязка плечо 2 – плечо 1", "Развязка плечо 3 – плечо 2"), TWO),
    "ports": (titled("Isolation port 2 to port 1", "Isolation to port 2 from port 3"), TWO),
    "in and out": (titled("Развязка: вход 2, выход 1", "Развязка из 3 в 2"), TWO),
    "connectors": (titled("Развязка XW2-XW1", "J3→J2"), TWO),
    "bare digits": (titled("Развязка 2 1, дБ", "α32"), TWO),
    "broken remark": (
        'f, ГГц;Примечание;Развязка, дБ\n8,5;;21,4\n10;"повтор\nпри 3";27,2\n11,5;;18,2\n',
        ONE,
    ),
    "ditto marks": (
        "Плечи;" + HEAD + down("2-1;", GOOD) + '3-2;8,5;21,4\n";10;27,2\n";11,5;18,2\n',
        TWO,
    ),
    "dittos in words": (
        "Плечи;" + HEAD + down("2-1;", GOOD) + '3-2;8,5;21,4\nТо же;10;-//-\n-"-;11,5;18,2\n',
        TWO,
    ),
    "broken title": (titled('"Развязка 2-1,\nдБ"', '"Развязка\n3-2, дБ"'), TWO),
    "quoted decimal commas": (
        '"f, ГГц","α 2-1","α 3-2","КСВН"\n"8,5","22,1","21,4","1,1"\n"10","28,3","18,2","1,2"\n',
        TWO,
    ),
    "serials like f": (
        f"Развязка\nS/N;8,5 ГГц;10 ГГц;11,5 ГГц\nF1;{GOOD}\nF2;{BAD}\n",
        {("F1", "2→1"): 22.1, ("F2", "2→1"): 18.2},
    ),
    "remark": (
        "f, ГГц;α 2-1;Прим.;α 3-2\n8,5;22,6;;21,4\n10;28,3;см. !;27,2\n11,5;22,1;брак!;18,2\n",
        TWO,
    ),
    "two columns of ports": (
        "Входное плечо;Выходное плечо;" + HEAD + down("2;1;", GOOD) + down("3;2;", BAD),
        TWO,
    ),
    "frequency merged": (
        "f, ГГц;Плечи;Развязка\n8,5;2-1;22,6\n;3-2;21,4\n10;2-1;28\n;3-2;27\n11,5;2-1;22,1\n;3-2;18,2\n",
        TWO,
    ),
    "quantity in a column": (
        "Параметр;f, ГГц;Значение\n" + down("КСВН;", "1,1;1,2;1,3") + down("Развязка;", BAD),
        ONE,
    ),
    "temperatures in columns": (titled("Развязка при +25 °C, дБ", "при минус 60 °С"), ONE),
    "climates in columns": (titled("Развязка НКУ", "Развязка при повышенной температуре"), ONE),
    "temperatures over columns": (";+25 °C;+85 °C\n" + titled("Развязка", "Развязка"), ONE),
    "temperatures in rows": ("T, °C;" + HEAD + down("25;", GOOD) + down("-60;", BAD), ONE),
    "conditions in rows": ("Условия;" + HEAD + down("НКУ;", GOOD) + down("+85 °C;", BAD), ONE),
    "a logged temperature": (
        "Температура;" + HEAD + "23,1;8,5;22\n23,4;10;27\n24;11,5;18,2\n",
        ONE,
    ),
    "temperatures as captions": (
        HEAD + "+25 °C\n" + down("", GOOD) + "Температура;-60\n" + down("", BAD),
        ONE,
    ),
    "lot across": (
        f"Партия 7\nЗав. №;Развязка, дБ, на частоте, ГГц;;\n;8,5;10;11,5\n0101;{GOOD}\n0102;{BAD}\n"
        "Норма по ТУ, не менее;20;20;20\nМинимум;21,4;27,2;18,2\nМаксимум;22,6;28,3;22,1\nИзмерил\n",
        LOT,
    ),
    "norm on top": (
        f"Isolation, dB\nS/N;8.5 GHz;10 GHz;11.5 GHz;Min\nLimit;20;20;20\n0101;{GOOD};22,1\n"
        f"0102;{BAD};18,2\n",
        LOT,
    ),
    "frequencies in titles": (
        "Изделие;Развязка на 8,5 ГГц, дБ;Развязка на 10 ГГц, дБ;Развязка на 11,5 ГГц, дБ;"
        f"КСВН на 10 ГГц\n0101;{GOOD};1,2\n0102;{BAD};1,1\n",
        LOT,
    ),
    "quantities across": (
        "№;Зав. №;КСВН;;;Развязка, дБ;;;Вывод\n;;" + "8500 МГц;10 000 МГц;11500 МГц;" * 2 + "\n"
        f"1;2;3;4;5;6;7;8;9\n1;0101;1,1;1,2;1,3;{GOOD};годен\n2;0102;1,1;1,2;1,3;{BAD};брак\n",
        LOT,
    ),
    "serials merged": (
        f"Зав. №;Плечи;8,5 ГГц;10 ГГц;11,5 ГГц\n017;2-1;{GOOD}\n;3-2;{GOOD}\n018;2-1;{GOOD}\n;3-2;{BAD}\n",
        {("017", "2→1"): 22.1, ("017", "3→2"): 22.1, ("018", "2→1"): 22.1, ("018", "3→2"): 18.2},
    ),
    "pairs under frequencies": (
        "Развязка\nЗав. №;8,5 ГГц;;10 ГГц;;11,5 ГГц;\n;2-1;3-2;2-1;3-2;2-1;3-2\n"
        "a;22,6;21,4;28,3;27,2;22,1;18,2\n",
        TWO,
    ),
    "temperatures across": (
        f"Развязка, дБ\nЗав. №;t, °C;8,5 ГГц;10 ГГц;11,5 ГГц\n0101;25;{GOOD}\n;85;{GOOD}\n"
        f"0102;25;{GOOD}\n;85;{BAD}\n",
        LOT,
    ),
    "two tables across": (
        f"Развязка 2-1\nf, ГГц;8,5;10;11,5\nдБ;{GOOD}\nРазвязка 3-2\nf, ГГц;8,5;10;11,5\nдБ;{BAD}\n",
        TWO,
    ),
    "down, then across": (
        "f, ГГц;α 2-1\n" + down("", GOOD) + f"Частота, ГГц;8,5;10;11,5\nα 3-2;{BAD}\n",
        TWO,
    ),
    "labels on the right": (
        "Вывод;11500 МГц;8500 МГц;Плечи;Зав. №\n;22,1;22,6;2-1;0101\nбрак;18,2;21,4;2-1;0102\n",
        LOT,
    ),
    "serials under the word for frequency": (
        f"Развязка\nЧастота, ГГц;8,5;10;11,5\n0101;{GOOD}\nПартия 8\n0102;{BAD}\n",
        LOT,
    ),
    "settings above": (
        "Диапазон частот;8,5;11,5\nКСВН нагрузки;1,04\nНагрузка согласованная\n"
        + titled("2-1", "3-2"),
        TWO,
    ),
    "a limit names the quantity": (limited("f, ГГц;Развязка, не менее;Изделие А"), ONE),
    "devices in columns": ("Развязка, дБ\n" + titled("0101", "0102"), LOT),
    "devices over columns": ("Зав. №;0101;0102\n" + titled("Развязка", "Развязка"), LOT),
    "devices as captions": (
        f"Зав. № 0101\n{HEAD}{down('', GOOD)}Зав. № 0102\n{HEAD}{down('', BAD)}",
        LOT,
    ),
    "norm among the serials": (
        "Зав. №;" + HEAD + down("Норма;", "20;20;20") + down("0101;", GOOD) + down("0102;", BAD),
        LOT,
    ),
}
