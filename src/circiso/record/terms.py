"""The names of the error budgets' terms and of the sources of doubt."""

from circiso.core.result import GuardBand, Law
from circiso.core.text import Text, msg, verbatim
from circiso.i18n import Language
from circiso.record.words import two_digits


def term_text(name: str) -> Text:
    """A term of `core.budget`, with its formula."""
    return {
        "load_ratio": msg("Load's wave over the leakage, Γ/q"),
        "sigma_analyser_db": msg("Analyser, σ1 (A.3), dB"),
        "sigma_load_minus_db": msg("Load, minus side, σa (A.2), dB"),
        "sigma_load_plus_db": msg("Load, plus side, σa (A.2), dB"),
        "coverage_factor_minus": msg("Coverage factor γ, minus side (table A.1)"),
        "coverage_factor_plus": msg("Coverage factor γ, plus side (table A.1)"),
        "sigma_mismatch_db": msg("Mismatch, σ2 (A.10), dB"),
        "attenuation_max_db": msg("α_max (A.7), dB"),
        "attenuation_min_db": msg("α_min (A.8), dB"),
        "weight_max": msg("Weight of α_max (A.5)"),
        "weight_min": msg("Weight of α_min (A.6)"),
        "sigma_analyser_max_db": msg("Analyser at α_max, σ1 (A.3), dB"),
        "sigma_analyser_min_db": msg("Analyser at α_min, σ1 (A.3), dB"),
        "sigma_transmission_db": msg("Analyser's transmission error, σ, dB"),
        "sigma_directivity_db": msg("Residual directivity, σ, dB"),
        "sigma_known_load_db": msg("Load's characterisation, σ, dB"),
        "sigma_port_match_db": msg("Residual port match, σ, dB"),
        "sigma_paths_db": msg("Flange, forward loss and direct readings, σ, dB"),
        "sigma_noise_db": msg("Trace noise, σ, dB"),
        "coverage_factor": msg("Coverage factor k"),
    }[name]


def source_text(name: str) -> Text:
    """A source of `core.advice.variance_shares`."""
    return {
        "analyser": msg("the analyser's error"),
        "load": msg("the load's reflection"),
        "mismatch": msg("the mismatch"),
        "directivity": msg("the analyser's residual directivity"),
        "noise": msg("the trace noise"),
    }[name]


def doubt_text(source: str) -> Text:
    """A source of `core.doubt`. One that only a newer release knows keeps its name."""
    return {
        "method": msg("The method's error (Annex A)"),
        "uncertainty": msg("The reading's interval"),
        "corrected": msg("The load-corrected error"),
        "ratio": msg("The derived pair's own error"),
        "forward_loss": msg("The forward loss that was assumed"),
        "other_method": msg("A method that may not decide"),
        "pad_residual": msg("The load's fixed reflection"),
        "misfit": msg("Misfit of the readings"),
        "study": msg("The bench's scatter, by its study"),
        "path_loss": msg("Excess loss of the path"),
        "swing_deficit": msg("Deficit of the swing"),
        "cable_drift": msg("Drift of the cables in the chamber"),
        "analyser_state": msg("Fixturing or an unproven calibration"),
        "frequency_step": msg("Too wide a frequency step"),
    }.get(source) or verbatim(source)


def budget_text(source: str) -> Text:
    """The source of a term of an outcome's budget. An unknown one keeps its name."""
    return {
        "analyser": msg("Analyser's error"),
        "noise": msg("Trace noise"),
        "mismatch": msg("Mismatch"),
        "port_match": msg("Port match"),
        "directivity": msg("Directivity"),
        "flange": msg("Flanges"),
        "load": msg("Load's reflection"),
        "second_load": msg("Second load's reflection"),
        "fixture": msg("Test fixture"),
        "pad": msg("Pad's reflection"),
        "misfit": msg("Misfit"),
        "harmonics": msg("Harmonics, upwards only"),
        "adapters": msg("Adapters"),
        "known_load": msg("Load's calibration"),
        "paths": msg("Flange and paths"),
    }.get(source) or verbatim(source.replace("_", " "))


def law_text(law: Law) -> Text:
    """The name of a term's distribution."""
    return {
        "normal": msg("normal"),
        "uniform": msg("uniform"),
        "disc": msg("in a disc"),
        "arcsine": msg("arcsine"),
    }.get(law) or verbatim(law)


def guard_band_rows(band: GuardBand, language: Language) -> list[tuple[Text, str]]:
    """Each part of a guard band that reaches 0.005 dB, and last the whole."""

    def side(sign: str, size_db: float | None) -> str:
        size = "∞" if size_db is None else two_digits(size_db, language)
        return size if size == "0" else sign + size

    def sides(minus_db: float | None, plus_db: float | None) -> str:
        return f"{side('−', minus_db)} / {side('+', plus_db)}"

    shown = [p for p in band.parts if p.plus is None or max(p.plus, p.minus or 0) >= 0.005]
    rows = [(doubt_text(part.source), sides(part.minus, part.plus)) for part in shown]
    return [*rows, (msg("Guard band"), sides(band.minus, band.plus))]
