"""Shows that a part of an output is as we wrote it, where its folder has no record.

A plain conversion should leave nothing but its output. So the digits of the file's time below the
millisecond are set to a checksum of its content. An edit breaks that seal. So does a copy, or a
file system with coarse times, and then the file is just kept.
"""

import os
import zlib
from contextlib import suppress
from pathlib import Path

_MILLISECOND = 1_000_000  # in nanoseconds


def seal(file: Path) -> None:
    with suppress(OSError):
        next_millisecond = (file.stat().st_mtime_ns // _MILLISECOND + 1) * _MILLISECOND
        time = next_millisecond + _checksum(file)
        os.utime(file, ns=(time, time))


def is_sealed(file: Path) -> bool:
    try:
        return not file.is_symlink() and file.stat().st_mtime_ns % _MILLISECOND == _checksum(file)
    except OSError:
        return False


def _checksum(file: Path) -> int:
    """Never 0, which is what a coarse time has there."""
    checksum = 0
    with file.open("rb") as opened:
        while chunk := opened.read(2**20):
            checksum = zlib.crc32(chunk, checksum)
    return checksum % (_MILLISECOND - 1) + 1
