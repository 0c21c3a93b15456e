"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

DEFAULT_STORE = "circiso.db"


class LanguageName(StrEnum):
    EN = "en"
    RU = "ru"


Procedure = Annotated[
    str, Argument(help="A procedure file, or method1, method2, method2-step.", show_default=False)
]
Bench = Annotated[str, Option("--bench", help="A bench file, or sim-vector, sim-scalar.")]
Product = Annotated[str, Option("--product", help="A product file, or x-band.")]
MaybeProduct = Annotated[str | None, Option("--product", help="A product file, or x-band.")]
RunId = Annotated[str, Argument(metavar="RUN", help="A run's id, as `results` lists it.")]
MaybeLot = Annotated[str | None, Option("--lot", help="The lot's name.")]
Store = Annotated[
    str, Option("--store", envvar="CIRCISO_STORE", help="An SQLite file or a PostgreSQL URL.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON document; all else goes to stderr.")]
Lang = Annotated[
    LanguageName | None,
    Option("--lang", envvar="CIRCISO_LANG", help="The language; by default the system's."),
]
Yes = Annotated[
    bool,
    Option(
        "--yes", help="Confirm prompts. Refused where a person has to move a real cable or load."
    ),
]
Operator = Annotated[str | None, Option("--operator", help="The operator's name.")]
Customer = Annotated[str | None, Option("--customer", help="Whom the lot is made for.")]
Order = Annotated[str | None, Option("--order", help="The number of the lot's order.")]
Temperature = Annotated[str | None, Option("--temperature", help="Of the air, °C.")]
Humidity = Annotated[str | None, Option("--humidity", help="Relative, %.")]
Pressure = Annotated[str | None, Option("--pressure", help="kPa, or with a unit: 750 mmHg.")]
Dut = Annotated[Path | None, Option("--dut", help="An .s3p file as the simulated device.")]
Limit = Annotated[str | None, Option("--limit", help="The least isolation that passes, dB.")]
Plot = Annotated[Path | None, Option("--plot", help="Draw the pairs into this .png or .svg file.")]
Handler = Annotated[
    str | None, Option("--handler", help="A command that puts each device in place.")
]
RetestReason = Annotated[
    str | None, Option("--reason", help="Why devices that have failed are measured again.")
]
