"""What is shipped with the devices."""
