"""Read a report as a person would, and work out the checksums that it should hold."""

import hashlib
import html
import re
from pathlib import Path


def words_of(path):
    content = re.sub(r"<style>.*?</style>", "", Path(path).read_text("utf-8"), flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", content)).split())


def checksum(path):
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()
