"""The papers of a lot: its order and its certificates."""
