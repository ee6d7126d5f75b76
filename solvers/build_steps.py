"""The package's build steps for C++ and Java. Each is skipped where its tools are missing."""

import copy
import glob
import hashlib
import os
import shutil
import subprocess
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nanobind
from setuptools import Extension
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

_NATIVE = "solvers/native"
_FLAGS = [
    "-std=c++17",
    "-O3",
    "-fno-wrapv",
    "-g0",
    "-fvisibility=hidden",
    "-DNDEBUG",
    f"-I{_NATIVE}",
]
# MSVC builds the portable searches alone, since the others use GCC's vectors.
_MSVC_FLAGS = [
    "/std:c++17", "/O2", "/EHsc", "/bigobj", "/utf-8", "/permissive-", "/DNDEBUG", f"/I{_NATIVE}",
    "/FIcpu/msvc.hpp",
]  # fmt: skip
_HAS_STABLE_ABI = bool(os.environ.get("FIM2OPB_STABLE_ABI"))
_STABLE_ABI = ["-DPy_LIMITED_API=0x030C0000"] * _HAS_STABLE_ABI  # nanobind needs Python 3.12
_SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-g"]
# Microsoft's compiler has none of the extensions that -pedantic-errors refuses.
_ASSERTIONS = ["-O1", "-UNDEBUG", "-D_GLIBCXX_ASSERTIONS", "-pedantic-errors"]
_PRINT_BEST_INSTRUCTION_SET = """#include <cstdio>
#include "cpu/processor.hpp"
int main() { std::puts(fim::instruction_sets_of_processor()[0].c_str()); }
"""


class BuildNative(build_ext):  # type: ignore[misc,unused-ignore]
    """The step that compiles the native solver.

    Without a compiler the package installs without its solver. With one, an error is fatal.

    Objects stay in build/objects, so a later build compiles only what has changed.
    FIM2OPB_BUILD=best leaves out all instruction sets but this processor's best, and
    FIM2OPB_ASSERTIONS=1 keeps the assertions in. FIM2OPB_STABLE_ABI=1 makes a module for Python
    3.12 and all later ones, and FIM2OPB_LINK has further words for the linker.
    """

    def finalize_options(self) -> None:
        for ext in self.distribution.ext_modules:
            # It only decides the file's ending, which a cross build gives itself.
            ext.py_limited_api = _HAS_STABLE_ABI and "SETUPTOOLS_EXT_SUFFIX" not in os.environ
        super().finalize_options()

    @property
    def _is_msvc(self) -> bool:
        return bool(self.compiler.compiler_type == "msvc")

    @property
    def _flags(self) -> list[str]:
        return _MSVC_FLAGS if self._is_msvc else _FLAGS

    def build_extension(self, ext: Extension) -> None:
        ext.optional = True  # if the probe fails
        self._build_probe("#include <Python.h>\n#include <optional>\nstd::optional<int> x;\n")
        ext.optional = False
        sanitizers = _SANITIZERS if os.environ.get("FIM2OPB_SANITIZE") else []
        asserts = sanitizers or os.environ.get("FIM2OPB_ASSERTIONS")
        flags = self._flags + (_ASSERTIONS if asserts else []) + sanitizers
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            objects = list(pool.map(lambda source: self._object(source, flags), self._wanted(ext)))
        linked = copy.copy(ext)
        linked.sources, linked.extra_objects = [], objects
        linked.extra_link_args = [] if self._is_msvc else ["-pthread", *sanitizers]
        linked.extra_link_args += os.environ.get("FIM2OPB_LINK", "").split()
        # A module from other flags may lie there, and be newer than these objects.
        self.force = self.compiler.force = True
        super().build_extension(linked)

    def _wanted(self, ext: Extension) -> list[str]:
        sources = list(map(str, ext.sources))
        if os.environ.get("FIM2OPB_BUILD") != "best":
            return sources
        best = self._build_probe(_PRINT_BEST_INSTRUCTION_SET, run=True)
        return [name for name in sources if "cpu/search_" not in name or f"_{best}." in name]

    def _build_probe(self, text: str, run: bool = False) -> str:
        """Returns what it prints."""
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "probe.cpp").write_text(text)
            objects = self.compiler.compile(
                [f"{folder}/probe.cpp"], folder, extra_postargs=self._flags
            )
            if not run:
                return ""
            self.compiler.link_executable(objects, "probe", folder, target_lang="c++")
            return subprocess.check_output([f"{folder}/probe"], text=True).strip()

    def _object(self, source: str, flags: list[str]) -> str:
        """Compiles the source, unless its object is newer than all that it includes."""
        if "bindings/" in source:  # the others know nothing of Python
            flags = flags + _STABLE_ABI
        if self._is_msvc:
            more = [f"/I{folder}" for folder in _nanobind_folders()]
            return str(
                self.compiler.compile([source], "build/objects", extra_postargs=flags + more)[0]
            )
        compiler = getattr(self.compiler, "compiler_so_cxx", self.compiler.compiler_so)
        recipe = (compiler, flags, nanobind.__version__, sysconfig.get_config_var("SOABI"))
        folder = f"build/objects/{hashlib.sha256(repr(recipe).encode()).hexdigest()[:12]}"
        (target,) = self.compiler.object_filenames([source], output_dir=folder)
        rule, draft = Path(f"{target}.d"), Path(f"{target}.draft")
        if not _is_up_to_date(rule) or not os.path.exists(target):
            rule.unlink(missing_ok=True)  # so that an interrupted build leaves nothing trusted
            more = [*_nanobind_flags(source), "-MMD", "-MF", str(draft)]
            self.compiler.compile([source], folder, extra_postargs=flags + more)
            draft.rename(rule)
        return str(target)


