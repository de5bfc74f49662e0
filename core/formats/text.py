"""Bytes to text, as people's programs save it."""

from __future__ import annotations

import codecs
import hashlib
import os

from ..errors import InputError, Notice
from ..types import PathLike
from .code_pages import guess_code_page

LARGEST_TABLE = 100_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def checksum(path: PathLike) -> str:
    """A file's SHA-256."""
    digest = hashlib.sha256()
    with open(path, "rb") as stream:
        while block := stream.read(2**20):
            digest.update(block)
    return digest.hexdigest()


def read_bytes(path: PathLike, limit: int = LARGEST_TABLE) -> bytes:
    """A file's content. One that is missing, or larger than ``limit`` bytes, is refused."""
    try:
        with open(path, "rb") as stream:
            content = b"" if os.fstat(stream.fileno()).st_size > limit else stream.read(limit + 1)
            if len(content) > limit or os.fstat(stream.fileno()).st_size > limit:
                raise InputError(
                    f"{path} is larger than the limit of {limit // 10**6} MB. "
                    "Check that it is the right file, or split it."
                )
            return content
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name.") from None


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, list[Notice]]:
    """The text, with a notice if its code page had to be guessed."""
    known = next((codec for mark, codec in _MARKS if content.startswith(mark)), encoding)
    known = known or _unmarked_utf16(content)
    notices = []
    try:
        text = content.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"There is no encoding '{encoding}'. Give one such as cp1252.") from None
    except UnicodeError:
        if known:
            raise InputError(f"{name} is not valid {known}. Save it again as UTF-8.") from None
        guess = guess_code_page(content)
        text = content.decode(guess, "replace")
        reading = f"is not UTF-8 and was read as {guess}"
        if guess == "utf-8":
            reading = "has a few bytes that are not UTF-8, which were read as \ufffd"
        message = (
            f"{name} {reading}. Numbers are unaffected; if names look wrong, give the encoding "
            "with --encoding."
        )
        notices.append(Notice("encoding", message))
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save it as CSV or as .xlsx.")
    return text, notices


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
