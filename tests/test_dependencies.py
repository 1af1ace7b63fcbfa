"""``pyproject.toml`` declares what the package imports, and nothing more."""

import ast
import sys
import tomllib
from collections import defaultdict
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]

# Imported only when the host app has them, or names them in a setting.
FROM_THE_HOST = {"flask_principal", "invenio_access", "invenio_query_parser", "pypeg2"}
# Declared for a library that imports them without declaring them.
FOR_OTHER_LIBRARIES = {"six"}


def names(requirements):
    return {canonicalize_name(Requirement(each).name) for each in requirements}


def modules_named_by(node):
    match node:
        case ast.Import(names=aliases):
            return [alias.name for alias in aliases]
        case ast.ImportFrom(module=module, level=0):
            return [module]
        case ast.Call(func=ast.Name(id="import_module"), args=[ast.Constant(value=module)]):
            return [module]
    return []


@pytest.fixture(scope="module")
def imported():
    """Each distribution that the package imports, with the files that do."""
    ignored = {*sys.stdlib_module_names, *FROM_THE_HOST, "invenio_oaiserver"}
    distributions, files = packages_distributions(), defaultdict(set)
    for path in (ROOT / "invenio_oaiserver").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            for top in {module.partition(".")[0] for module in modules_named_by(node)} - ignored:
                name = canonicalize_name(distributions.get(top, [top])[0])
                files[name].add(str(path.relative_to(ROOT)))
    return files


def test_every_import_is_declared(imported):
    extras = PROJECT["optional-dependencies"]
    declared = names(PROJECT["dependencies"]).union(
        *(names(each) for extra, each in extras.items() if extra != "tests")
    )
    assert {name: files for name, files in imported.items() if name not in declared} == {}


def test_every_dependency_is_imported(imported):
    assert names(PROJECT["dependencies"]) - imported.keys() == FOR_OTHER_LIBRARIES
