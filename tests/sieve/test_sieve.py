"""What the sieve leaves out, what it must not, and the process that runs it ahead."""

import io
import json
import time
import zipfile
from datetime import timedelta
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.ingest.formats import raw_file
from analysis.ingest.formats.prices import CAISO_NODES
from analysis.ingest.hourly.ghg import EDAM_START
from analysis.sieve import ahead, lines, runs
from analysis.sieve.__main__ import sift_zip
from tests.ingest.made import JUNE, NP15, PRICES, RTM, SP15, held, hourly, prices, put, read, zipped

NAME = "20210601_20210603_PRC_INTVL_LMP_RTM_v3.zip"
#: Five-minute prices whose hourly means are 0 to 23.
ENERGY = [hour + step - 5.5 for hour in range(24) for step in range(12)]
MEANS = hourly([*range(24)] * 2)


def run(values, node=NP15, kind="MCE", start=JUNE, market="RTM"):
    return prices(values, start, node, kind, market)


def day(start=JUNE, first=ENERGY, other=ENERGY, ghg=(0,) * 288):
    """A day as OASIS orders it, with a number of its own at the end of each run's lines."""
    texts = [
        run(values, node, kind, start)
        for node, energy in ((NP15, first), (SP15, other))
        for kind, values in {"MCC": [1] * 288, "MCE": energy, "MGHG": ghg, "LMP": [9] * 288}.items()
    ]
    return "".join(text.replace(",1\n", f",{n}\n") for n, text in enumerate(texts, 1))


def two_days(**first_day):
    return PRICES + day(**first_day) + day(JUNE + timedelta(days=1))


def kinds(text):
    kept = runs.Sieve(PRICES.encode())(memoryview(text.encode())).decode()
    return sorted({tuple(line.split(",")[3:6]) for line in kept.splitlines()})


def test_its_constants_are_the_readers():
    assert runs.FIRST_NODE.decode() == CAISO_NODES[0]
    assert int(runs.GHG_YEAR) == EDAM_START.year


def test_only_the_first_hubs_energy_component_is_left_of_a_plain_day():
    assert kinds(day()) == [(NP15, "RTM", "MCE")]


@pytest.mark.parametrize("hole", [None, "", "NaN"])
def test_another_hub_fills_what_the_first_lacks(tmp_path, hole):
    first = [*ENERGY[:12], hole, *ENERGY[13:]]
    # With a hole of its own elsewhere, the other hub has as many rows, and the same first and last.
    other = [*ENERGY[:30], None if hole is None else ENERGY[30], *ENERGY[31:]]
    found = read(tmp_path, {NAME: zipped({"a.csv": two_days(first=first, other=other)})})
    assert held(found, RTM) == MEANS


def test_a_run_of_another_market_is_not_taken_for_a_repeat():
    filler = run([1] * 288, kind="MCC")
    text = run([5] * 24, market="DAM") + filler + run([6] * 24, SP15, market="RUC")
    assert kinds(text) == [(NP15, "DAM", "MCE"), (SP15, "RUC", "MCE")]


def test_a_zero_ghg_component_is_kept_from_2026():
    assert (NP15, "RTM", "MGHG") in kinds(day(EDAM_START))


def test_one_early_ghg_value_is_averaged_with_the_zeros_that_were_left_out(tmp_path):
    ghg = [0] * 288
    ghg[0] = 24
    rows = day(ghg=ghg).splitlines(keepends=True)
    # In another run, and another block, than the rest of its hour.
    rows.append(rows.pop(next(n for n, row in enumerate(rows) if ",MGHG,24," in row)))
    text = PRICES + day(JUNE + timedelta(days=1)) + "".join(rows)
    with patch.object(lines, "PIECE_BYTES", 30_000), patch.object(raw_file, "BLOCK_BYTES", 1):
        found = read(tmp_path, {"a.csv": text})
    assert held(found, RTM) == MEANS | {JUNE: 24 / 12}


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:-30],
        lambda text: text[:-30] + "\n",
        lambda text: text.replace(",MCE,0.5,2\n", ",MCE,0.\n", 1),
        lambda text: text + PRICES.replace("MW,GROUP", "GROUP,MW") + day(EDAM_START),
        lambda text: text + day(EDAM_START).replace(",", ";"),
    ],
    ids=["last row", "last row, ended", "a row in use", "another header", "another separator"],
)
def test_a_large_file_that_is_cut_or_joined_is_refused(tmp_path, damage):
    with pytest.raises(InputError, match=r"a\.csv"):
        read(tmp_path, {NAME: zipped({"a.csv": damage(two_days())})})


