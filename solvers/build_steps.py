"""The package's build steps for C++ and Java. Each is skipped where its tools are missing."""

import glob
import os
import shutil
import subprocess

import pybind11
from pybind11.setup_helpers import ParallelCompile
from setuptools import Extension
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py


class BuildNative(build_ext):  # type: ignore[misc,unused-ignore]
    def build_extension(self, ext: Extension) -> None:
        ext.depends += [__file__, *glob.glob("solvers/native/*.hpp")]
        ext.include_dirs.append(pybind11.get_include())
        ext.extra_compile_args += ["-std=c++17", "-O3", "-g0", "-fvisibility=hidden"]
        if os.environ.get("FIM2OPB_SANITIZE"):
            sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
            ext.extra_compile_args += ["-O1", "-g", "-D_GLIBCXX_ASSERTIONS", *sanitizers]
            ext.extra_link_args += sanitizers
        with ParallelCompile():
            super().build_extension(ext)


class BuildBridge(build_py):  # type: ignore[misc,unused-ignore]
    """Without the classes, Java spends a second on the bridge's source at each start."""

    def run(self) -> None:
        super().run()
        jars = glob.glob("/usr/share/java/org.ow2.sat4j.*.jar")
        folder = "solvers/sat4j" if self.editable_mode else f"{self.build_lib}/fim2opb/bridge"
        if jars and shutil.which("javac"):
            options = ["--release", "8", "-nowarn", "-cp", os.pathsep.join(jars), "-d", folder]
            subprocess.run(["javac", *options, "solvers/sat4j/Sat4jBridge.java"], check=False)
