"""The names of the error budgets' terms."""

from circiso.core.text import Text, msg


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
