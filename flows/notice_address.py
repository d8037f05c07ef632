"""The address to which notices go. This imports no Prefect, so that a slip is told before anything starts."""

from urllib.parse import urlsplit

from pumpreport.base.errors import Obstacle

OFF = "off"


def is_webhook(address: str) -> bool:
    """Whether notices are posted there as plain JSON."""
    return address.lower().startswith(("http://", "https://"))


def check_address(address: str) -> None:
    """Raises Obstacle for what is no address. The message does not repeat it, since it may hold a password."""
    from apprise import Apprise

    try:
        is_sound = bool(urlsplit(address).hostname) if is_webhook(address) else address == OFF or Apprise().add(address)
    except ValueError:
        is_sound = False
    if not is_sound:
        raise Obstacle(
            "The address for notices is not understood. Write a webhook as https://HOST/PATH, mail as "
            f"mailtos://USER:PASSWORD@DOMAIN?smtp=HOST&to=ADDRESS, or {OFF}."
        )
