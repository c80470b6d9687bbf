"""The streamed reading of a reply agrees with reading it as any table, whatever its rows."""

import io
from unittest.mock import patch

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.ingest.discover.recognize import parse_file
from analysis.ingest.formats import raw_file
from analysis.ingest.formats.oasis import csv as oasis
from analysis.ingest.formats.observations import Context
from analysis.ingest.hourly.ghg import EDAM_START
from analysis.params.ingest import IngestParams
from analysis.periods import PACIFIC
from analysis.sieve import lines, runs
from tests.ingest.made import JUNE, NP15, PRICES, SP15, prices, zipped

#: Each turns a row into the text that takes its place.
EDITS = {
    "deleted": lambda row: "",
    "repeated": lambda row: row * 2,
    "cut in its time": lambda row: row[:20] + "\n",
    "cut at its value": lambda row: row.removesuffix(",1\n") + "\n",
    "without a value": lambda row: row.rsplit(",", 2)[0] + ",,1\n",
    "not a number": lambda row: row.rsplit(",", 2)[0] + ",NaN,1\n",
    "of another value": lambda row: row.rsplit(",", 2)[0] + ",7.25,1\n",
    "of another market": lambda row: row.replace(",RTM,", ",HASP,"),
    "synthetic": lambda row: row.removesuffix("1\n") + "SYNTHETIC\n",
    "under a blank line": lambda row: "\n" + row,
    "under a header": lambda row: PRICES + row,
    "under another header": lambda row: PRICES.replace("OPR_DT,NODE", "NODE,OPR_DT") + row,
    "under a header that ends otherwise": lambda row: PRICES.replace("MW,GROUP", "GROUP,MW") + row,
}


@st.composite
def replies(draw, shuffled=True):
    start = draw(st.sampled_from([JUNE, EDAM_START]))
    kinds = {"MCE": [30, 31.5, -2, 33], "MGHG": [0] * 4, "MCC": [1, 2, 3, 4], "LMP": [9, 8, 7, 6]}
    text = "".join(
        prices(values, start, node, kind, "RTM")
        for node in (NP15, SP15, "OTHER_7_N001")
        for kind, values in kinds.items()
    )
    rows = text.splitlines(keepends=True)
    # The first rows are those that the streamed reading prefers.
    places = st.integers(0, 3) | st.integers(0, len(rows) - 1)
    edits = draw(st.dictionaries(places, st.sampled_from(list(EDITS)), max_size=3))
    # A stated limit: a row that is repeated hides from the sieve that another is missing.
    assume(shuffled or not {"deleted", "repeated"} <= set(edits.values()))
    for row, edit in edits.items():
        rows[row] = EDITS[edit](rows[row])
    text = PRICES + "".join(draw(st.permutations(rows)) if shuffled else rows)
    return text[: len(text) - draw(st.just(0) | st.integers(0, 120))].encode()


def outcome(content, context):
    file = raw_file.Document("reply", len(content), lambda: io.BytesIO(content))
    try:
        (parsed,) = parse_file(file, context)
    except InputError:
        return "refused"
    return parsed.source, parsed.cautions, parsed.rows.sort("series", "start", "value").rows()


@settings(max_examples=60)
@given(replies(), st.sampled_from([{}, {"price_basis": "node", "price_node": "SP15"}]))
def test_streaming_agrees_with_the_table_reader_on_shuffled_edited_and_cut_replies(reply, params):
    context = Context(IngestParams(**params), PACIFIC)
    with patch.object(oasis, "_streamed", oasis._tabled):
        plain = outcome(reply, context)
    assert outcome(zipped({"reply.csv": reply}), context) == plain
    with patch.object(lines, "PIECE_BYTES", 700), patch.object(raw_file, "BLOCK_BYTES", 1500):
        assert outcome(reply, context) == plain


@settings(max_examples=150)
@given(replies(shuffled=False), st.sampled_from([400, 10_000]), st.sampled_from([100, 600]))
def test_sifting_changes_no_reply_that_can_be_read(reply, piece_bytes, reach_bytes):
    context = Context(IngestParams(), PACIFIC)
    with patch.object(oasis, "_streamed", oasis._tabled):
        plain = outcome(reply, context)
    assume(plain != "refused")
    with (
        patch.multiple(runs, MIN_BYTES=0, REACH_BYTES=reach_bytes),
        patch.object(lines, "PIECE_BYTES", piece_bytes),
    ):
        assert outcome(zipped({"reply.csv": reply}), context) == plain
