"""Any analyser that saves Touchstone files: the operator saves each sweep into a folder."""

import json

import numpy as np

from circiso.core.arrays import Complex, Real, real
from circiso.core.findings import Finding
from circiso.core.text import Text, band_text, frequency_text, joined, msg
from circiso.errors import BenchError
from circiso.instruments.driver import Context, Identity
from circiso.instruments.links.watched_folder import is_measured
from circiso.instruments.operator import Prompt
from circiso.instruments.sweep import Parameter, Sweep

_CELLS: dict[Parameter, int] = {"S11": 0, "S12": 1, "S21": 2, "S22": 3}
# How often one reading may be asked for again, after each kind of failure.
_CHANCES = {"file_refused": 10, "no_file": 3}
# Between two looks at the folder.
_INTERVAL_S = 0.1


class Folder:
    is_vector = True

    def __init__(self, context: Context) -> None:
        self._context, self._spec = context, context.bench.analyser
        self._link = context.link("analyser")
        self.parameters: tuple[Parameter, ...] = ()
        self._sweep: Sweep
        self._s: Complex

    def identify(self) -> list[Identity]:
        """A folder says nothing of the analyser; the bench file names it."""
        return []

    def make_safe(self) -> None:
        """The operator switches RF, as the prompts say."""

    def rf_on(self) -> None:
        """The operator switches RF, as the prompts say."""

    def configure(self, sweep: Sweep) -> Real:
        self._sweep, self.parameters = sweep, sweep.parameters
        self._link.write("remember")
        self._context.note(Finding.of("settings_unchecked"))
        return real(np.linspace(sweep.start_hz, sweep.stop_hz, sweep.points))

    def verify(self) -> None:
        """Each file was checked as it came."""
        self._link.write("remember")

    def trigger(self) -> None:
        self._link.write("mark")
        chances, text = dict(_CHANCES), self._request()
        while True:
            self._context.ask(Prompt("save", text))
            try:
                self._s = self._next_file()
                break
            except BenchError as error:
                chances[error.code] = chances.get(error.code, 1) - 1
                if not chances[error.code]:
                    raise
                text = joined([error.text, self._request()], " ")
        present = (each for each in self._sweep.optional if is_measured(self.fetch(each)))
        self.parameters = (*self._sweep.parameters, *present)

    def fetch(self, parameter: Parameter) -> Complex:
        return self._s[:, _CELLS[parameter]]

    def _request(self) -> Text:
        sweep = self._sweep
        return msg(
            "Let the analyser make a new, whole sweep, and save it as a Touchstone file (.s2p) in "
            "{folder}. The sweep: {band}, linear, {points} points, {power_dbm:g} dBm, IF "
            "bandwidth {bandwidth}, averages: {averages}.",
            folder=self._spec.address,
            band=band_text(sweep.start_hz, sweep.stop_hz),
            points=sweep.points,
            power_dbm=sweep.power_dbm,
            bandwidth=frequency_text(sweep.if_bandwidth_hz),
            averages=sweep.averages,
        )

    def _next_file(self) -> Complex:
        sweep = self._sweep
        wanted = {
            "axis": [sweep.start_hz, sweep.stop_hz, sweep.points],
            "ports": self._spec.ports[:2],
            "cells": [_CELLS[parameter] for parameter in sweep.parameters],
        }
        while True:
            for _ in self._link.poll(self._link.timeout_s, _INTERVAL_S):
                if block := self._link.query_block(f"look {json.dumps(wanted)}"):
                    return np.frombuffer(block.partition(b"\n")[2], "<c16").reshape(-1, 4)
                self._link.sleep(_INTERVAL_S / 4.0)
            self._link.write("give up")  # which raises, unless a file is on its way


def build(context: Context) -> Folder:
    return Folder(context)
