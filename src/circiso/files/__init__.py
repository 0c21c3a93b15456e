"""Readers of what analysers and people save. Nothing here unpickles or executes a file."""
