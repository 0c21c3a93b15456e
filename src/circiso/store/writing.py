"""A run as sealed rows."""

import logging
from dataclasses import replace
from typing import Any

from circiso.record.codec import pack, to_json
from circiso.record.run import Run
from circiso.record.transcript import Chunk
from circiso.store.fingerprints import index_readings
from circiso.store.reading import Ending
from circiso.store.schema import measurements, results, runs
from circiso.store.seals import Chain
from circiso.store.search import index_serial

_log = logging.getLogger(__name__)


def header_row(run: Run) -> dict[str, Any]:
    bare = replace(run, measurements=(), closing_findings=(), result=None, finished_at=None)
    row = {"id": run.id, "lot": run.lot, "serial": run.serial, "summary": to_json(bare.summary())}
    return row | {"header": pack(bare)}


def result_row(run: Run, chunk: Chunk | None) -> dict[str, Any]:
    ending = Ending(run.result, run.finished_at, run.closing_findings, run.closing_log)
    return {
        "run": run.id,
        "verdict": run.verdict and run.verdict.value,
        "summary": to_json(run.summary()),
        "result": pack(ending, apart=True),
        "transcript": chunk and pack(chunk),
    }


def add_header(chain: Chain, run: Run) -> None:
    index_serial(chain.connection, chain.add(runs, header_row(run))["number"], run.serial)


def add_measurement(chain: Chain, run: Run, sequence: int, chunk: Chunk | None) -> None:
    traces = pack(run.measurements[sequence], apart=True)
    row = {"run": run.id, "sequence": sequence, "traces": traces}
    chain.add(measurements, row | {"transcript": chunk and pack(chunk)})


def add_result(chain: Chain, run: Run, chunk: Chunk | None) -> None:
    chain.add(results, result_row(run, chunk))
    index_readings(chain.connection, run)
    _log.info("Storing the result of run %s, device %s: %s", run.id, run.serial, run.verdict)
