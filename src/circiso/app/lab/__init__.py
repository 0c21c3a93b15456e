"""Keeping a lab's set-up: its products, its characterizations, and their backup."""
