import pytest

from .firmware import Firmware
from .loaded import Library


@pytest.fixture(scope="session")
def firmware(tmp_path_factory, host_compiler):
    """One folder for all the tests, so that each chip's library is compiled once."""
    return Firmware(tmp_path_factory.mktemp("robust"))


@pytest.fixture(scope="session")
def aarch64(tool, builds):
    tool("qemu-aarch64", "qemu-user")
    builds("aarch64-linux-gnu-g++ -static", "g++-aarch64-linux-gnu")


@pytest.fixture(scope="session")
def lean(tmp_path_factory, host_compiler):
    return Firmware(tmp_path_factory.mktemp("lean"), lean=True)


@pytest.fixture(scope="session")
def library(firmware):
    return Library(firmware)
