"""Compiles the modules that calculi/native.py lists. If it cannot, their source runs instead."""

import os
import runpy
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

NATIVE = runpy.run_path(str(Path(__file__).parent / "calculi" / "native.py"))
STEMS: dict[str, str] = NATIVE["stems"]()
MODULES = {f"{NATIVE['PACKAGE']}.{stem}": module for module, stem in STEMS.items()}

DIRECTIVES = {
    "language_level": 3,
    # The annotations are for mypy. Cython would take `dict` to rule out a subclass of it.
    "annotation_typing": False,
    "auto_pickle": False,
    # A wrong argument must be an error, as it is in Python, and never a crash.
    "nonecheck": True,
}


class Build(build_ext):
    def run(self) -> None:
        try:
            super().run()
        except Exception as error:
            self.warn(f"qualcheck will run uncompiled: {error}")
        if self.inplace or self.editable_mode:
            for each in NATIVE["source_of"](NATIVE["PACKAGE"], "").glob("*_*.*"):
                if each.suffix != ".py" and each.name.partition(".")[0] not in STEMS.values():
                    each.unlink()

    def build_extensions(self) -> None:
        for each in self.extensions:
            # Its name says what it was made from, so one that is there is up to date.
            if not Path(self.get_ext_fullpath(each.name)).exists():
                each.sources = [self.translated(each)]
        self.extensions, every = [e for e in self.extensions if e.sources], self.extensions
        self.parallel = self.parallel or os.cpu_count()
        super().build_extensions()
        self.extensions = every

    def translated(self, extension: Extension) -> str:
        from Cython.Compiler.Main import CompilationOptions, compile_single

        module = MODULES[extension.name]
        target = Path(self.build_temp, f"{STEMS[module]}.c")
        target.parent.mkdir(parents=True, exist_ok=True)
        options = CompilationOptions(
            output_file=str(target), include_path=["."], compiler_directives=DIRECTIVES
        )
        if compile_single(f"{module.replace('.', '/')}.py", options, module).num_errors:
            raise RuntimeError(f"Cython could not translate {module}")
        return str(target)

    def get_export_symbols(self, extension: Extension) -> list[str]:
        return []  # each exports its own, under its module's name and not its file's


FLAGS = [] if os.name == "nt" else ["-O2", "-g0", "-w"]
WANTED = () if os.environ.get("QUALCHECK_INTERPRETED") else MODULES

setup(
    ext_modules=[Extension(each, [], extra_compile_args=FLAGS, optional=True) for each in WANTED],
    cmdclass={"build_ext": Build},
)
