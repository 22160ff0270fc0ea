"""Builds each csrc/FOLDER/NAME.pyx as the extension smrun._kernels.FOLDER.NAME.

SMRUN_BOUNDSCHECK=1 builds with index checks. SMRUN_KERNELS=cdd,engine builds only those folders.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

SOURCES = Path("csrc")
BOUNDSCHECK = os.environ.get("SMRUN_BOUNDSCHECK") == "1"
BUILD = Path("build", "checked" if BOUNDSCHECK else "release")
STAGE = BUILD / "cython"
CORES = os.cpu_count() or 1

# One copy of Cython's memoryview code serves all kernels, which halves the build time.
SHARED_MODULE = "smrun._kernels._shared"

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": BOUNDSCHECK,
    "initializedcheck": BOUNDSCHECK,
    "wraparound": False,
    "cdivision": True,
    "binding": False,
    "auto_pickle": False,
}


class BuildKernels(build_ext):
    def run(self) -> None:
        super().run()
        # A Python started in the clone imports this folder, not the installed copy, so it needs
        # the kernels too.
        if not self.inplace:
            self.copy_extensions_to_source()


def compiler_flags() -> list[str]:
    if sys.platform == "win32":
        return ["/O2", "/std:c++17"]
    # Fused multiply-add rounds differently, and a seed must give one result on every CPU.
    # No kernel uses floating-point traps, and allowing for them keeps loops from being vectorised.
    flags = ["-O3", "-g0", "-std=c++17", "-ffp-contract=off", "-fno-trapping-math"]
    # A symbol that another library could replace is never inlined, not even a sort's comparator.
    flags.append("-fvisibility=hidden")
    return [*flags, "-D_GLIBCXX_ASSERTIONS"] if BOUNDSCHECK else flags


def stage_sources() -> None:
    """Mirror csrc/ under its package name, because Cython finds a .pxd by its import path."""
    for source in SOURCES.rglob("*.p[xy][dx]"):
        staged = STAGE / "smrun" / "_kernels" / source.relative_to(SOURCES)
        staged.parent.mkdir(parents=True, exist_ok=True)
        if not staged.exists() or staged.read_bytes() != source.read_bytes():
            staged.write_bytes(source.read_bytes())


def extension(module: str, suffix: str) -> Extension:
    return Extension(
        module,
        [STAGE.joinpath(*module.split(".")).with_suffix(suffix).as_posix()],
        include_dirs=[str(SOURCES)],
        depends=[header.as_posix() for header in SOURCES.glob("*.h")],
        # Cython rejects a language on the shared module, whose suffix says it anyway.
        language=None if module == SHARED_MODULE else "c++",
        extra_compile_args=compiler_flags(),
    )


def kernel_modules() -> list[str]:
    folders = os.environ.get("SMRUN_KERNELS", "*").split(",")
    sources = [*SOURCES.glob("*.pyx")]
    for folder in folders:
        sources += SOURCES.glob(f"{folder}/**/*.pyx")
    return sorted(".".join(("smrun._kernels", *s.with_suffix("").parts[1:])) for s in sources)


if __name__ == "__main__":  # cythonize's worker processes import this file again
    stage_sources()
    setup(
        packages=[
            *find_packages(include=["smrun", "smrun.*"]),
            "smrun.instances",
            "smrun.experiments",
        ],
        package_dir={"smrun.instances": "instances", "smrun.experiments": "experiments"},
        package_data={
            "smrun.instances": ["*.txt", "*.csv", "*.md"],
            "smrun.experiments": ["*.toml", "published/*/*", "own-files/*.toml", "own-files/*/*"],
            "": ["*.pyi", "py.typed", "*.css", "*.js"],
        },
        include_package_data=False,
        ext_modules=cythonize(
            [extension(SHARED_MODULE, ".cpp"), *(extension(m, ".pyx") for m in kernel_modules())],
            include_path=[str(STAGE)],
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=SHARED_MODULE,
            nthreads=CORES,
        ),
        cmdclass={"build_ext": BuildKernels},
        options={"build": {"build_base": str(BUILD)}, "build_ext": {"parallel": CORES}},
    )
