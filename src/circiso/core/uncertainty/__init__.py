"""The error of Annex A, and uncertainty by the GUM."""
