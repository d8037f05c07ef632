"""The automations that tell people: of a failed pump, a question, a damaged archive, and the ledger's head."""

import datetime
from dataclasses import dataclass
from uuid import UUID

from prefect import get_client
from prefect.automations import Automation
from prefect.blocks.core import Block
from prefect.blocks.notifications import CustomWebhookNotificationBlock, SlackWebhook
from prefect.events.actions import SendNotification
from prefect.events.schemas.automations import EventTrigger
from prefect.types import SecretDict
from pydantic import SecretStr

from pumpreport.flows.notice_address import OFF, is_webhook

_BLOCK = "pumpreport-notices"


@dataclass(frozen=True)
class _Notice:
    """One automation. Its subject and body are Prefect's templates, in which an event's values stay text."""

    event: str
    subject: str
    body: str


_PUMP = "{{ event.payload.serial or event.resource.name }}"
_FACTS = "Model: {{ event.payload.model or '-' }}\nOrder: {{ event.payload.order or '-' }}\n"
_REASONS = "{% for reason in event.payload.reasons %}- {{ reason }}\n{% endfor %}"
NOTICES = {
    "pumpreport: a pump has failed": _Notice(
        "pumpreport.pump.failed",
        f"Pump {_PUMP} has failed its test",
        _FACTS
        + "Report: {{ event.payload.number or 'a draft' }}\nIt missed:\n"
        + _REASONS
        + "{{ event.payload.file }}",
    ),
    "pumpreport: a test awaits a decision": _Notice(
        "pumpreport.job.held",
        f"The test of {_PUMP} awaits a decision",
        _FACTS + "Question: {{ event.payload.question }}\n" + _REASONS + "{{ event.payload.source }}",
    ),
    "pumpreport: the archive is damaged": _Notice(
        "pumpreport.archive.damaged",
        "The archive of pump tests is damaged",
        "{{ event.resource.name }}\n{% for problem in event.payload.problems[:20] %}- {{ problem }}\n{% endfor %}",
    ),
    "pumpreport: the head of the ledger": _Notice(
        "pumpreport.archive.verified",
        "The archive of pump tests is intact",
        "{{ event.resource.name }}\nEntries: {{ event.payload.entries }}\nHead: {{ event.payload.head }}\n"
        "Keep this message. With it, `pumpreport verify --head` shows whether anything up to today has been rewritten.",
    ),
}


def _block_for(address: str) -> Block:
    """The address is kept as a secret, since it may hold a password or a token."""
    if is_webhook(address):
        body = {"subject": "{{subject}}", "body": "{{body}}", "text": "{{subject}}\n{{body}}"}
        secrets = SecretDict({"address": address})
        return CustomWebhookNotificationBlock(name="pumpreport", url="{{address}}", json_data=body, secrets=secrets)
    # Of the blocks that every Prefect server has, only this one takes any address that Apprise knows, such as mail.
    # Mail would be sent as HTML, in which a file's name could be markup.
    return SlackWebhook(url=SecretStr(f"{address}{'&' if '?' in address else '?'}format=text"))


def notify_at(address: str) -> None:
    """Sets the automations up on the current server, in place of any earlier ones. `OFF` only removes them."""
    with get_client(sync_client=True) as client:
        for name in NOTICES:
            for old in client.read_automations_by_name(name):
                client.delete_automation(old.id)
        for document in client.read_block_documents(include_secrets=False):
            if document.name == _BLOCK:
                client.delete_block_document(document.id)
    if address == OFF:
        return
    block: UUID = _block_for(address).save(_BLOCK)  # type: ignore[assignment]
    for name, notice in NOTICES.items():
        trigger = EventTrigger(expect={notice.event}, posture="Reactive", threshold=1, within=datetime.timedelta(0))
        action = SendNotification(block_document_id=block, subject=notice.subject, body=notice.body)
        Automation(name=name, trigger=trigger, actions=[action]).create()
