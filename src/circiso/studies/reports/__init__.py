"""A study's report, tables and plots."""
