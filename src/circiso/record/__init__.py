"""What is kept of a run, and its forms in the store and in JSON."""
