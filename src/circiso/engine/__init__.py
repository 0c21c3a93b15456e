"""Plans, runs and lots. Emits events and asks an Operator; never prints or reads a key."""
