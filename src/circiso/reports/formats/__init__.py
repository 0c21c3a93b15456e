"""A report written as PDF, xlsx or CSV."""
