"""The ways from raw traces to estimates. They give no verdict."""
