"""The device, the loads and the flaws of a bench."""
