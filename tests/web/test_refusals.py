"""What the page does not do. Every request here goes to the test's own server."""

import http.client
import json
from urllib.parse import quote, urlsplit

import pytest
from bench import REDUCED, guarantee

MARKUP = "<img src=x onerror=document.body.remove()>"


def answer(address, place="", method="GET", body=None, **headers):
    url = urlsplit(address)
    connection = http.client.HTTPConnection(url.hostname, url.port, timeout=60)
    connection.request(method, place if place.startswith("/") else url.path + place, body, headers)
    response = connection.getresponse()
    return response.status, response.read().decode(), response.headers


def test_it_listens_on_loopback_and_opens_only_to_its_address(visit, site):
    address = visit.address
    assert {one.laddr.ip for one in site[2].net_connections() if one.status == "LISTEN"} == {"127.0.0.1"}
    assert "default-src 'none'" in answer(address)[2]["Content-Security-Policy"]
    refused = [
        answer(address, "/"),
        answer(address, "/guessed/register"),
        answer(address, Host="elsewhere.invalid"),
        answer(address, "upload?name=a.csv", "PUT", REDUCED, Origin="http://elsewhere.invalid"),
        answer(address, "upload?name=a.csv", "PUT", REDUCED, Origin="null"),
    ]
    assert [status for status, *_ in refused] == [403] * 5
    assert not (visit.lab.inbox / "a.csv").exists()
    other = visit.page.context.new_page()
    assert other.goto(address.rsplit("/", 2)[0] + "/").status == 403
    assert "pumpreport web" in other.inner_text("body")


def test_no_path_outside_the_inbox_is_reached(visit):
    lab = visit.lab
    (lab.root / "private.csv").write_text(REDUCED)
    (lab.inbox / "link.csv").symlink_to(lab.root / "private.csv")
    (lab.inbox / "naming.toml").write_text('data = "../private.csv"')
    for name in ("../private.csv", lab.root / "private.csv", "link.csv", "naming.toml"):
        visit.go(f"test?file={quote(str(name))}")
        assert "outside the inbox" in visit.text("main")
    visit.look("refused")
    lab.write(REDUCED, "", "own")
    visit.go("test?file=own.csv")
    visit.unfold("npsh")
    visit.type({"key.npsh.data": "../private.csv"})
    assert "outside the inbox" in visit.text("#notice")
    batch = json.dumps({"files": ["naming.toml"]})
    assert answer(visit.address, "issue", "POST", batch, **{"Content-Type": "application/json"})[0] == 403
    assert answer(visit.address, "report?record=../../private.csv")[0] == 409


@pytest.mark.parametrize("name", ["../up.csv", "..\\up.csv", ".hidden.csv", "run.exe", "CON.csv", "a" * 300 + ".csv"])
def test_an_upload_needs_a_plain_name(site, name):
    before = set(site[0].root.rglob("*"))
    assert answer(site[1], f"upload?name={quote(name)}", "PUT", REDUCED)[0] == 400
    assert set(site[0].root.rglob("*")) == before


def test_an_upload_is_held_to_the_limits_and_replaces_nothing(visit):
    inbox = visit.lab.inbox
    status, said, _ = answer(visit.address, "upload?name=huge.csv", "PUT", **{"Content-Length": str(2**30 + 1)})
    assert (status, "1024 MiB" in said) == (413, True)
    assert answer(visit.address, "upload?name=long.toml", "PUT", iter([b"#" * (2**20 + 1)]))[0] == 413
    visit.lab.write(REDUCED, guarantee(), "twice")
    visit.drop({"twice.csv": REDUCED + "140,30,20\n", "twice.toml": "# another", "notes.docx": "x"}, if_taken="number")
    assert all(words in visit.text("#notice") for words in ("twice (2).csv", "was kept", "cannot be taken"))
    assert [(inbox / f"twice.{end}").read_text() for end in ("csv", "toml")] == [REDUCED, guarantee()]
    assert not [*inbox.glob("huge*"), *inbox.glob("long*"), *inbox.glob(".upload*")]


def test_a_sheet_that_changed_under_the_page_is_not_replaced_unasked(visit):
    sheet = visit.lab.write(REDUCED, guarantee(), "shared").with_suffix(".toml")
    visit.go("test?file=shared.csv")
    visit.guarantee("51 m")
    sheet.write_text(guarantee(head=49.0))
    visit.click("#save")
    assert ("Nothing was saved" in visit.text("#notice"), sheet.read_text()) == (True, guarantee(head=49.0))
    visit.page.evaluate("window.scrollTo(0, 0)")
    visit.look("stale")
    visit.click("[data-then=overwrite]")
    assert '"51 m"' in sheet.read_text()


def test_users_text_stays_text_and_a_broken_sheet_can_be_mended(visit):
    visit.lab.write(f"Model: {MARKUP}\n{REDUCED}{MARKUP},1,1\n", f"</textarea>{MARKUP}", "markup")
    visit.go("test?file=markup.csv")
    assert visit.at("text").input_value() == f"</textarea>{MARKUP}"
    further = 'points = [{ flow = "90 m3/h", head = "52 m" }]'
    visit.type({"text": f'[file]\nlast_line = 11\n{guarantee()}name = "{MARKUP}"\n{further}'})
    assert (MARKUP in visit.text("#verdict"), MARKUP in visit.text("#cells")) == (True, True)
    assert visit.page.locator("img").count() == 0
