import zipfile

import pytest

from tests.qgis_tests.launcher import build_zip


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    with zipfile.ZipFile(build_zip(tmp_path_factory.mktemp("zip"))) as archive:
        yield archive
