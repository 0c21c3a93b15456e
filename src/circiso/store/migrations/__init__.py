"""Alembic migrations, run by `store.database` when a store is opened."""
