"""Sat4j's pseudo-Boolean solver: live through our Java bridge, or its jar re-fed."""

from __future__ import annotations

import glob
import os
import re
import shutil
import zipfile
from contextlib import suppress
from functools import cached_property

from fim2opb.backends.base import BundleSizes, Solver
from fim2opb.backends.control import Control
from fim2opb.backends.external import FILE_OPTIONS, ExternalBackend
from fim2opb.backends.options import SolveOptions
from fim2opb.backends.process import Process
from fim2opb.backends.sat4j_bridge import BridgeSolver, start_bridge
from fim2opb.errors import SolverError, marked_message
from fim2opb.model.model import Model
from fim2opb.model.options import EncodeOptions
from fim2opb.system import how_to_install

_JAR_FOLDERS = ("/usr/share/java", "/usr/local/share/java", "/opt/sat4j", "~/.local/share/java")
_JAR_NAMES = ("org.ow2.sat4j.pb.jar", "org.sat4j.pb.jar", "sat4j-pb*.jar", "org.ow2.sat4j.pb-*.jar")
_MAIN_CLASS = "org.sat4j.pb.LanceurPseudo2007"
# Otherwise a killed JVM leaves a file in /tmp, and each JVM takes a thread a core.
_JAVA_FLAGS = ("-XX:-UsePerfData", "-XX:+UseSerialGC", "-Xshare:auto")
_QUICK_COMPILER = "-XX:TieredStopAtLevel=1"  # on small cubes the thorough one never pays its way


class Sat4j(ExternalBackend):
    """The solver Sat4j: live through our Java bridge, or re-fed through its own jar."""

    name = "sat4j"
    install = how_to_install(
        "sat4j default-jre-headless",
        "Install Java, and name org.ow2.sat4j.pb.jar with `--solver-path`.",
    )
    live = lists_models = lists_by_blocking = starts_slowly = True
    bundle_sizes = BundleSizes(cube=300, call=20_000)
    live_tuning = frozenset(
        {"polarity", "transaction_polarity", "branch_on_items", "var_decay", "clause_decay"}
    )
    takes = FILE_OPTIONS | live_tuning

    def __init__(self, options: SolveOptions, encode: EncodeOptions, control: Control) -> None:
        super().__init__(options, encode, control)
        self._idle: list[Process] = []  # a JVM outlives its cube
        self._use_bridge = options.removal != "rewrite"

    def _java(self) -> list[str]:
        home = os.environ.get("JAVA_HOME")
        java = shutil.which("java") or (home and shutil.which(os.path.join(home, "bin", "java")))
        if not java:
            raise self.missing()
        compiler = [_QUICK_COMPILER] if self.options.split else []
        return [java, *_JAVA_FLAGS, *compiler, *self.options.solver_arg]

    def locate(self) -> str:
        self._java()
        named = self.named_path()
        if named and os.path.isfile(named) and zipfile.is_zipfile(named):
            return os.path.abspath(named)
        for folder in [named] if named else _JAR_FOLDERS:
            for name in _JAR_NAMES:
                for jar in sorted(
                    glob.glob(os.path.join(glob.escape(os.path.expanduser(folder)), name))
                ):
                    return os.path.abspath(jar)
        if named:
            raise SolverError(
                f"{named} is no jar. Give `--solver-path` Sat4j's org.ow2.sat4j.pb.jar."
            )
        raise self.missing()

    def version(self) -> str:
        with suppress(KeyError, OSError, zipfile.BadZipFile), zipfile.ZipFile(self.location) as jar:
            if found := re.search(
                rb"Implementation-Version: ([\d.]*\d)", jar.read("META-INF/MANIFEST.MF")
            ):
                return found[1].decode()
        return "unknown"

    def command(self, file: str, arguments: list[str]) -> list[str]:
        # Not -jar: the manifest names the core's jar in a way that Maven does not.
        return [*self._java(), "-cp", os.pathsep.join(self._jars), _MAIN_CLASS, file]

    @cached_property
    def _jars(self) -> list[str]:
        """The pseudo-Boolean jar, then the core: beside it, or where Maven keeps it."""
        folder = os.path.dirname(self.location)
        artifacts, version = os.path.dirname(os.path.dirname(folder)), os.path.basename(folder)
        folders = [
            glob.escape(folder),
            os.path.join(glob.escape(artifacts), "org.ow2.sat4j.core", glob.escape(version)),
        ]
        cores = [jar for each in folders for jar in glob.glob(f"{each}/*sat4j*core*.jar")]
        twin = os.path.basename(self.location).replace(".pb", ".core")  # of the same version
        return [self.location, *sorted(cores, key=lambda jar: (not jar.endswith(twin), jar))]

    def open(self, model: Model) -> Solver:
        with suppress(IndexError):
            return BridgeSolver(self, model, self._idle.pop(), self._idle.append)
        if self._use_bridge:
            try:
                process = start_bridge(self._java(), self._jars, self.control)
            except SolverError as error:
                self._use_bridge = False
                self.control.notify(
                    f"{marked_message(error)} The jar is re-fed instead: slower, and without "
                    "tuning options."
                )
            else:
                return BridgeSolver(self, model, process, self._idle.append)
        return super().open(model)

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()
        super().close()


BACKEND = Sat4j
