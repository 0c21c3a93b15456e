"""Setting a bench up, and looking after it."""
