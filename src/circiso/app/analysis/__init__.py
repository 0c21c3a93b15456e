"""Results from saved files."""
