"""The station of a bench with sockets."""
