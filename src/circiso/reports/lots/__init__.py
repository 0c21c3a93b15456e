"""The report of a lot."""
