"""Rules that tie several of a party's components together. A new type is one file and one entry here."""

from typing import Annotated

from pydantic import Field

from actors.rules.limits import AnyLimit
from actors.rules.power import AnyPowerRule

AnyRule = Annotated[
    AnyLimit | AnyPowerRule,
    Field(discriminator="type"),
]
