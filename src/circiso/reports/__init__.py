"""Plots, PDF reports and spreadsheets, made from stored records."""
