"""Builds the manual with the package: into the wheel, or in the checkout of an editable install."""

import subprocess
import sys
import tempfile
from importlib.util import find_spec

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ManualHook(BuildHookInterface):
    def initialize(self, version, build_data):
        if not (find_spec("mkdocs") and find_spec("markdown_it")):
            self.app.display_warning("MkDocs is not installed: circiso will have no manual.")
            return
        command = [sys.executable, "-m", "mkdocs", "build", "--quiet"]
        if version != "editable":
            # Kept by the hook until the wheel is written.
            self._folder = tempfile.TemporaryDirectory()
            command += ["--site-dir", self._folder.name]
            build_data["force_include"][self._folder.name] = "circiso/data/manual"
        subprocess.run(command, cwd=self.root, check=True)
