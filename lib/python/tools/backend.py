"""What pip calls to build the package (PEP 517): it runs make, and packs the result as a wheel.

The Makefile already builds everything, and setuptools would claim its folder build/lib.
"""

import base64
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parents[3]
BUILD = os.environ.get("PNBC_BUILD", "build")
# It stands here and not in pyproject.toml, which Python can read only from version 3.11 on.
METADATA = """\
Metadata-Version: 2.2
Name: pnbc
Version: {version}
Summary: The P_N equations of particle transport, with stable boundaries and exact gradients
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Requires-Dist: cffi>=1.15
Provides-Extra: examples
Requires-Dist: scipy; extra == "examples"
Requires-Dist: matplotlib; extra == "examples"
"""
# The library is loaded by cffi, so it suits every Python on this kind of machine.
TAG = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")


def make(*arguments: str) -> None:
    """Runs make, which takes CC, CFLAGS, BLAS, OPENMP and the like from the environment."""
    program = shutil.which("gmake") or shutil.which("make")  # the make of macOS is too old
    if not program:
        sys.exit("pnbc needs GNU Make, a C compiler, LAPACKE and CBLAS; see docs/python.md")
    python = shlex.quote(sys.executable)
    command = [program, "-s", f"-j{os.cpu_count() or 1}", f"PYTHON={python}", *arguments]
    # The options of a make that runs pip, such as -n or -B, are not meant for this one.
    outer = "MAKEFLAGS", "GNUMAKEFLAGS", "MFLAGS", "MAKELEVEL"
    environment = {name: value for name, value in os.environ.items() if name not in outer}
    if subprocess.run(command, cwd=ROOT, env=environment).returncode:
        sys.exit("make failed. On Debian or Ubuntu, `make deps` installs what the library needs")


def build_package(build: str) -> tuple[str, list[Path]]:
    """The version, and the files of the package."""
    make(f"BUILD={build}", "python-files")
    version, *names = (ROOT / build / "python-files.txt").read_text(encoding="utf-8").split()
    return version, [ROOT / build / "python" / "pnbc" / name for name in names]


@contextmanager
def build_folder() -> Iterator[str]:
    """The usual folder, so that what is built is used again, unless the tree is read-only."""
    if os.access(ROOT / BUILD if (ROOT / BUILD).exists() else ROOT, os.W_OK):
        yield BUILD
    else:
        with tempfile.TemporaryDirectory() as scratch:
            yield scratch


def metadata(version: str) -> bytes:
    return METADATA.format(version=version).encode()


def record_line(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(data)}\n"


def write_wheel(folder: str, version: str, files: dict[str, bytes]) -> str:
    info = f"pnbc-{version}.dist-info"
    wheel = f"Wheel-Version: 1.0\nGenerator: pnbc\nRoot-Is-Purelib: false\nTag: {TAG}\n"
    files = {**files, f"{info}/METADATA": metadata(version), f"{info}/WHEEL": wheel.encode()}
    record = "".join(record_line(name, data) for name, data in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    path = Path(folder, f"pnbc-{version}-{TAG}.whl")
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return path.name


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    with build_folder() as build:
        version, paths = build_package(build)
        files = {f"pnbc/{path.name}": path.read_bytes() for path in paths}
    return write_wheel(wheel_directory, version, files)


def build_editable(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    """Points Python at the build folder, which each `make python` brings up to date."""
    version, paths = build_package(BUILD)
    return write_wheel(wheel_directory, version, {"pnbc.pth": os.fsencode(paths[0].parents[1])})


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """The tarball of `make dist`, with the file PKG-INFO that package indexes ask for."""
    with tempfile.TemporaryDirectory() as scratch:
        make(f"BUILD={scratch}", "dist")
        (tarball,) = Path(scratch).glob("*.tar.gz")
        top = tarball.name.removesuffix(".tar.gz")
        target = Path(sdist_directory, tarball.name)
        with tarfile.open(tarball) as old, tarfile.open(target, "w:gz") as new:
            for member in old:
                new.addfile(member, old.extractfile(member))
            text = metadata(top.removeprefix("pnbc-"))
            entry = tarfile.TarInfo(f"{top}/PKG-INFO")
            entry.size = len(text)
            new.addfile(entry, BytesIO(text))
    return tarball.name
