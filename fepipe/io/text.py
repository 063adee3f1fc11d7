"""Reading text files in any common encoding, plain or in a gzip or zip archive."""

import codecs
import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, cast

from fepipe.errors import InputError, located

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE = 65536
_CODE_PAGES = ["cp1252", "cp949", "cp932", "gb18030", "cp950", "cp1250", "cp1251", "cp1253"]

# A table has too few words for statistics, so the two likeliest code pages are first tried by
# what they would spell: common Hangul, Greek and unit signs; or Latin words with a few accents.
_KOREAN = re.compile(r"[\x00-\x7f가-힣Α-ω°±×·²³‰℃√∼～\u3000\u3380-\u33df]*")
_WESTERN = re.compile(r"[\x00-\x7f\xa0À-ÿŠšŽžŒœ°º±·²³µ‰€£§©®½¼¾–—‘’“”„…«»]*")

MEGABYTE = 2**20
_DEEPEST_PACKING = 3
_MOST_BLANK_LINES = 2_000_000
_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_UNPACKING_FAULTS = (EOFError, zlib.error, zipfile.BadZipFile, gzip.BadGzipFile)


def _try_decode(raw: bytes, encoding: str) -> str | None:
    """The text, or None if the bytes are not valid in this encoding."""
    try:
        return codecs.getincrementaldecoder(encoding)().decode(raw)
    except UnicodeDecodeError:
        return None


def _unmarked_utf16(raw: bytes) -> str | None:
    """The UTF-16 encoding of text that has no byte-order mark, or None if it is not UTF-16.

    Digits and Latin letters leave every second byte zero.
    """
    even, odd = raw[0:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) > max(len(raw[:2000]) / 4, 10 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(raw: bytes) -> str:
    """The likeliest legacy encoding of bytes that are not valid UTF-8."""
    lines = [line for line in raw.splitlines() if not line.isascii()]
    sample = b"\n".join(lines)[:_SAMPLE]
    korean, western = _try_decode(sample, "euc_kr"), _try_decode(sample, "cp1252")
    if korean is not None and _KOREAN.fullmatch(korean):
        return "cp949"
    as_unicode = sample.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_unicode)) >= 2 * as_unicode.count("\ufffd"):
        return "utf-8"  # with a stray byte, whose line the decoder will name
    if western and _WESTERN.fullmatch(western) and not re.search(r"[^\x00-\x7f]{4}", western):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    if best is not None:
        return best.encoding
    for encoding in ("cp949", "cp1252"):
        if _try_decode(sample, encoding) is not None:
            return encoding
    raise InputError("is not text in a known encoding: save it as UTF-8")