def test_no_changed_byte_in_a_member_gives_other_prices(tmp_path):
    sound = zipped({"a.csv": two_days()})
    # Past the start of the member, which is read another way.
    for place in range(len(sound) * 3 // 4, len(sound) - 100, len(sound) // 40):
        content = bytearray(sound)
        content[place] ^= 0x55
        with pytest.raises(InputError, match="Get it again"):
            read(tmp_path, {NAME: bytes(content)})


def test_a_member_is_not_inflated_far_past_its_stated_size():
    stream = io.BytesIO(zipped({"a.csv": "1,2\n" * 5_000_000}))
    packed = lines.as_gzip(stream, zipfile.ZipFile(stream).infolist()[0])
    parts = lines.inflated(packed, 1000)
    assert bytes(next(parts)) == b"1,2\n"
    with pytest.raises(zipfile.BadZipFile, match="larger than it says"):
        next(parts)


@given(st.text("a,12\n", max_size=400), st.integers(1, 60))
def test_pieces_are_whole_lines_that_add_up_to_the_file(text, piece_bytes):
    with patch.object(lines, "PIECE_BYTES", piece_bytes):
        parts = [bytes(part) for part in lines.pieces(io.BytesIO(text.encode()))]
    assert b"".join(parts) == text.encode()
    assert parts[:1] == text.encode().splitlines(keepends=True)[:1]
    assert all(part.endswith(b"\n") for part in parts[:-1])


def test_the_reader_takes_what_the_second_process_has_sifted(tmp_path):
    put(tmp_path, {NAME: zipped({"a.csv": two_days()})})
    with patch.object(ahead, "LEAST_BYTES", 0), ahead.sifting_ahead([tmp_path]):
        (folder,) = ahead._FOLDERS
        deadline = time.monotonic() + 60
        while all(path.suffix for path in folder.iterdir()) and time.monotonic() < deadline:
            time.sleep(0.02)
        with patch.object(runs, "Sieve", None):
            assert held(read(tmp_path, {}), RTM) == MEANS
    assert not folder.exists()


def test_a_zip_that_changed_after_it_was_sifted_is_read_anew(tmp_path):
    raw, folder = put(tmp_path / "raw", {NAME: zipped({"a.csv": two_days()})}), tmp_path
    sift_zip(raw / NAME, folder)
    changed = zipped({"a.csv": two_days(first=[7] * 288)})
    with patch.object(ahead, "_FOLDERS", [folder]):
        assert held(read(raw, {NAME: changed}), RTM) == MEANS | hourly([7] * 24)


def test_a_second_process_that_cannot_start_costs_only_time(tmp_path):
    put(tmp_path, {NAME: zipped({"a.csv": two_days()})})
    with (
        patch.object(ahead, "LEAST_BYTES", 0),
        patch("sys.executable", str(tmp_path / "absent")),
        ahead.sifting_ahead([tmp_path]),
    ):
        assert held(read(tmp_path, {}), RTM) == MEANS


def test_it_is_given_only_price_zips_and_not_started_for_a_few(tmp_path):
    put(tmp_path, {NAME: zipped({"a.csv": PRICES}), "SLD_FCST.zip": zipped({"a.csv": ""})})
    with ahead.sifting_ahead([tmp_path]):
        assert not ahead._FOLDERS
    with patch.object(ahead, "LEAST_BYTES", 0), ahead.sifting_ahead([tmp_path]):
        assert json.loads((ahead._FOLDERS[0] / ahead.TASKS).read_text()) == [str(tmp_path / NAME)]
