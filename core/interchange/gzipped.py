"""Unpack a gzipped OBJ, PLY or STL file, within limits that a small file cannot abuse."""

import gzip
import io
import zlib

from .plain_text import is_text

# Scans and props expand up to 9 times, and a flat grid in ASCII STL 35 times.
_LARGEST_RATIO = 100
_ALWAYS_ALLOWED = 8_000_000
_NEVER_EXCEEDED = 2_000_000_000
_BLOCK_BYTES = 1 << 16


def unzip(packed: bytes, suffix: str) -> bytes:
    """`suffix` is that of the file inside. Raises ValueError, which names the cause."""
    limit = max(_ALWAYS_ALLOWED, _LARGEST_RATIO * len(packed))
    result = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as stream:
            block = stream.read(_BLOCK_BYTES)
            holds_text = is_text(block, suffix)
            while block:
                # In text, one blank means as much as a block of them.
                if holds_text and block.isspace():
                    block = b"\n" if b"\n" in block or b"\r" in block else b" "
                result.write(block)
                if result.tell() > limit or stream.tell() > _NEVER_EXCEEDED:
                    raise ValueError(
                        f"it expands to more than {min(limit, _NEVER_EXCEEDED) // 10**6:,} MB, the "
                        "limit for a .gz file of its size. If you trust it, unpack it first"
                    )
                block = stream.read(_BLOCK_BYTES)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError("it is not a whole gzip file. Fetch or pack it again") from error
    return result.getvalue()
