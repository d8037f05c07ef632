import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright
from register_samples import Laboratory
from tools import BROWSER, QUIET_BROWSER, started
from web_samples import Visit


@pytest.fixture(scope="module")
def browser():
    """For one module, since Playwright keeps an event loop running, which signing cannot bear."""
    if not BROWSER:
        pytest.skip("needs Chromium")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=BROWSER, args=QUIET_BROWSER)


@contextmanager
def served(folder, prefect_url=None):
    """The command as a user starts it: its laboratory, its address and its process."""
    lab = Laboratory(folder)
    with pytest.MonkeyPatch.context() as environment:
        if prefect_url:
            environment.setenv("PREFECT_API_URL", prefect_url)
            environment.setenv("PREFECT_HOME", str(lab.root / "prefect-client"))
        server = started("web", lab.inbox, "--out", lab.out, "--no-browser")
    with server:
        try:
            yield lab, server.stdout.readline().strip(), server
        finally:
            server.terminate()
        said = server.communicate(timeout=60)[1]
    assert ("Traceback" in said, server.returncode) == (False, 0), said


@contextmanager
def visiting(browser, site):
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        made = Visit(context, *site[:2])
        yield made
    assert made.complaints == []


@pytest.fixture(scope="module")
def site(tmp_path_factory, request):
    """With the tests' Prefect server if the module issues reports, and otherwise with a private one."""
    url = request.getfixturevalue("prefect_url") if getattr(request.module, "ISSUES_REPORTS", False) else None
    with served(tmp_path_factory.mktemp("web"), url) as made:
        yield made


@pytest.fixture
def empty_inbox(site):
    for path in site[0].inbox.glob("*.*"):
        shutil.rmtree(path) if path.is_dir() else path.unlink()


@pytest.fixture
def visit(browser, site):
    with visiting(browser, site) as made:
        yield made


@pytest.fixture
def fresh_visit(browser, tmp_path):
    with served(tmp_path) as site, visiting(browser, site) as made:
        yield made
