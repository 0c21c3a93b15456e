"""One module per protocol, named by a profile. Each has `build(context)`."""
