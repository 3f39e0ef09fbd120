import locale

import pytest

from lagraphpy import engine


@pytest.fixture(autouse=True, scope="module")
def on_suitesparse():
    """What "auto" chooses depends on the load and the cache. Tests of kernels ask for them."""
    with engine("suitesparse"):
        yield


@pytest.fixture(autouse=True)
def utf8_locale(monkeypatch):
    """Text keeps its symbols only in such a locale. test_encodings.py tries the others."""
    monkeypatch.setattr(locale, "getpreferredencoding", lambda do_setlocale=True: "utf-8")
