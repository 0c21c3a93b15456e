"""A quick slice of each campaign, for `python3 dev.py test benchmarks`."""

from tests.conftest import _own_folder_and_english
from tests.store.engines import location, postgresql, store
from tests.web.conftest import browser, context, open_tab, other_tab

__all__ = ["_own_folder_and_english", "browser", "context", "location", "open_tab", "other_tab"]
__all__ += ["postgresql", "store"]
