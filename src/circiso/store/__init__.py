"""Runs, raw traces and transcripts in SQLite or PostgreSQL."""
