"""The package's build steps for C++ and Java. Each is skipped where its tools are missing."""

import glob
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pybind11
from pybind11.setup_helpers import ParallelCompile
from setuptools import Extension
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.errors import CCompilerError, ExecError


class BuildNative(build_ext):  # type: ignore[misc,unused-ignore]
    """Without a compiler the package installs without its solver. With one, an error is fatal."""

    def build_extension(self, ext: Extension) -> None:
        ext.optional = not self._has_a_compiler()
        ext.depends += [__file__, *glob.glob("solvers/native/*/*.hpp")]
        ext.include_dirs += ["solvers/native", pybind11.get_include()]
        ext.extra_compile_args += ["-std=c++17", "-O3", "-g0", "-fvisibility=hidden", "-DNDEBUG"]
        if os.environ.get("FIM2OPB_SANITIZE"):
            sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
            ext.extra_compile_args += [
                "-O1",
                "-g",
                "-UNDEBUG",
                "-D_GLIBCXX_ASSERTIONS",
                *sanitizers,
            ]
            ext.extra_link_args += sanitizers
        with ParallelCompile():
            super().build_extension(ext)

    def _has_a_compiler(self) -> bool:
        """One for C++17, with Python's headers."""
        with tempfile.TemporaryDirectory() as folder:
            probe = Path(folder, "probe.cpp")
            probe.write_text("#include <Python.h>\n#include <optional>\nstd::optional<int> x;\n")
            try:
                self.compiler.compile([str(probe)], folder, extra_postargs=["-std=c++17"])
            except (CCompilerError, ExecError):
                return False
        return True


class BuildBridge(build_py):  # type: ignore[misc,unused-ignore]
    """Without the classes, Java spends a second on the bridge's source at each start."""

    def run(self) -> None:
        super().run()
        jars = glob.glob("/usr/share/java/org.ow2.sat4j.*.jar")
        folder = "solvers/sat4j" if self.editable_mode else f"{self.build_lib}/fim2opb/bridge"
        if jars and shutil.which("javac"):
            options = ["--release", "8", "-nowarn", "-cp", os.pathsep.join(jars), "-d", folder]
            subprocess.run(["javac", *options, "solvers/sat4j/Sat4jBridge.java"], check=False)
