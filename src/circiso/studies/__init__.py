"""Proving a bench: repeatability, gauge R&R and comparisons."""
