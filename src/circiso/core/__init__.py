"""The standard as arithmetic: arrays in, arrays out, no I/O."""
