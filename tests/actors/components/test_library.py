from pathlib import Path
from typing import get_args

from actors.components import AnyComponent


def test_every_component_type_has_its_own_tests():
    types = {kind.model_fields["type"].default for kind in get_args(get_args(AnyComponent)[0])}
    tested = {file.stem.removeprefix("test_") for file in Path(__file__).parent.rglob("test_*.py")}
    assert types <= tested
