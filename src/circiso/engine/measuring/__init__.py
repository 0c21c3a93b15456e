"""One device on the bench, from the first prompt to the stored result."""
