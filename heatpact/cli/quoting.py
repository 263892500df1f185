"""Quotes a word of a suggested command for the user's shell."""

import os
import re
import shlex
import sys

ON_WINDOWS = sys.platform == "win32"
PLAIN = re.compile(r"[\w+=:./\\-]+")  # for both cmd and PowerShell


def quote(word: str) -> str:
    """On Windows it takes double quotes, which cmd and PowerShell both know, wherever they will do."""
    if not ON_WINDOWS:
        return shlex.quote(word)
    if PLAIN.fullmatch(word):
        return word
    is_powershell = "PROMPT" not in os.environ  # cmd sets it
    if is_powershell and re.search(r'[$`"]', word):  # it would act on these within double quotes
        return "'" + word.replace("'", "''") + "'"
    # Before a quote, backslashes count only in pairs.
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'
