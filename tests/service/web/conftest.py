import pytest


@pytest.fixture
def database_url():
    """Pages only call queries, so the embedded database will do, except where a test asks for both."""
    return
