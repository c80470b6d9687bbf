"""Telling runs of one node and component apart by searching and counting.

A reply for three hubs has fifteen lines for each one that is used, and to split a line into cells
costs twice as much as to unzip it. Whatever is not plainly a run of no use is kept.
"""

from collections.abc import Iterator
from datetime import datetime

from stringzilla import Str

#: The node whose energy component is taken first.
FIRST_NODE = b"TH_NP15_GEN-APND"
#: Before this year, no GHG component means one of zero.
GHG_YEAR = b"2026"
#: A smaller file is as quick to parse whole.
MIN_BYTES = 200_000
#: Lines of a component that are nearer than this belong to one run.
REACH_BYTES = 16_000
_TIMES = [b"INTERVALSTARTTIME_GMT", b"INTERVALENDTIME_GMT"]
_NO_VALUE = (b",,", b"NaN", b"nan", b"NAN")


class Sieve:
    """For one document. It keeps every line unless the header is that of a report of prices."""

    def __init__(self, header: bytes):
        names = header.split(b",")
        value = next((name for name in (b"MW", b"VALUE", b"PRC") if name in names), b"VALUE")
        wanted = b"NODE", b"MARKET_RUN_ID", b"LMP_TYPE", value
        self._known = names[:2] == _TIMES and set(wanted) <= set(names)
        if self._known:
            self._node, self._market, self._component, self._value = map(names.index, wanted)
        self._width = len(names)
        #: The market, length, and first and last interval of each full run of ``FIRST_NODE``.
        self._priced: set[tuple[object, ...]] = set()

    def __call__(self, lines: memoryview) -> bytes:
        """Those of these whole lines that have to be read."""
        text = Str(lines)
        # A file that is cut short, or joined to another, is for the reader to judge.
        if not (self._known and text.endswith(b"\n")) or text.contains(_TIMES[0]):
            return bytes(lines)
        spans = [(a, b) for a, b in _runs(text, b",MCE,") if not self._repeats(text[a:b])]
        spans += [(a, b) for a, b in _runs(text, b",MGHG,") if not self._is_zero(text[a:b])]
        if len(_cells(text, last := _last_line(text))) != self._width:
            spans.append((last, len(text)))
        kept, done = [], 0
        for start, end in sorted(spans):
            if end > done:
                kept.append(lines[max(start, done) : end])
                done = end
        return b"".join(kept)

    def _repeats(self, run: Str) -> bool:
        """Whether it is the energy component of another node, over a span that already has one."""
        first = _cells(run, 0)
        length = self._length(run, first, self._node, self._market, self._component)
        if not length:
            return False
        last = _cells(run, _last_line(run))
        span = first[self._market], length, *first[:2], *last[:2]
        if first[self._node] != FIRST_NODE:
            return span in self._priced
        if length == _intervals(first, last) and not any(map(run.contains, _NO_VALUE)):
            self._priced.add(span)
        return False

    def _is_zero(self, run: Str) -> bool:
        """Whether it is a GHG component of zero, in a year when having none means the same."""
        first = _cells(run, 0)
        length, year = self._length(run, first, self._component, self._value), first[0][:4]
        one_year = length == 1 + run.count(b"\n" + year)
        return one_year and year < GHG_YEAR and first[self._value] == b"0"

    def _length(self, run: Str, first: list[bytes], *columns: int) -> int:
        """The number of lines if all have the first one's cells in these columns, and else 0."""
        shared = b",".join([b"", *first[min(columns) : max(columns) + 1], b""])
        length: int = run.count(b"\n")
        return length if len(first) == self._width and run.count(shared) == length else 0


def _runs(text: Str, word: bytes) -> Iterator[tuple[int, int]]:
    """Spans of whole lines, which between them hold every line with the word."""
    end = 0
    while (last := text.find(word, end)) >= 0:
        start = text.rfind(b"\n", 0, last) + 1
        while (later := text.rfind(word, last + 1, last + REACH_BYTES)) >= 0:
            last = later
        end = text.find(b"\n", last) + 1
        yield start, end


def _intervals(first: list[bytes], last: list[bytes]) -> float | None:
    """How many intervals there are from one line's to another's."""
    try:
        start, end, final = (datetime.fromisoformat(t.decode()) for t in (*first[:2], *last[1:2]))
        return (final - start) / (end - start)
    except (ValueError, TypeError, ZeroDivisionError):
        return None


def _last_line(run: Str) -> int:
    return int(run.rfind(b"\n", 0, len(run) - 1)) + 1


def _cells(run: Str, start: int) -> list[bytes]:
    return bytes(run[start : run.find(b"\n", start)]).split(b",")
