"""Rules that tie several of a party's components together. A new type is one file and one entry here."""

from typing import Annotated

from pydantic import Field

from actors.rules.limits import AnyLimit

AnyRule = Annotated[
    AnyLimit,
    Field(discriminator="type"),
]
