"""The base of every model in a result."""

import os

from pydantic import BaseModel, ConfigDict

# Pydantic finds the docstring of each key by parsing the source, which is slow; only the reference needs them.
DESCRIBED = "PUMPREPORT_DESCRIBE_KEYS" in os.environ


class Frozen(BaseModel):
    """A model that cannot be changed. Keys carry their unit, and an absent value is None, never NaN."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=DESCRIBED, defer_build=True)
