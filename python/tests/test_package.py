"""The package as it is installed."""

import doctest
import importlib.metadata
import inspect
import pickle
import re
from pathlib import Path

import pytest

import ranz
from support import ROOT, python


def test_importing_it_imports_no_host():
    script = "import ranz, sys; print({'fsspec', 'numcodecs', 'numpy', 'zarr'} & set(sys.modules))"
    assert python(script) == "set()"
    assert all("extra ==" in need for need in importlib.metadata.requires("ranz"))


@pytest.mark.parametrize("host", ["fsspec", "numcodecs", "zarr"])
def test_a_plug_in_needs_no_import_of_its_own(host):
    assert python(f"import ranz; print(ranz.{host}.__name__)") == f"ranz.{host}"
    script = f"""
        import sys
        sys.modules["{host}"] = None
        import ranz
        try:
            ranz.{host}
        except AttributeError as error:
            print(hasattr(ranz, "other"), error)
    """
    assert re.fullmatch(rf"False .*install ranz\[{host}\]", python(script))


def test_the_extension_declares_that_it_needs_the_gil():
    # A build for the stable ABI leaves no trace of the declaration.
    assert "pymodule(gil_used = true)" in (ROOT / "python/src/lib.rs").read_text()


def test_it_has_types_and_docstrings():
    folder = Path(ranz.__file__).parent
    assert (folder / "py.typed").exists() and (folder / "_native.pyi").exists()
    for item in filter(callable, (getattr(ranz, name) for name in ranz.__all__)):
        members = [member for name, member in vars(item).items() if not name.startswith("_")]
        for part in [item, *filter(inspect.isfunction, members)]:
            assert part.__doc__, part


@pytest.mark.parametrize("module", [ranz, ranz._normalise])
def test_the_examples_in_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert (failed, attempted > 0) == (0, True)


def test_an_error_can_cross_between_processes():
    with pytest.raises(ranz.TruncatedError) as caught:
        ranz.decompress(b"")
    assert repr(pickle.loads(pickle.dumps(caught.value))) == repr(caught.value)


def test_the_examples_in_the_manual(tmp_path, monkeypatch):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert examples
    monkeypatch.chdir(tmp_path)
    python("\n".join(examples))
