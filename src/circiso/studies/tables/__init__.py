"""A study that was typed into a table."""
