"""The text of an input file, however an editor saved it."""

from __future__ import annotations

import gzip
import zlib
from pathlib import Path

from bilevel.errors import ModelError
from bilevel.files.decoding import decode


def read_text(path: Path) -> str:
    """Unpacked, without a byte-order mark, and with plain spaces and line ends."""
    try:
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
    except FileNotFoundError:
        raise ModelError(f"{path}: there is no such file.") from None
    except (OSError, EOFError, zlib.error) as error:
        raise ModelError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}.") from None
    text = decode(content, code_page="latin_1").text  # it has a letter for every byte, and so keeps names apart
    if not text.strip():
        raise ModelError(f"{path} is empty.")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")
