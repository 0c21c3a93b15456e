"""The jobs that the command line, the page and the Python interface have in common."""
