"""Rules that tie several of a party's components together. A new type is one file and one entry here."""

from typing import Annotated

from pydantic import Field

from actors.rules.cap import Cap

AnyRule = Annotated[
    Cap,
    Field(discriminator="type"),
]
