"""The make files and pip's backend, in a copy of the tree and without compiling."""

import os
import shutil
import subprocess
import sys
import tarfile

import pytest
from support import ROOT

OUTER = "MAKEFLAGS", "MFLAGS", "MAKELEVEL", "BLAS", "BLAS_CFLAGS", "BLAS_LIBS", "PKG_CONFIG_PATH"


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    copy = tmp_path_factory.mktemp("checkout") / "tree"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".git", "build", "*.o", "*.png"))
    return copy


def run(tree, *command, **variables):
    environment = {name: value for name, value in os.environ.items() if name not in OUTER}
    return subprocess.run(
        command, cwd=tree, env={**environment, **variables}, capture_output=True, text=True
    )


def test_clean_removes_only_what_make_created(tree, tmp_path):
    (tmp_path / "thesis.tex").touch()
    assert run(tree, "make", "build/flags", BUILD=str(tmp_path)).returncode == 0
    assert run(tree, "make", "clean", BUILD=str(tmp_path)).returncode == 0
    assert not (tree / "build").exists() and os.listdir(tmp_path) == ["thesis.tex"]
    for folder, ours in (tmp_path / "new", True), (tmp_path, False):
        assert run(tree, "make", f"BUILD={folder}", f"{folder}/flags").returncode == 0
        assert (run(tree, "make", f"BUILD={folder}", "clean").returncode == 0) == ours
        assert folder.exists() != ours
    assert (tmp_path / "thesis.tex").exists()


@pytest.mark.parametrize(
    "installed, linked",
    [
        ("openblas", "openblas"),
        ("openblas lapacke", "lapacke openblas"),
        ("openblas lapacke blas", "lapacke blas"),
        ("lapacke cblas blas", "lapacke cblas blas"),
    ],
)
def test_the_default_blas_is_one_that_is_installed(tree, tmp_path, installed, linked):
    for name in installed.split():
        text = f"Name: {name}\nDescription: none\nVersion: 1\nLibs: -l{name}\n"
        (tmp_path / f"{name}.pc").write_text(text)
    show = "--eval=show: ; @echo $(BLAS_LIBS)"
    done = run(tree, "make", show, "show", PKG_CONFIG_LIBDIR=str(tmp_path))
    assert done.stdout.split() == [f"-l{name}" for name in linked.split()]


def test_the_backend_needs_no_toml_reader_and_ignores_an_outer_make(tree, tmp_path):
    code = f"""
import sys
sys.modules["tomllib"] = sys.modules["tomli"] = None
import backend
backend.build_sdist({str(tmp_path)!r})
"""
    done = run(tree, sys.executable, "-c", code, PYTHONPATH="lib/python/tools", MAKEFLAGS="nw")
    assert done.returncode == 0, done.stderr
    (path,) = tmp_path.glob("pnbc-*.tar.gz")
    with tarfile.open(path) as archive:
        text = archive.extractfile(path.name.removesuffix(".tar.gz") + "/PKG-INFO").read()
    assert text.startswith(b"Metadata-Version: 2.2\nName: pnbc\n")
