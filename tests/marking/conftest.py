import pytest

from mclab._marking.lab.master import read_master
from tests.marking import tiny


@pytest.fixture(scope="session")
def master(tmp_path_factory):
    folder = tiny.write(tmp_path_factory.mktemp("master"), {"tiny.ipynb": tiny.master()})
    return read_master(folder / "tiny.ipynb")
