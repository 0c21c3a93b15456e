"""Runs whose isolation is known by construction, and readers of the reports made from them."""

import csv
import io
from dataclasses import replace
from datetime import date

import numpy as np
import openpyxl
import pypdf

from circiso.core.checks.conformity import Climate
from circiso.core.conditions import Conditions
from circiso.core.limits import Limit
from circiso.core.topology import Topology
from circiso.core.traces import PairTraces
from circiso.record.conclude import concluded
from circiso.record.run import InstrumentRecord, Measurement, Run

BAND_HZ = (8.5e9, 11.5e9)
CONDITIONS = Conditions(1, 0.04 / 2.04, band_hz=BAND_HZ, limits=(Limit(*BAND_HZ, 20.0),))
ANALYSER = InstrumentRecord("analyser", "C4220", "planar", "0017", date(2090, 6, 1))


def made_run(*worst_db, points=21, state=None, forward=0.97, **fields):
    """Method 1, a pair for each value. Each is worst at 8.5 GHz, and 3 dB better at 11.5 GHz."""
    frequency_hz = np.linspace(*BAND_HZ, points)
    measurements = []
    for pair, least_db in zip(Topology().isolated_pairs(state), worst_db, strict=False):
        wave = 10.0 ** (-np.linspace(least_db, least_db + 3.0, points) / 20.0)
        traces = PairTraces(pair, frequency_hz, wave[None], forward=np.full((1, points), forward))
        measurements.append(Measurement(traces))
    run = Run(
        CONDITIONS,
        serial="A001",
        product="Y-circulator",
        operator="Operator 1",
        climate=Climate(23.5, 55.0, 100.2),
        instruments=(ANALYSER,),
        measurements=tuple(measurements),
    )
    return concluded(replace(run, **fields))


def unfinished(run):
    return replace(run, result=None, finished_at=None)


def pages(pdf):
    return [
        " ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(pdf)).pages
    ]


def words(pdf):
    return " ".join(pages(pdf))


def workbook(xlsx):
    return openpyxl.load_workbook(io.BytesIO(xlsx))


def records(sheet):
    """The rows under the frozen header, by its names."""
    header, *rows = sheet.iter_rows(min_row=int(sheet.freeze_panes[1:]) - 1, values_only=True)
    return [dict(zip(header, row, strict=True)) for row in rows]


def csv_records(content, delimiter=","):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig")), delimiter=delimiter))
