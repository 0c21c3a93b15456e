"""The local page: a front over the engine and the store, with no measurement logic."""
