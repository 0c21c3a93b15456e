"""The arithmetic of a study: arrays in, figures out."""
