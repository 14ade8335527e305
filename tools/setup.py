"""The dependencies. All else is in pyproject.toml."""

from importlib.metadata import distributions
from importlib.util import find_spec

from setuptools import setup

dependencies = ["matplotlib>=3.6", "numpy>=1.24", "PyYAML>=6", "scipy>=1.10"]

# Debian registers its h5py under another name, so pip would fetch a second one, or fail offline.
if find_spec("h5py") is None or any(distributions(name="h5py")):
    dependencies.append("h5py>=3.7")

setup(install_requires=dependencies)