def _nanobind_folders() -> list[Path]:
    folder = Path(nanobind.include_dir()).parent
    return [folder / part for part in ("include", "src", "ext/robin_map/include")]


def _nanobind_flags(source: str) -> list[str]:
    # As system headers, which the rule leaves out: pip unpacks nanobind anew each time.
    flags = [f"-isystem{folder}" for folder in _nanobind_folders()]
    if source.endswith("bindings/library.cpp"):  # it runs once a call, and casts Python's objects
        flags += ["-Os", "-fno-strict-aliasing"]
    return flags


def _is_up_to_date(rule: Path) -> bool:
    """Tells whether an object is newer than its sources.

    `rule` is the compiler's list, for make, of the files that an object was made from.
    """
    try:
        inputs = [word for word in rule.read_text().split() if word.startswith(_NATIVE)]
        return max(map(os.path.getmtime, inputs)) < rule.stat().st_mtime
    except OSError:
        return False


class BuildWheel(bdist_wheel):  # type: ignore[misc,unused-ignore]
    """The step that names the wheel, after the stable ABI if the module keeps to that."""

    def get_tag(self) -> tuple[str, str, str]:
        python, abi, platform = super().get_tag()
        return ("cp312", "abi3", platform) if _HAS_STABLE_ABI else (python, abi, platform)


class BuildBridge(build_py):  # type: ignore[misc,unused-ignore]
    """The step that compiles the Sat4j bridge.

    Without the classes, Java spends a second on the bridge's source at each start.
    """

    def run(self) -> None:
        super().run()
        jars = glob.glob("/usr/share/java/org.ow2.sat4j.*.jar")
        folder = "solvers/sat4j" if self.editable_mode else f"{self.build_lib}/fim2opb/bridge"
        if jars and shutil.which("javac"):
            options = ["--release", "8", "-nowarn", "-cp", os.pathsep.join(jars), "-d", folder]
            subprocess.run(["javac", *options, "solvers/sat4j/Sat4jBridge.java"], check=False)
