"""One module per format version, each also listed in `schema.REVISIONS`."""
