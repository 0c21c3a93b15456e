"""Simulated instruments on loopback, over one physical model.

It shares no command, profile or formula with the drivers and the core, so that one mistake
cannot pass on both sides.
"""
