"""What the server has open: the lab's own station, the demo's, or none before the set-up."""

import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from circiso.app.authority.rights import require
from circiso.app.lab import archive
from circiso.app.workspace import Workspace
from circiso.core.findings import Finding
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.store.store import Store
from circiso.web.jobs import JobController
from circiso.web.station.choices import Settings

T = TypeVar("T")


class ServerState:
    """Without a `workspace` the bench was named on the command line, and there is no set-up."""

    def __init__(self, settings: Settings, store: str, workspace: Workspace | None) -> None:
        self.settings, self.workspace = settings, workspace
        self.controller: JobController | None = None
        self.is_demo = False
        # Where the open station's store is.
        self.location = self._own_store = store
        # Why the workspace's bench file cannot be used.
        self.problems: tuple[Finding, ...] = ()
        # What was typed into the set-up and not saved, by the file that it is for.
        self.unsaved: dict[Path, dict[str, Any]] = {}
        self._lock = threading.RLock()
        self._closed = False
        if workspace is None:
            self._open(settings, store)
        elif workspace.bench.exists():
            try:
                self._open(settings, store)
            except InputError as error:
                self.problems = error.findings

    @property
    def own(self) -> JobController | None:
        """The station of the lab's own bench."""
        return None if self.is_demo else self.controller

    @property
    def own_store(self) -> Store | str:
        """Where the lab's users are, even while its bench is not open."""
        return self._own_store if (own := self.own) is None else own.store

    def open_demo(self) -> None:
        """In a store of its own, so that the lab's has no simulated runs."""
        with self._lock:
            if self.controller is None and self.workspace is not None:
                self._open(Settings("sim-vector"), str(self.workspace.demo_store))
                self.is_demo = True

    def alone(self, job: Callable[[], T]) -> T:
        """Do set-up work between shifts, and wait for it. Raises InputError during one."""
        require(self.own_store, "set_up")
        if (own := self.own) is not None:
            return own.lend(job).result()
        with self._lock:
            return job()

    def change_bench(self, save: Callable[[], None]) -> None:
        """Have the bench file saved, and the station take it up."""

        def job() -> None:
            save()
            if (own := self.own) is not None:
                own.reload_bench()
            else:
                self._open(self.settings, self._own_store)
                self.is_demo, self.problems = False, ()

        self.alone(job)

    def restore(self, backup: Path) -> archive.Archive:
        """Fill the empty workspace from a backup, and open its station."""
        if self.workspace is None or self._own_store != str(self.workspace.store):
            raise InputError(msg("This station keeps its results outside its workspace."))
        restored = self.alone(partial(archive.restore, backup, self.workspace))
        with self._lock:
            self.unsaved.clear()
            try:
                if self.workspace.bench.exists():
                    self._open(self.settings, self._own_store)
                    self.is_demo = False
            except InputError as error:
                self.problems = error.findings
        return restored

    def close(self) -> tuple[Finding, ...]:
        """Returns once the bench is safe, with the findings of what could not be made so."""
        with self._lock:
            self._closed = True
            return () if self.controller is None else self.controller.close()

    def close_store(self) -> None:
        if self.controller is not None:
            self.controller.store.close()

    def _open(self, settings: Settings, location: str) -> None:
        if self._closed:
            raise InputError(msg("Interrupted."))
        store = Store(location)
        try:
            controller = JobController(settings, store)
        except BaseException:
            store.close()
            raise
        if self.controller is not None:
            self.controller.close()
            self.close_store()
        self.controller, self.location = controller, location
