"""Compiles the modules that calculi/native.py lists. If it cannot, their source runs instead."""

import os
import re
import runpy
import shutil
import sys
from pathlib import Path
from threading import Lock

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

NATIVE = runpy.run_path(str(Path(__file__).parent / "calculi" / "native.py"))
MODULES = {f"{NATIVE['PACKAGE']}.{NATIVE['stem_of'](each)}": each for each in NATIVE["MODULES"]}
BINARIES: Path = NATIVE["source_of"](NATIVE["PACKAGE"], "")

DIRECTIVES = {
    "language_level": 3,
    # The annotations are for mypy. Cython would take `dict` to rule out a subclass of it.
    "annotation_typing": False,
    "auto_pickle": False,
    # A wrong argument must be an error, as it is in Python, and never a crash.
    "nonecheck": True,
    # It does sums on literals and lengths in C. If one overflows, let that be no silent error.
    "overflowcheck": True,
    "optimize.inline_defnode_calls": False,
}

# Cython keeps no count of nested calls, so a rule that recurs for ever would overrun the stack.
# Every call passes through one of these three lines, and there we count it as Python does.
CALLS = re.compile(
    r"^    return (meth\(self, (NULL|args\[0\])\)|.*WithKeywords\).*meth\)\(self, args, .*\));$",
    re.MULTILINE,
)
COUNTED = r"""    if (Py_EnterRecursiveCall("")) return NULL;
    { PyObject *result = \1; Py_LeaveRecursiveCall(); return result; }"""


class Build(build_ext):
    def run(self) -> None:
        try:
            super().run()
        except Exception as error:
            self.warn(f"qualcheck will run uncompiled: {error}")
        if self.inplace or self.editable_mode:
            for each in BINARIES.glob("*.so"):
                if f"{NATIVE['PACKAGE']}.{each.name.partition('.')[0]}" not in MODULES:
                    each.unlink()

    def build_extensions(self) -> None:
        if not shutil.which(self.compiler.compiler_so[0]):
            raise RuntimeError("there is no C compiler")
        self.parallel = self.parallel or os.cpu_count()
        self.translating = Lock()
        super().build_extensions()

    def build_extension(self, extension: Extension) -> None:
        target = Path(self.get_ext_fullpath(extension.name))
        # Its name says what it was made from, so one that is there already is up to date.
        if (BINARIES / target.name).exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(BINARIES / target.name, target)
        elif not target.exists():
            with self.translating:
                extension.sources = [self.translated(MODULES[extension.name])]
            super().build_extension(extension)

    def translated(self, module: str) -> str:
        from Cython.Compiler.Main import CompilationOptions, compile_single

        target = Path(self.build_temp, f"{module}.c")
        target.parent.mkdir(parents=True, exist_ok=True)
        options = CompilationOptions(
            output_file=str(target), include_path=["."], compiler_directives=DIRECTIVES
        )
        if compile_single(f"{module.replace('.', '/')}.py", options, module).num_errors:
            raise CompileError(f"Cython could not translate {module}")
        text, found = CALLS.subn(COUNTED, target.read_text(encoding="utf-8"))
        if found != 3 and "__Pyx_CyFunction_Init" in text:  # a module may have only C methods
            raise CompileError("this version of Cython calls functions in some other way")
        target.write_text(text, encoding="utf-8")
        return str(target)


def extension(name: str) -> Extension:
    # Those with no C types do little but call Python, so more effort would only slow an install.
    effort = "-O2" if NATIVE["source_of"](MODULES[name], ".pxd").exists() else "-Og"
    if effort == "-O2" and MODULES[name].startswith("generators.derived"):
        effort = "-O1"  # there is much of it, and it gains from its types alone
    # A fused multiply-add rounds differently, and a seed must mean the same compiled or not.
    flags = [effort, "-g0", "-w", "-ffp-contract=off", *(["-fno-plt"] * (sys.platform == "linux"))]
    return Extension(name, [], include_dirs=["."], extra_compile_args=flags, optional=True)


# Windows gives a thread too small a stack for compiled rules on a deep term.
WANTED = () if os.environ.get("QUALCHECK_INTERPRETED") or os.name == "nt" else MODULES

setup(ext_modules=list(map(extension, WANTED)), cmdclass={"build_ext": Build})
