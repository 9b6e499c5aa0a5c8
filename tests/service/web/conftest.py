import pytest


@pytest.fixture
def database_url(request):
    """Pages only call queries, so the embedded database will do, except where a test asks for both."""
    if getattr(request, "param", None) == "postgresql":
        return request.getfixturevalue("postgres").blank_database()
    return None