def _detect_encoding(raw: bytes) -> str:
    """The encoding that a byte-order mark states, else Unicode if it fits, else a code page."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    if wide := _unmarked_utf16(raw):
        return wide
    if b"\0" in raw.rstrip(b"\0"):
        raise InputError("is not a text file")
    return "utf-8" if _try_decode(raw, "utf-8") is not None else _code_page(raw)


@dataclass(frozen=True)
class TextBlock:
    """Whole lines of a file, each ending in a line feed."""

    text: str
    first_line: int
    guessed_encoding: str = ""
    """The code page, where the file does not say which it is in."""


def first_bytes(stream: IO[bytes], count: int = 8) -> bytes:
    """The first bytes of a stream, which is then rewound."""
    start = stream.read(count)
    stream.seek(0)
    return start


def _only_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    """The one file of an archive, not counting hidden files."""
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]
    if len(members) != 1:
        names = ", ".join(member.filename for member in members[:5])
        raise InputError(f"the archive holds {len(members)} files ({names}): unpack the one meant")
    if members[0].flag_bits & 1:
        raise InputError("the archive is protected by a password: unpack it first")
    return members[0]


def _unpacked(stream: IO[bytes], stack: ExitStack) -> IO[bytes]:
    """The stream inside any layers of gzip and zip. `stack` closes them."""
    for _ in range(_DEEPEST_PACKING + 1):
        start = first_bytes(stream)
        if start.startswith(_GZIP):
            stream = cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=stream, mode="rb")))
        elif start.startswith(_ZIP):
            archive = stack.enter_context(zipfile.ZipFile(stream))
            if _WORKBOOK_PARTS & set(archive.namelist()):
                stream.seek(0)
                return stream
            stream = stack.enter_context(archive.open(_only_member(archive)))
        else:
            return stream
    raise InputError(f"is packed more than {_DEEPEST_PACKING} times over: unpack it first")


@contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """The content of a file, or of the one file in a gzip or zip archive. Workbooks stay packed.

    Its messages leave the path out: call it inside `located(path)`.
    """
    if not path.is_file():
        raise InputError("is not a file" if path.exists() else "there is no such file")
    try:
        with ExitStack() as stack:
            yield _unpacked(stack.enter_context(path.open("rb")), stack)
    except (*_UNPACKING_FAULTS, NotImplementedError) as error:
        raise InputError(f"cannot be unpacked, it may be damaged or cut short: {error}") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def _decoder(encoding: str) -> codecs.IncrementalDecoder:
    try:
        b"\0\0\0\0".decode(encoding, "ignore")
    except (LookupError, ValueError):
        raise InputError(
            f"'{encoding}' is not an encoding such as utf-8, cp949 or cp1252"
        ) from None
    return codecs.getincrementaldecoder(encoding)()


def _decode_in_pieces(
    stream: IO[bytes], encoding: str | None, size: int
) -> Iterator[tuple[str, str]]:
    """Each piece of the stream as text, with the code page if that had to be guessed.

    The guess waits for the first byte that is not ASCII.
    """
    decoder = _decoder(encoding) if encoding else None
    guessed, lines = "", 1
    while True:
        raw = stream.read(size)
        if decoder is None and (not raw.isascii() or b"\0" in raw):
            raw += stream.read(4096)
            encoding = _detect_encoding(raw)
            guessed = "" if encoding.startswith("utf") else encoding
            decoder = _decoder(encoding)
        try:
            text = decoder.decode(raw, final=not raw) if decoder else raw.decode("ascii")
        except UnicodeError as error:
            lines += raw.count(b"\n", 0, getattr(error, "start", 0))
            raise InputError(f"line {lines} is not {encoding} text: save it as UTF-8") from None
        if not raw:
            return
        lines += text.count("\n")
        yield text, guessed


def _tidied(text: str) -> str:
    """The text with line feeds as line ends, and no byte-order or end-of-file marks."""
    if "\r" in text:
        text = re.sub(r"\r\r?\n?", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n")
    if "\0" in text:
        raise InputError("is not a text file")
    return text.replace("\r", "\n").replace("\ufeff", "").replace("\x1a", "")


def text_blocks(
    path: Path, encoding: str | None = None, size: int = MEGABYTE, longest_line: int = MEGABYTE
) -> Iterator[TextBlock]:
    """A file of any length, about `size` bytes at a time. Call it inside `located(path)`."""
    line, blanks, rest, guessed = 1, 0, "", ""
    with open_bytes(path) as stream:
        for piece, guessed in _decode_in_pieces(stream, encoding, size):
            text = rest + piece
            end = max(text.rfind("\n"), text.rfind("\r", 0, -2)) + 1
            while end and text[end - 1] == "\r" and text[end] in "\r\n":
                end -= 1
            text, rest = _tidied(text[:end]), text[end:]
            if text:
                count = text.count("\n")
                # A line that is not empty has two characters or more.
                blanks += count if text.isspace() else max(2 * count - len(text), 0)
                if blanks > _MOST_BLANK_LINES:
                    raise InputError(f"is over the limit of {_MOST_BLANK_LINES:,} blank lines")
                yield TextBlock(text, line, guessed)
                line += count
            if len(rest) > longest_line:
                _tidied(rest)
                raise InputError(f"line {line} is over the limit of {longest_line:,} characters")
    if rest := _tidied(rest.rstrip("\0")):
        yield TextBlock(rest.removesuffix("\n") + "\n", line, guessed)


def read_text(path: Path, limit: int = 16 * MEGABYTE, encoding: str | None = None) -> str:
    """A whole file of at most `limit` characters, with line feeds. Messages name the path."""
    pieces, length = [], 0
    with located(path):
        for block in text_blocks(path, encoding, longest_line=limit):
            pieces.append(block.text)
            length += len(block.text)
            if length > limit:
                raise InputError(f"is over the limit of {limit / MEGABYTE:g} MB")
    return "".join(pieces)
