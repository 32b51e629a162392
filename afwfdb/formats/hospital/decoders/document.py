"""The few elements of an XML file that a reader needs. Nothing that it names is fetched."""

import codecs
import re
from collections.abc import Collection, Iterator
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from afwfdb.core import limits
from afwfdb.formats.files import too_large
from afwfdb.formats.hospital.decoders.samples import Unreadable, damaged
from afwfdb.formats.peekable import Opened

_MOST_ELEMENTS = 2_000_000  # a day of annotated beats has fewer
_DEEPEST = 200
# Control characters, bare or as references: XML forbids them, but writers copy them into names.
_CONTROL = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f]|&#x0*1?[0-9A-Fa-f];|&#0*(?:[12]?[0-9]|3[01]);")


class _Pruner:
    """Builds the tree of the root and the wanted elements, without namespaces."""

    def __init__(self, wanted: Collection[str]) -> None:
        self.wanted, self.tree = wanted, TreeBuilder()
        self.count = self.depth = self.kept_depth = 0

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if self.depth == self.kept_depth and (tag in self.wanted or not self.depth):
            self.tree.start(tag, attributes)
            self.kept_depth += 1
        self.count, self.depth = self.count + 1, self.depth + 1
        if self.count > _MOST_ELEMENTS or self.depth > _DEEPEST:
            raise Unreadable(f"over the limit of {_MOST_ELEMENTS} elements or {_DEEPEST} levels")

    def leave(self, tag: str) -> None:
        if self.depth == self.kept_depth:
            self.tree.end(tag.rpartition(":")[2])
            self.kept_depth -= 1
        self.depth -= 1

    def text(self, text: str) -> None:
        if self.depth == self.kept_depth:
            self.tree.data(text)


def _refuse_entity(*_: object) -> NoReturn:
    raise Unreadable("that uses XML entities, which could expand without limit")


def parse(opened: Opened, wanted: str) -> Element:
    """The root, with only the elements that the words of `wanted` name."""
    pruner, parser = _Pruner(set(wanted.split())), expat.ParserCreate()
    parser.buffer_text = parser.specified_attributes = True
    parser.StartElementHandler, parser.EndElementHandler = pruner.enter, pruner.leave
    parser.CharacterDataHandler = pruner.text
    parser.EntityDeclHandler = parser.SkippedEntityHandler = _refuse_entity
    try:
        for text in _texts(opened):
            parser.Parse(text, False)
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise damaged(f"its XML breaks off at line {error.lineno}") from None
    return pruner.tree.close()


def _encoding(head: bytes) -> str:
    """By the bytes: an editor that saves a file in another encoding leaves its declaration."""
    if head.startswith(b"\xff\xfe") or head[1:] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if head.startswith((b"\xfe\xff", b"\0")) else "utf-8"


def _harmless(control: re.Match[str]) -> str:
    """A space for the reference to a tab or a line end, and else a mark that spoils a number."""
    return " " if re.fullmatch(r"(?i)&#(x0*[9AD]|0*(9|10|13));", control[0]) else "\ufffd"


def _texts(opened: Opened) -> Iterator[str]:
    """The file's text. What a reader needs is ASCII, so other characters may come out wrong."""
    decoder, size = codecs.getincrementaldecoder(_encoding(opened.head(2)))("replace"), 0
    has_begun = False
    for chunk in opened.chunks():
        size += len(chunk)
        if size > limits.PACKED_BYTES:
            raise too_large(opened.name, limits.PACKED_BYTES)
        text = decoder.decode(chunk).rstrip("\0\x1a")  # padding after the end
        text = text if has_begun else text.lstrip("\ufeff \t\r\n")
        has_begun = has_begun or bool(text)
        yield _CONTROL.sub(_harmless, text)


def text_of(element: Element, path: str) -> str:
    """The trimmed text of the first element at a path; nothing if there is none."""
    return element.findtext(path, "").strip()


def attribute(element: Element, path: str, name: str) -> str:
    """An attribute of the first element at a path; nothing if there is none."""
    found = element.find(path)
    return "" if found is None else found.get(name, "").strip()
