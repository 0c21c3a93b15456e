"""Signing in, the users and the approval of products."""
