"""What each way into crlib loads. The times themselves are in the benchmark."""

import subprocess
import sys

import pytest

import crlib

HELP = "from crlib.cli import main\ntry: main(['fit', '--help'])\nexcept SystemExit: pass"


def loaded_by(code):
    script = f"{code}\nimport sys; print(*sys.modules, file=sys.stderr)"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return set(result.stderr.split())


@pytest.mark.parametrize("code", ["import crlib", HELP], ids=["import", "help"])
def test_no_numerical_library_is_loaded(code):
    assert not loaded_by(code) & {"numpy", "pandas", "scipy", "matplotlib"}


@pytest.mark.slow
def test_a_fit_loads_no_reader_and_no_plotting():
    loaded = loaded_by("import crlib; crlib.fit(crlib.datasets.house_mouse(), 'Mt')")
    assert "crlib.estimators.full" in loaded
    assert not loaded & {"scipy.stats", "matplotlib", "joblib", "crlib.readers", "crlib.reporting"}


@pytest.mark.slow
def test_a_plain_import_still_reaches_the_modules():
    code = "import crlib; crlib.estimators.full.mt_root, crlib.inference.comparison.compare"
    assert "crlib.inference.comparison" in loaded_by(code)


def test_every_public_name_is_found_and_no_other():
    assert all(getattr(crlib, name) is not None for name in crlib.__all__)
    assert {*crlib.__all__, "__doc__"} <= set(dir(crlib))
    for name in ("fitt", "no.such", "__main__"):
        with pytest.raises(AttributeError, match="has no attribute"):
            crlib.__getattr__(name)
