"""Corpus records under fresh identifiers, from a seed."""

import random
import re
import uuid
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path

ISO_IDENTIFIER = re.compile(rb"<(?:\w+:)?fileIdentifier[^>]*>\s*<gco:CharacterString[^>]*>([^<]+)<")
ISO_ROOT = re.compile(rb"<(?:\w+:)?(\w+)[\s>]")
EML_IDENTIFIER = re.compile(rb'packageId="([^"]+)"')


def models(folder: Path, identifier: re.Pattern[bytes], root: bytes) -> list[tuple[bytes, bytes]]:
    """The text and the identifier of each file that is one whole record."""
    found = []
    for path in sorted(folder.glob("*.xml")):
        text = path.read_bytes()
        start, own = ISO_ROOT.search(re.sub(rb"(?s)<!--.*?-->", b"", text)), identifier.search(text)
        if start and own and start[1] == root and text.rstrip().endswith(root + b">"):
            found.append((text, own[0]))
    return found


def records(shared: Path, kind: str, seed: int) -> Iterator[bytes]:
    pattern, root = (ISO_IDENTIFIER, b"MD_Metadata") if kind == "iso" else (EML_IDENTIFIER, b"eml")
    chance = random.Random(seed)
    for text, own in cycle(models(shared / "corpus" / kind, pattern, root)):
        fresh, start = (
            str(uuid.UUID(int=chance.getrandbits(128))).encode(),
            own[: (own.rindex(b">") if kind == "iso" else own.index(b"=")) + 1],
        )
        yield text.replace(own, start + (fresh + b"<" if kind == "iso" else b'"' + fresh + b'"'), 1)


def write_folder(folder: Path, shared: Path, kind: str, count: int) -> Path:
    folder.mkdir(parents=True)
    for number, text in enumerate(islice(records(shared, kind, 1), count)):
        (folder / f"{number:06}.xml").write_bytes(text)
    return folder


def write_large(folder: Path, shared: Path, count: int) -> Path:
    """Copies of the corpus's largest EML record."""
    folder.mkdir(parents=True)
    text, own = max(models(shared / "corpus/eml", EML_IDENTIFIER, b"eml"), key=lambda model: len(model[0]))
    for number in range(count):
        (folder / f"{number:06}.xml").write_bytes(text.replace(own, b'packageId="copy-%dx"' % number, 1))
    return folder


def write_shared_publisher(folder: Path, count: int, each_adds: bool) -> Path:
    """Turtle files that each describe a dataset and the same publisher, of which each may say something more."""
    folder.mkdir(parents=True)
    for number in range(count):
        more = f" ; foaf:made :d{number}" if each_adds else ""
        (folder / f"{number:06}.ttl").write_text(
            "@prefix : <https://example.org/> . @prefix dcat: <http://www.w3.org/ns/dcat#> .\n"
            "@prefix dct: <http://purl.org/dc/terms/> . @prefix foaf: <http://xmlns.com/foaf/0.1/> .\n"
            f':d{number} a dcat:Dataset ; dct:title "Core {number}" ; dct:description "Peat" ; dct:publisher :fen .\n'
            f':fen a foaf:Organization ; foaf:name "Fen Institute"{more} .\n'
        )
    return folder
