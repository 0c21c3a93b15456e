"""The files that describe a bench, a product, a procedure and an instrument family."""
