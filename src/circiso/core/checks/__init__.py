"""What can be found wrong with a set-up or with its traces."""
