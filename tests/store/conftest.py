from tests.store.engines import location, postgresql, store

__all__ = ["location", "postgresql", "store"]
