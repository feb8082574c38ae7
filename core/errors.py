"""The two errors that the library raises for bad input."""


class TopologyError(ValueError):
    """The faces do not form the kind of surface that the call needs."""


class FormatError(ValueError):
    """The bytes are truncated, altered, foreign, newer than this reader, or over a limit."""
