import os

import pytest


def need(present, what):
    """Skip a test for want of something, and say what. In CI the want is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"Needs {what}")
