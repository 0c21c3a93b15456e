"""One module per instrument family, named by a profile. Each has `build(world)`."""
