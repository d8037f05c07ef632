import pytest
from register_samples import Laboratory


@pytest.fixture
def lab(tmp_path):
    return Laboratory(tmp_path)
