"""Shows that a part of an output is as we wrote it, where its folder has no record.

A plain conversion should leave nothing but its output. So the digits of the file's time below the
millisecond are set to a checksum of its content and of its output's name. An edit breaks that seal.
So does a copy, or a file system with coarse times, and then the file is just kept.
"""

import os
import zlib
from contextlib import suppress
from pathlib import Path

_MILLISECOND = 1_000_000  # in nanoseconds


def seal(file: Path, output: str) -> None:
    with suppress(OSError):
        next_millisecond = (file.stat().st_mtime_ns // _MILLISECOND + 1) * _MILLISECOND
        time = next_millisecond + _checksum(file, output)
        os.utime(file, ns=(time, time))


def is_sealed(file: Path, output: str) -> bool:
    try:
        digits = file.stat().st_mtime_ns % _MILLISECOND
        return not file.is_symlink() and digits == _checksum(file, output)
    except OSError:
        return False


def _checksum(file: Path, output: str) -> int:
    """Never 0, which is what a coarse time has there."""
    checksum = zlib.crc32(os.fsencode(output))
    with file.open("rb") as opened:
        while chunk := opened.read(2**20):
            checksum = zlib.crc32(chunk, checksum)
    return checksum % (_MILLISECOND - 1) + 1
