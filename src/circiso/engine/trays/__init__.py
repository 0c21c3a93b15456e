"""Several devices in the sockets of one matrix, through the temperatures together."""
