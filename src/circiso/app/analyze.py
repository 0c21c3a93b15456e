"""Results from saved files."""

from collections.abc import Sequence
from pathlib import Path

from circiso.app import values
from circiso.app.analyze_options import AnalyzeOptions
from circiso.app.station import FilePath
from circiso.app.values import Value
from circiso.core.arrays import to_gamma
from circiso.core.conditions import Conditions, Limit
from circiso.core.conformity import check_load
from circiso.core.traces import Pair, PairTraces, isolated_pairs
from circiso.errors import refuse_if_forbidden
from circiso.files.touchstone import read_touchstone
from circiso.record.conclude import concluded
from circiso.record.document import Document, run_document
from circiso.record.run import Measurement, Run


__all__ = ["AnalyzeOptions", "analyze", "analyze_files"]


def analyze_files(files: Sequence[FilePath], options: AnalyzeOptions) -> list[Run]:
    """One finished run for each device in the files and folders. The caller stores them."""
    return [_device(files, options.load_vswr or "", options.limit)]


def _device(files: Sequence[FilePath], load_vswr: Value, limit: Value | None) -> Run:
    """Method 1, with the file's ports taken for those of a device that circulates 1→2→3→1."""
    measurements = []
    for file in files:
        network = read_touchstone(Path(file))
        s = network.s
        for pair in isolated_pairs((1, 2, 3)) if s.shape[1] == 3 else (Pair(2, 1),):
            a, b = pair.source - 1, pair.target - 1
            traces = PairTraces(
                pair, network.frequency_hz, s[None, :, b, a], None, s[None, :, a, b]
            )
            measurements.append(Measurement(traces))
    limits = () if limit is None else (Limit(0.0, 1e13, values.decibels("--limit", limit)),)
    conditions = Conditions(1, to_gamma(values.vswr("--load-vswr", load_vswr)), limits=limits)
    findings = check_load(conditions)
    refuse_if_forbidden(findings)
    run = Run(
        conditions, origin="files", setup_findings=tuple(findings), measurements=tuple(measurements)
    )
    return concluded(run)


def analyze(*files: FilePath, load_vswr: Value, limit_db: Value | None = None) -> Document:
    """What `circiso analyze --json` prints."""
    return run_document(analyze_files(files, AnalyzeOptions(load_vswr, limit=limit_db))[0])
