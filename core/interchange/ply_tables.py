"""The body of a PLY file, in ASCII or either byte order, as a column for each property."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from ..arrays import Array, owners_of, places_in
from .losses import Losses
from .ply_header import (
    BYTE_ORDERS,
    TYPES,
    Column,
    Element,
    Ply,
    Property,
    header_text,
    parse_header,
)
from .ply_text import TextBody

_END_OF_HEADER = re.compile(rb"(?<=[\r\n])[ \t]*end_header[ \t]*(?:\r?\n|\r)")
_CUT_SHORT = "it ends before all that its header lists. Fetch or export it again"


def parse_ply(data: bytes, losses: Losses) -> Ply:
    """From ASCII, floats come as float64 whatever their type, so that no digit is lost yet."""
    end = _END_OF_HEADER.search(data)
    if not end:
        raise ValueError('it has no line "end_header". Check that it is a whole .ply file')
    try:
        text = data[: end.start()].decode("utf-8-sig")
    except UnicodeDecodeError:
        text = data[: end.start()].decode("cp1252", "replace")
    ply = parse_header(text.replace("\0", "").replace("\r\n", "\n").replace("\r", "\n"))
    order = BYTE_ORDERS[ply.format]
    body = _Binary(data[end.end() :], order) if order else TextBody(data[end.end() :])
    elements = [each for each in ply.elements if each.properties]
    if isinstance(body, TextBody) and sum(e.count for e in elements) == len(body.line_bounds) - 1:
        _read_by_line(elements, body, losses)
    else:
        _read_in_sequence(elements, body, losses)
    return ply


class _Binary:
    """A binary body. A position in it is an offset in bytes."""

    def __init__(self, data: bytes | bytearray, order: str) -> None:
        self._data, self._order, self.size = data, order, len(data)

    @staticmethod
    def width(kind: str) -> int:
        return np.dtype(TYPES[kind]).itemsize

    def length_reader(self, kind: str) -> Callable[[int], float]:
        return self._at_every_byte(kind).item

    def values(self, positions: Array, kind: str) -> Array:
        return self._at_every_byte(kind)[positions].astype(TYPES[kind])

    def put(self, positions: Array, values: Array, kind: str) -> None:
        self._at_every_byte(kind)[positions] = values

    def _at_every_byte(self, kind: str) -> Array:
        """A view whose item `i` is the value that starts at byte `i`."""
        count = max(self.size - self.width(kind) + 1, 0)
        return np.ndarray(count, self._order + TYPES[kind], self._data, strides=(1,))

    def rest(self, position: int) -> str:
        """How much is left unread, for a warning; "" if nothing is."""
        return f"{self.size - position:,} bytes" if self._data[position:].strip(b"\r\n\0 ") else ""


def _read_in_sequence(elements: list[Element], body: _Binary | TextBody, losses: Losses) -> None:
    """Each value follows the one before it, whatever the line ends of a text."""
    position, row_starts = 0, []
    for element in elements:
        if element.count > body.size - position:
            raise ValueError(_CUT_SHORT)
        with _errors_of(element):
            table = _list_lengths(element, body, position)
            widths = _row_widths(element, table, body.width)
            row_starts.append(position + np.cumsum(widths) - widths)
            position += int(widths.sum())
            if position > body.size:
                raise IndexError
            _fill_columns(element, body, table, row_starts[-1], losses)
    if rest := body.rest(position):
        losses.geometry.append(
            f"Not stored: {rest} after the last element. Check the counts in its header."
        )
    elif isinstance(body, TextBody):
        # Rows may be wrapped, or share lines. Anything else suggests that values have slipped.
        bounds = np.concatenate([*row_starts, [position]])
        if len(np.union1d(bounds, body.line_bounds)) > max(len(bounds), len(body.line_bounds)):
            losses.geometry.append(
                "Its lines do not match the rows that its header lists, so it may be cut short or "
                "misread. Check the mesh."
            )


def _read_by_line(elements: list[Element], body: TextBody, losses: Losses) -> None:
    """Each line is a row. It may have further values, or end before its last lists."""
    line = 0
    for element in elements:
        bounds = body.line_bounds[line : line + element.count + 1]
        line += element.count
        with _errors_of(element):
            table = body.list_lengths(element, bounds, losses)
            _fill_columns(element, body, table, bounds[:-1], losses)


@contextmanager
def _errors_of(element: Element) -> Iterator[None]:
    try:
        yield
    except IndexError as error:
        raise ValueError(_CUT_SHORT) from error
    except (ValueError, OverflowError) as error:
        raise ValueError(
            f'in its element "{element.name}", {str(error)[:100]}. Correct that, or its header'
        ) from error


def _fill_columns(
    element: Element,
    body: _Binary | TextBody,
    table: list[Array | None],
    positions: Array,
    losses: Losses,
) -> None:
    """`positions` are where the rows begin, and `table` is as from `_list_lengths`."""
    declared, element.properties = element.properties, []
    for each, lengths in zip(declared, table, strict=True):
        places, positions = _value_positions(each, lengths, positions, body.width)
        if each.name in element.columns:
            losses.not_stored(f"the second {element.name} property named {{}}", [each.name])
        else:
            element.columns[each.name] = Column(body.values(places, each.type), lengths)
            element.properties.append(each)


def _list_lengths(element: Element, body: _Binary | TextBody, start: int) -> list[Array | None]:
    """For each property: the length of its list in each row, or None for a single value."""
    lists = [each for each in element.properties if each.length_type]

    def by_property(table: Array) -> list[Array | None]:
        columns = iter(table.T)
        return [next(columns) if each.length_type else None for each in element.properties]

    if not lists or not element.count:
        return by_property(np.zeros((element.count, len(lists)), np.int64))
    # Mostly all rows are as long as the first, which can be checked without a loop.
    first, places, end = _walk(element, body, start, 1)
    if start + (end - start) * element.count <= body.size:
        rows = (end - start) * np.arange(element.count)
        # If that guess is wrong, a word may be a float, so text is parsed as floats here.
        kinds = ["double" if isinstance(body, TextBody) else each.length_type for each in lists]
        guesses = zip(places, kinds, first, strict=True)
        if all((body.values(rows + place, kind) == n).all() for place, kind, n in guesses):
            return by_property(np.tile(first, (element.count, 1)))
    lengths = _walk(element, body, start, element.count)[0]
    return by_property(np.reshape(lengths, (element.count, len(lists))))


def _walk(
    element: Element, body: _Binary | TextBody, position: int, rows: int
) -> tuple[list[int], list[int], int]:
    """Row by row: the length of each list, where that length stands, and where the rows end."""
    steps, gap = [], 0
    for _, kind, length_type in element.properties:
        if length_type:
            read = body.length_reader(length_type)
            steps.append((gap, read, body.width(length_type), body.width(kind)))
        gap = 0 if length_type else gap + body.width(kind)
    lengths, places = [], []
    for _ in range(rows):
        for before, read, head, item in steps:
            position += before
            length = read(position)
            if length < 0 or length % 1:
                raise ValueError(f"{length:g} is not the length of a list")
            lengths.append(int(length))
            places.append(position)
            position += head + item * int(length)
        position += gap
    if position > body.size:
        raise IndexError
    return lengths, places, position


def _row_widths(element: Element, table: list[Array | None], width: Callable[[str], int]) -> Array:
    widths = np.zeros(element.count, np.int64)
    for (_, kind, length_type), lengths in zip(element.properties, table, strict=True):
        widths += width(kind) if lengths is None else width(length_type) + width(kind) * lengths
    return widths


def _value_positions(
    each: Property, lengths: Array | None, starts: Array, width: Callable[[str], int]
) -> tuple[Array, Array]:
    """Given where a property starts in each row: where its values are, and where it ends."""
    if lengths is None:
        return starts, starts + width(each.type)
    starts = starts + width(each.length_type)
    places = starts[owners_of(lengths)] + places_in(lengths).astype(np.int64) * width(each.type)
    return places, starts + lengths.astype(np.int64) * width(each.type)


def ply_bytes(ply: Ply) -> bytes:
    """A binary little-endian file."""
    parts = [bytearray(f"{header_text(ply)}\nend_header\n".encode())]
    for element in ply.elements:
        columns = [element.columns[each.name] for each in element.properties]
        widths = _row_widths(element, [column.lengths for column in columns], _Binary.width)
        parts.append(bytearray(int(widths.sum())))
        body, positions = _Binary(parts[-1], "<"), np.cumsum(widths) - widths
        for each, (values, lengths) in zip(element.properties, columns, strict=True):
            if lengths is not None:
                body.put(positions, lengths, each.length_type)
            places, positions = _value_positions(each, lengths, positions, body.width)
            body.put(places, values, each.type)
    return b"".join(parts)
