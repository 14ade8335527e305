"""The Spack recipe, held to Spack's rules by a stand-in for Spack, and the plot tool's launcher."""

import ast
import re
import runpy
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from harness import EXECUTABLE

ROOT = Path(__file__).resolve().parents[2]
SPACK = ROOT / "packaging" / "spack"
RECIPE = SPACK / "spack_repo" / "diracsea" / "packages" / "diracsea" / "package.py"
VIRTUAL = {"c", "cxx", "mpi"}
# Spack's name for each package that CMake looks for.
SPACK_NAMES = {"MPI": "mpi", "ParallelHDF5": "hdf5", "FFTW": "fftw", "MuParser": "muparser",
               "Random123": "random123", "yaml-cpp": "yaml-cpp", "fmt": "fmt", "hwy": "highway",
               "CLI11": "cli11"}


@pytest.fixture
def recipe(monkeypatch):
    """The recipe's class, and the arguments of its directives."""
    calls = defaultdict(list)

    class CMakePackage:
        name = "diracsea"

        def define(self, key, value):
            return f"-D{key}={value}"

    def directive(name):
        return lambda first, **options: calls[name].append((first, options))

    api = {name: directive(name) for name in ("conflicts", "depends_on", "variant", "version")}
    monkeypatch.setitem(sys.modules, "spack.package", SimpleNamespace(**api))
    monkeypatch.setitem(sys.modules, "spack_repo.builtin.build_systems.cmake",
                        SimpleNamespace(CMakePackage=CMakePackage))
    package = runpy.run_path(str(RECIPE))["Diracsea"]
    specs = {re.match(r"[\w-]+", spec)[0]: spec for spec, _ in calls["depends_on"]}
    return SimpleNamespace(package=package, calls=calls, specs=specs)


def test_the_class_overrides_nothing_of_spacks_by_accident(recipe):
    # Any variable in the class's body, even that of a loop, replaces Spack's attribute.
    assert {name for name in vars(recipe.package) if name[:2] != "__"} == {"git", "cmake_args"}
    assert recipe.package.git == ROOT.as_uri()


def test_the_directives_keep_spacks_audit_rules(recipe):
    assert recipe.package.__doc__ and recipe.calls["version"]
    assert recipe.package.name not in recipe.specs
    variants = dict(recipe.calls["variant"])
    assert all(options["description"] for options in variants.values())
    for spec, options in recipe.calls["depends_on"]:
        assert "^" not in spec
        assert "when" not in options or options["when"].lstrip("+~") in variants
    assert all(recipe.specs[name] == name for name in VIRTUAL)  # they can have no variants


def test_the_oldest_python_of_spack_can_load_the_recipe():
    tree = ast.parse(RECIPE.read_text(), feature_version=(3, 6))
    subscripted = {getattr(node.value, "id", "") for node in ast.walk(tree)
                   if isinstance(node, ast.Subscript)}
    assert not subscripted & {"list", "dict", "tuple", "set"}


def test_the_recipe_brings_every_library_that_cmake_asks_for(recipe):
    wanted = re.findall(r"^find_package\(([\w-]+)",
                        (ROOT / "cmake" / "Dependencies.cmake").read_text(), re.MULTILINE)
    assert wanted and {SPACK_NAMES[name] for name in wanted} <= set(recipe.specs)
    assert "+mpi" in recipe.specs["fftw"] and "+mpi" in recipe.specs["hdf5"]
    package = recipe.package()
    package.spec = {name: SimpleNamespace(prefix=f"/{name}", mpicc="cc", mpicxx="c++")
                    for name in recipe.specs}
    assert {"-DFFTW_ROOT=/fftw", "-DHDF5_ROOT=/hdf5"} <= set(package.cmake_args())


def test_the_environment_builds_this_checkout_for_any_processor_of_a_family():
    environment = yaml.safe_load((SPACK / "spack.yaml").read_text())["spack"]
    assert (SPACK / environment["develop"]["diracsea"]["path"]).resolve() == ROOT
    assert Path(environment["repos"]["diracsea"].replace("$env", str(SPACK)), "repo.yaml").exists()
    assert "target=x86_64" in environment["packages"]["all"]["require"][0]["any_of"]


def test_the_plot_tool_finds_the_python_of_a_view_that_is_not_on_path(tmp_path):
    view, path = tmp_path / "a view", tmp_path / "path"
    view.mkdir()
    path.mkdir()
    for tool in ("dirname", "readlink"):
        (path / tool).symlink_to(shutil.which(tool))
    (view / "diracsea-plot").symlink_to(EXECUTABLE.parent / "diracsea-plot")
    (view / "python3").write_text('#!/bin/sh\n[ "$1" = -c ] || echo "from the view"\n')
    (view / "python3").chmod(0o755)
    result = subprocess.run([view / "diracsea-plot"], env={"PATH": str(path)}, text=True,
                            capture_output=True, check=True)
    assert result.stdout == "from the view\n"
