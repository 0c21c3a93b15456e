"""What the engineer sees: runs, lots, saved files and studies."""
