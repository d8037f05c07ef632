"""The base of every model in a result."""

import os
from typing import Annotated

from pydantic import BaseModel, ConfigDict, WrapValidator

from pumpreport.base.phrase import Phrase

# Pydantic finds the docstring of each key by parsing the source, which is slow; only the reference needs them.
DESCRIBED = "PUMPREPORT_DESCRIBE_KEYS" in os.environ
# A field that holds a message. Pydantic would make a plain string of a Phrase; in JSON it is one.
Message = Annotated[str, WrapValidator(lambda value, validate: value if isinstance(value, Phrase) else validate(value))]


class Frozen(BaseModel):
    """A model that cannot be changed. Keys carry their unit, and an absent value is None, never NaN."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=DESCRIBED, defer_build=True)
