"""From the traces of many files to the raw data of each device."""
