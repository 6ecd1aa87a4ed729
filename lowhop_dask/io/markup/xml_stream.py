"""Stream XML through expat, refusing whatever would make it read more than the file holds."""

import re
from collections.abc import Iterator
from typing import NoReturn, Protocol
from xml.parsers import expat

from lowhop_dask.errors import InputError
from lowhop_dask.io.files import File
from lowhop_dask.io.markup.tokens import check_length, shown

SEPARATOR = "\x01"  # XML forbids it, and expat refuses a namespace that holds the separator

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)""")


class Handler(Protocol):
    """Is told of a document's parts in order. `SEPARATOR` follows a name's namespace, if any."""

    def start(self, name: str, attributes: dict[str, str]) -> None: ...
    def text(self, text: str) -> None: ...
    def end(self, name: str) -> None: ...


def with_declared_encoding(file: File) -> File:
    """The declaration counts unless the user or a byte-order mark says otherwise."""
    declared = _DECLARED_ENCODING.match(file.first_bytes())
    if file.encoding or not declared:
        return file
    encoding = declared[1].decode()
    try:
        is_plausible = "<?xml".encode(encoding) == b"<?xml"  # as it was just read
    except (LookupError, UnicodeError):
        raise InputError(f"the encoding {shown(encoding)} is unknown; set encoding=") from None
    return file._replace(encoding=encoding) if is_plausible else file


def parse_xml(pieces: Iterator[str], handler: Handler) -> None:
    """Errors, the handler's too, name their line."""
    parser = expat.ParserCreate("utf-8", SEPARATOR)
    # From 2.6 expat may put off parsing what it is fed, which would pass for one long tag.
    if hasattr(parser, "SetReparseDeferralEnabled"):
        parser.SetReparseDeferralEnabled(False)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = handler.start, handler.end
    parser.CharacterDataHandler = handler.text
    parser.EntityDeclHandler = parser.AttlistDeclHandler = _refuse_declaration
    parser.SkippedEntityHandler = _refuse_declaration
    fed = parsed = blank_lines = 0
    try:
        for piece in pieces:
            if not fed:  # expat allows nothing before the declaration
                blank_lines += piece.count("\n", 0, len(piece) - len(piece.lstrip()))
                piece = piece.lstrip()
            data = piece.encode()
            parser.Parse(data, False)
            fed += len(data)
            parsed = max(parsed, parser.CurrentByteIndex)  # which is -1 where it still does
            check_length(fed - parsed, "a tag or a comment")
        parser.Parse(b"", True)
    except (expat.ExpatError, InputError) as error:
        is_ours = isinstance(error, InputError)
        problem = (
            error if is_ours else f"it cannot be parsed: {expat.ErrorString(parser.ErrorCode)}"
        )
        raise InputError(f"line {blank_lines + parser.CurrentLineNumber}: {problem}") from None


def _refuse_declaration(*_: object) -> NoReturn:
    raise InputError(
        "entities and attribute lists of a DOCTYPE are not read, since they can expand without "
        "bound; write their values out"
    )
