"""The recipes behind `dev.py installer` and `dev.py test-windows`. They run on Linux."""
