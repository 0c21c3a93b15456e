"""The rules of a lot, and a station's work on one."""
