"""The automations, on a real Prefect server, against receivers of our own on loopback."""

import email
import email.policy
import json
import shutil
import signal
import socketserver
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler

from serve_samples import post_to, serving
from tools import DATA, command, invoke, ledger, wait_for

from pumpreport.flows.server import free_port


class Webhook(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"])))["text"])
        self.send_response(204)
        self.end_headers()

    def log_message(self, *_):
        pass


class Mailbox(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                message = email.message_from_bytes(
                    b"".join(iter(self.rfile.readline, b".\r\n")), policy=email.policy.default
                )
                self.server.received.append(f"{message.get_content_type()}\n{message.get_content()}")
            self.wfile.write(b"250 ok\r\n")


@contextmanager
def receiver(handler):
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), handler) as server:
        server.received, server.daemon_threads = [], True
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield (
            server.server_address[1],
            lambda words: wait_for(lambda: next((one for one in server.received if words in one), None)),
        )
        server.shutdown()


def test_people_are_told_by_webhook_and_then_by_mail_until_it_is_turned_off(tmp_path, monkeypatch):
    inbox, out, port = shutil.copytree(DATA / "line", tmp_path / "in"), tmp_path / "out", free_port()
    shutil.move(inbox / "260002.csv", inbox / "<b>{{ 7*7 }}.csv")
    api = f"http://127.0.0.1:{port}/api"
    with receiver(Webhook) as (hook, told), receiver(Mailbox) as (smtp, mailed):
        options = ["--every", "10s", "--settle", "1s", "--verify-every", "15s", "--port", port]
        with serving(inbox, "--out", out, *options, "--notify", f"http://127.0.0.1:{hook}/pumps") as (serve, _):
            failure = told("Pump 260003 has failed")
            assert "EXAMPLE-101" in failure
            assert "Head: 45." in failure
            assert next(entry["number"] for entry in ledger(out) if entry["summary"]["verdict"] == "fail") in failure
            assert "The test of <b>{{ 7*7 }} awaits a decision" in told("awaits a decision")
            told(invoke("verify", out).stdout.strip())

            monkeypatch.setenv("PREFECT_API_URL", api)
            address = f"mailto://127.0.0.1:{smtp}?from=bench@example.com&to=quality@example.com"
            assert command("notify", address).returncode == 0
            (out / "archive/<i>.txt").write_text("")
            assert mailed("<i>.txt: added").startswith("text/plain")
            assert len(post_to(f"{api}/automations/filter")) == 4

            assert command("notify", "off").returncode == 0
            assert post_to(f"{api}/automations/filter") == []
            serve.send_signal(signal.SIGTERM)
            serve.communicate(timeout=90)


def test_a_slip_in_the_address_is_told_without_its_password(tmp_path):
    done = invoke(
        "serve", tmp_path, "--out", tmp_path / "out", "--every", "5m", "--notify", "mail://me:secret@example.com"
    )
    assert done.exit_code == 2
    assert "secret" not in done.stderr
