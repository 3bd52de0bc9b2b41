import datetime as dt
import io
import json
from math import nan

import openpyxl
import pytest
from numpy.testing import assert_allclose
from pydantic import ValidationError

from solvers.logs.reading import LogOptions, read_log, reading_cost, size
from solvers.model.errors import TooLarge, UnreadableLog

CLEAN = """arrival,start,end,note
2024-03-14 23:58:00,2024-03-14 23:58:00,2024-03-14 23:59:30.5,café
2024-03-14 23:59:00,2024-03-14 23:59:31,2024-03-15 00:02:43,
2024-03-15 00:01:00,2024-03-15 00:02:43,2024-03-15 00:03:00,
"""
HEADER, *ROWS = CLEAN.splitlines()
TIMES = [[86280, 86340, 86460], [86280, 86371, 86563], [86370.5, 86563, 86580], [90.5, 192, 17]]
MOMENTS = [[dt.datetime.fromisoformat(cell) for cell in row.split(",")[:3]] for row in ROWS]


def read(file, **query):
    return read_log(LogOptions(file=file.encode() if isinstance(file, str) else file, **query))


def workbook(rows, stray=None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if stray:
        book.active[stray] = "x"
    book.save(file)
    return file.getvalue()


def epoch_record(moments):
    millis = [moment.replace(tzinfo=dt.UTC).timestamp() * 1000 for moment in moments]
    return json.dumps(dict(zip(["enqueuedAt", "startedAt", "finishedAt"], millis, strict=True)))


SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t").upper().replace("\n", "\r\n"),
    "out of order": "\n".join([HEADER, *ROWS[::-1]]),
    "American": CLEAN.replace("2024-03-14 23", "3/14/2024 23").replace("2024-03-15", "3/15/24"),
    "offsets": CLEAN.replace(":00,2", ":00+01:00,2"),
    "json lines": "\n".join(map(epoch_record, MOMENTS)),
    "date apart": "Date;Arrival;Start;Duration\n14.03.2024;23:58:00;23:58:00;0:01:30,5\n"
    "14.03.2024;11:59 PM;23:59:31;0:03:12\n15.03.2024;0:01:00;0:02:43;0:00:17",
    "workbook": workbook(
        [["Calls"], [], ["arrival", "end", "duration"]]
        + [[arrival, end, end - start] for arrival, start, end in MOMENTS]
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(form):
    log = read(SAVED[form])
    assert_allclose(log[:4], TIMES, rtol=0, atol=1e-6)
    assert log.origin == "2024-03-14T00:00:00"


def test_every_row_left_out_is_listed():
    log = read(f"Arrival times, March\n\n{CLEAN}\nsoon,,,\n{HEADER}\nTotal,,3,\n")
    assert_allclose(log[:4], TIMES)
    assert [skipped["line"] for skipped in log.skipped] == [1, 8, 9, 10]
    assert "'soon'" in log.skipped[1]["reason"]


def test_lines_of_a_workbook_are_its_row_numbers():
    log = read(workbook([[], [], [None, "service"], [None, 3], [None, "x"], [None, 4]]))
    assert [skipped["line"] for skipped in log.skipped] == [5]


def test_a_phone_log_with_placeholders_and_hang_ups():
    log = read(
        "date,ivr_entry,ivr_exit,q_start,q_exit,ser_start,ser_exit\n"
        "980131,9:00:00,9:00:10,0:00:00,0:00:00,0:00:00,0:00:00\n"
        "980131,23:50:00,23:50:10,23:50:10,23:51:10,0:00:00,0:00:00\n"
        "980131,23:58:00,23:58:10,23:58:10,0:00:00,0:00:00,0:01:00\n"
        "980131,23:59:55,0:00:05,0:00:00,0:00:00,0:00:04,0:00:34\n"
    )
    assert_allclose(log.arrivals, [85810, 86290, 86404])
    assert_allclose(log.ends, [85870, 86460, 86434])
    assert_allclose(log.services, [nan, 60, 30])
    assert [skipped["line"] for skipped in log.skipped] == [2]


@pytest.mark.parametrize(
    ("day", "start", "end"), [("2024-03-31", "01:55", "03:05"), ("2024-10-27", "02:55", "02:05")]
)
def test_a_clock_change_adds_no_time(day, start, end):
    log = read(f"date,start,end\n{day},{start},{end}", timezone="Europe/Berlin")
    assert_allclose(log.services, [600])


def test_a_month_is_no_length_of_time():
    assert [skipped["line"] for skipped in read("duration\nPT1M\nP1M\nPT2M").skipped] == [3]


@pytest.mark.parametrize(
    ("header", "served", "gave_up"),
    [
        ("status", "exchanged", "CallerHangup"),
        ("status", "dismissed", "missed"),
        ("status", "not abandoned", "abandoned"),
        ("abandoned", "no", "yes"),
        ("answered", "true", "false"),
        ("not answered", "no", "yes"),
        ("not_abandoned", "1", "0"),
    ],
)
def test_an_outcome_tells_who_gave_up(header, served, gave_up):
    log = read(f"arrival,duration,{header}\n1,3,{served}\n2,4,{gave_up}\n")
    assert_allclose(log.services, [3, nan])


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_rows_are_estimated_whatever_ends_a_line(ending):
    assert size.likely_rows(LogOptions(file=CLEAN.replace("\n", ending).encode())) == 4


def test_a_log_without_dates_passes_midnight():
    assert_allclose(read("arrival\n23:58\n23:59\n0:01").arrivals, TIMES[0])


@pytest.mark.parametrize(
    ("file", "seconds"),
    [
        ("service (min)\n1,5\n2", [90, 120]),
        ('id,service_ms\n1,"1,500.5"\n2,20', [1.5005, 0.02]),
        ("duration\n3 min 12 s\nPT1M\n250ms", [192, 60, 0.25]),
        ("duration\nPT1.5H\nPT2.5M\nP0.5D\nP1DT2H3M4.5S", [5400, 150, 43200, 93784.5]),
        ("duration\n250\N{MICRO SIGN}s\n1.5h", [0.00025, 5400]),
        ("Durée d'appel\n3\n1", [180, 60]),
        ("Durée (min) d\N{RIGHT SINGLE QUOTATION MARK}appel\n3\n1", [180, 60]),
        ("Agent's talk time\n3\n1", [180, 60]),
        ("service (m)\n3\n1", [180, 60]),
        ("service_d\n1\n2", [86400, 172800]),
        ("Duration (hrs)\n1:30\n0:45", [5400, 2700]),
    ],
)
def test_durations_alone(file, seconds):
    log = read(file, time_unit="min")
    assert_allclose(log.services * 60, seconds)
    assert log.arrivals is None


@pytest.mark.parametrize(
    ("file", "query", "arrival"),
    [
        ("arrival\n01/02/2024 9:00\n02/02/2024 9:00", {"date_order": "dmy"}, 118800),
        ("arrived,created\n1,2\n3,4", {"arrival": "Created"}, 4),
        ("5\n7", {"arrival": "1"}, 7),
    ],
)
def test_an_ambiguity_names_the_parameter_that_settles_it(file, query, arrival):
    with pytest.raises(UnreadableLog, match=f"{next(iter(query))}="):
        read(file)
    assert read(file, **query).arrivals[-1] == arrival


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("", "no rows"),
        ('arrival,note\n1,a\n2,"b\n3,c', "Line 3"),
        ("arrival\n1\nx\ny", "Line 3 has 'x'"),
        ('{"arrival": 1}\n{"arr', "Line 2"),
        (b"PK\x03\x04", "damaged"),
    ],
)
def test_a_refusal_says_where(file, message):
    with pytest.raises(UnreadableLog, match=message):
        read(file)


def test_an_unknown_time_zone_is_refused():
    with pytest.raises(ValidationError, match="IANA"):
        read(CLEAN, timezone="Mars")


def test_limits(monkeypatch):
    with pytest.raises(TooLarge, match="lines"):
        reading_cost(LogOptions(file=b"1\n" * (size.MAX_LINES + 1)))
    with pytest.raises(TooLarge, match="spans"):
        read(workbook([["service"], [1]], stray="ZZ20000"))
    monkeypatch.setattr(size, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(TooLarge, match="unpacks"):
        reading_cost(LogOptions(file=SAVED["workbook"]))


def test_numbers_that_may_be_a_spreadsheets_dates_get_a_warning():
    assert "(days)" in read("arrival\n45365.375\n45365.5").warnings[0]
