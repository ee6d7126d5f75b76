"""The build step for the native solver. Without a compiler it is skipped, with a warning."""

import os

import pybind11
from setuptools import Extension
from setuptools.command.build_ext import build_ext


class BuildNative(build_ext):  # type: ignore[misc,unused-ignore]
    def build_extension(self, ext: Extension) -> None:
        ext.include_dirs.append(pybind11.get_include())
        ext.extra_compile_args += ["-std=c++17", "-O3", "-g0", "-fvisibility=hidden"]
        if os.environ.get("FIM2OPB_SANITIZE"):
            sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
            ext.extra_compile_args += ["-O1", "-g", "-D_GLIBCXX_ASSERTIONS", *sanitizers]
            ext.extra_link_args += sanitizers
        super().build_extension(ext)
