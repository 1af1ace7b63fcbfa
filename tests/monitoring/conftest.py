from tests.admin.conftest import manage  # noqa: F401 - a fixture
