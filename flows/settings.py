"""Prefect's settings, read in Prefect's order but without it: importing it takes seconds, and fixes them for good."""

import os
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pumpreport.base.errors import Obstacle

# Prefect reads settings from the working folder. This one holds none.
NO_SETTINGS = Path(__file__).parent


@dataclass(frozen=True)
class Setting:
    """A value, and where the user wrote it."""

    value: str
    origin: str
    in_profile: bool = False


def read_settings(folder: Path = Path()) -> dict[str, Setting]:
    """The settings by variable name: from the environment, else the files in `folder`, else the profile."""
    project = _toml(folder / "pyproject.toml").get("tool", {}).get("prefect", {})
    settings = (
        _named(_flattened(project), "pyproject.toml")
        | _named(_flattened(_toml(folder / "prefect.toml")), "prefect.toml")
        | _named(_dotenv(folder / ".env"), ".env")
        | _named(os.environ, "the environment")
    )
    return _profile(settings.get("PREFECT_PROFILES_PATH")) | settings


@contextmanager
def refusals_in_words() -> Iterator[None]:
    """Turns a setting that Prefect refuses into an obstacle. Prefect must first be imported inside this."""
    try:
        yield
    except ValidationError as refusal:
        if not refusal.title.endswith("Settings"):
            raise
        faults = "; ".join(f"{'.'.join(map(str, one['loc']))}: {one['msg']}" for one in refusal.errors())
        places = "the environment, .env, prefect.toml, pyproject.toml or the profile"
        raise Obstacle(f"Prefect refuses one of its settings ({faults}). Correct it in {places}.") from None


def _named(values: Mapping[str, object], origin: str, in_profile: bool = False) -> dict[str, Setting]:
    return {
        name.upper(): Setting(_as_variable(value), origin, in_profile)
        for name, value in values.items()
        if name.upper().startswith("PREFECT_") and value is not None
    }


def _as_variable(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, list) else str(value)


def _flattened(table: Mapping[str, object], prefix: str = "PREFECT") -> dict[str, object]:
    flat: dict[str, object] = {}
    for key, value in table.items():
        flat |= _flattened(value, f"{prefix}_{key}") if isinstance(value, dict) else {f"{prefix}_{key}": value}
    return flat


def _unreadable(path: Path, error: ValueError) -> Obstacle:
    return Obstacle(f"Prefect's settings in {path.absolute()} cannot be read ({error}). Correct that file, in UTF-8.")


def _toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8")) if os.path.isfile(path) else {}  # noqa: PTH113
    except ValueError as error:
        raise _unreadable(path, error) from None


def _dotenv(path: Path) -> Mapping[str, object]:
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises in a folder that may not be entered)
        return {}
    from dotenv import dotenv_values

    try:
        return dotenv_values(path)
    except ValueError as error:
        raise _unreadable(path, error) from None


def _profile(path: Setting | None) -> dict[str, Setting]:
    home = os.environ.get("PREFECT_HOME") or os.path.expanduser("~/.prefect")  # noqa: PTH111 (there may be no home)
    file = _toml(Path(path.value) if path and path.value else Path(home, "profiles.toml"))
    name = os.environ.get("PREFECT_PROFILE") or file.get("active")
    return _named(file.get("profiles", {}).get(name, {}), f'the profile "{name}"', in_profile=True)
