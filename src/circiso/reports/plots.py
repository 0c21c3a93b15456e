"""Each pair's isolation with its error band and the limit."""

import io

import numpy as np
from matplotlib.figure import Figure

from circiso.core.text import msg
from circiso.i18n import Language, render
from circiso.record.run import Run


def run_plot(run: Run, language: Language, image_format: str) -> bytes:
    figure = Figure(figsize=(7.0, 0.6 + 2.2 * len(run.pairs)), layout="constrained")
    panels = figure.subplots(len(run.pairs), squeeze=False, sharex=True)[:, 0]
    for axes, pair in zip(panels, run.pairs, strict=True):
        frequency_ghz = pair.frequency_hz / 1e9
        # Error is measured − true, so the truth lies from value − plus to value + minus.
        low_db = pair.isolation_db - pair.error_plus_db
        high_db = pair.isolation_db + pair.error_minus_db
        axes.fill_between(frequency_ghz, low_db, high_db, alpha=0.25, linewidth=0)
        axes.plot(frequency_ghz, pair.isolation_db)
        if not np.isnan(pair.limit_db).all():
            axes.plot(frequency_ghz, pair.limit_db, color="firebrick")
        axes.set_title(pair.pair.label, loc="left", parse_math=False)
        axes.set_ylabel(render(msg("Isolation, dB"), language))
    panels[-1].set_xlabel(render(msg("Frequency, GHz"), language))
    image = io.BytesIO()
    figure.savefig(image, format=image_format)
    return image.getvalue()
