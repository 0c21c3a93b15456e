"""The sections of the bench file."""
