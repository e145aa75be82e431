import shutil
from pathlib import Path

import ifc_serde
import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test runs in a folder of its own, which has the example models."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copy(ROOT / "examples" / "house.ifc", tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def model():
    return ifc_serde.open("house.ifc")


@pytest.fixture
def root():
    return ROOT
