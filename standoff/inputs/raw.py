"""The bytes of a file or a pipe, unpacked if they are gzipped."""

import io
import stat
import weakref
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from standoff.inputs import limits
from standoff.problems import StandoffError, blaming

CHUNK = 64 * 1024
_GZIP_MARK = b"\x1f\x8b"


def is_pipe(path: Path) -> bool:
    try:
        return stat.S_ISFIFO(path.stat().st_mode)
    except (OSError, ValueError):
        return False


class Replayable:
    """A stream that can be read from its start again and again, while it is still arriving."""

    def __init__(self, stream: IO[bytes]) -> None:
        import tempfile

        self._stream: Any = stream
        self._copy = tempfile.SpooledTemporaryFile(limits.MIB)  # noqa: SIM115 - closed when we are
        weakref.finalize(self, self._copy.close)

    def open(self) -> IO[bytes]:
        return _Replay(self)  # type: ignore[return-value]

    def read(self, position: int, size: int) -> bytes:
        self._copy.seek(position)
        if data := self._copy.read(size):
            return data
        arrived: bytes = self._stream.read1(size)
        # The format is told from the first chunk, so that has to be a whole line at least.
        if not position and arrived and not arrived.endswith(b"\n"):
            arrived += self._stream.readline(size - len(arrived))
        self._copy.write(arrived)
        return arrived


class _Replay(io.BufferedIOBase):
    def __init__(self, source: Replayable) -> None:
        self._source = source
        self._position = 0

    def read(self, size: int | None = CHUNK) -> bytes:
        data = self._source.read(self._position, size or CHUNK)
        self._position += len(data)
        return data


def chunks(opener: Callable[[], IO[bytes]], name: str) -> Iterator[bytes]:
    with blaming(name), opener() as file:
        data = file.read(CHUNK)
        if data.startswith(_GZIP_MARK):
            yield from _unpacked(data, file)
            return
        while data:
            yield data
            data = file.read(CHUNK)


def _unpacked(data: bytes, file: IO[bytes]) -> Iterator[bytes]:
    packed, unpacked = len(data), 0
    while data.startswith(_GZIP_MARK[:1]):  # a file may be several members, one after another
        member = zlib.decompressobj(wbits=31)
        while not member.eof:
            try:
                chunk = member.decompress(data, CHUNK)
            except zlib.error as error:
                raise StandoffError(f"is a damaged gzip file ({error})") from error
            unpacked += len(chunk)
            if unpacked > max(limits.GZIP_FREE, limits.GZIP_RATIO * packed):
                raise StandoffError(
                    f"unpacks to more than {limits.GZIP_RATIO} times its size, which is the limit;"
                    " if it is genuine, unpack it first"
                )
            if chunk:
                yield chunk
            data = member.unused_data if member.eof else member.unconsumed_tail
            if not data:
                data = file.read(CHUNK)
                packed += len(data)
                if not (data or chunk or member.eof):
                    raise StandoffError("is a gzip file that is cut short")
