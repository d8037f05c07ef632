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


@pytest.fixture(scope="module")
def site(tmp_path_factory, request):
    """The command as a user starts it: its laboratory, its address and its process."""
    lab = Laboratory(tmp_path_factory.mktemp("web"))
    with pytest.MonkeyPatch.context() as environment:
        if getattr(request.module, "ISSUES_REPORTS", False):
            environment.setenv("PREFECT_API_URL", request.getfixturevalue("prefect_url"))
            environment.setenv("PREFECT_HOME", str(lab.root / "prefect-client"))
        server = started("web", lab.inbox, "--out", lab.out, "--no-browser")
    with server:
        yield lab, server.stdout.readline().strip(), server
        server.terminate()
        said = server.communicate(timeout=30)[1]
    assert ("Traceback" in said, server.returncode) == (False, 0), said


@pytest.fixture
def empty_inbox(site):
    for path in site[0].inbox.glob("*.*"):
        path.unlink()


@pytest.fixture
def visit(browser, site):
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        made = Visit(context, *site[:2])
        yield made
    assert made.complaints == []
