"""Numbered hours, ends of intervals and named clocks: each layout gives back its series."""

import random

import pandas as pd
import pytest
from reading_fixtures import assert_same, truth

from crmlib import InputError
from crmlib.reading import daily, read_series

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
HOUR = pd.Timedelta(hours=1)
NEW_YORK, CHICAGO, PARIS = "America/New_York", "America/Chicago", "Europe/Paris"


def changes(zone, step="h"):
    """The two days of 2023 on which the clocks change, and an ordinary one."""
    days = ["03-12", "11-05"] if zone.startswith("America") else ["03-26", "10-29"]
    return pd.concat(truth(f"2023-{day}", step, zone, days=1) for day in [*days, "12-13"])


def count(time, minutes=60):
    """The number of a period, counted from midnight."""
    return (time - time.normalize()) // pd.Timedelta(minutes=minutes) + 1


def again(time):
    return (time - HOUR).hour == time.hour


def table(header, spell, megawatts):
    return [header, *(f"{spell(time)},{mw}" for time, mw in megawatts.items())]


HOURLY = [
    ("Date,Hour Ending", lambda t: f"{t.date()},{t.hour + 1}"),
    ("Date,HE", lambda t: f"{t.date()},{count(t)}"),
    ("Date,Hr_End", lambda t: f"{t.date()},{t.hour + 1:02}{'X' * again(t)}"),
    ("Date,HOURENDING", lambda t: f"{t.date()},HE{t.hour + 1:02}"),
    ("OPR_DT,OPR_HR", lambda t: f"{t.date()},{25 if again(t) else t.hour + 1}"),
    ("Date,Hour Beginning", lambda t: f"{t.date()},{t.hour}"),
    ("Data,Ora", lambda t: f"{t:%Y%m%d},{count(t)}"),
    ("Data,Godz.", lambda t: f"{t.date()},{t.hour + 1}"),
    ("Datum,Stunde", lambda t: f"{t:%d.%m.%Y},{t.hour + 1}{'B' * again(t)}"),
    ("Dato,Nummer", lambda t: f"{t.date()},{count(t)}"),
    ("Date (HE)", lambda t: f"{t:%m/%d/%Y} {t.hour + 1:02}{'*' * again(t)}"),
    ("HourEnding", lambda t: f"{t.date()} {t.hour + 1:02}:00{' DST' * again(t)}"),
    ("Hour_End", lambda t: f"{t.tz_localize(None) + HOUR}"),
    ("Interval ending", lambda t: f"{(t + HOUR).tz_localize(None)}"),
    ("Fecha fin", lambda t: f"{t.tz_localize(None) + HOUR}"),
    ("Timestamp (Hour Ending)", lambda t: f"{t + HOUR:%m/%d/%Y %I %p %Z}"),
    ("Date,Hour Ending,Time Zone", lambda t: f"{t.date()},{t.hour + 1},{t:%Z}"),
    ("All hours ending\nDate,Time", lambda t: f"{t.date()},{t.hour + 1}:00"),
    ("Year,Month,Day,Hour", lambda t: f"{t.year},{t.month},{t.day},{count(t)}"),
    ("Día,Mes,Año,Hora", lambda t: f"{t.day},{t:%b},{t.year},{t.hour}"),
    ("Time Stamp,Time Zone", lambda t: f"{t:%m/%d/%Y %H:%M:%S,%Z}"),
    ("time,utc_offset", lambda t: f"{t:%Y-%m-%d %H:%M},{t.utcoffset() // HOUR}"),
    ("time,tz", lambda t: f"{t:%Y-%m-%d %H:%M},America/New_York"),
    ("Date,Time", lambda t: f"{t:%Y-%m-%d,%H:%M %Z}"),
    ("Interval,GMTIntervalEnd", lambda t: f"{t + HOUR:%F %H:%M},{(t + HOUR).tz_convert(None)}"),
    (
        "Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour",
        lambda t: f"{t.date()},{count(t)},{t + HOUR:%F %H:%M},{(t + HOUR).tz_convert(None)}",
    ),
    ("Jour,Heure de fin", lambda t: f"{t.date()},{t.hour + 1}"),
    ("datetime_beginning_utc,datetime_beginning_ept", lambda t: f"{t.tz_convert(None)},{t:%F %H:%M}"),
]


@pytest.mark.parametrize(("header", "spell"), HOURLY, ids=[header for header, _ in HOURLY])
def test_hours_through_both_clock_changes(write, header, spell):
    megawatts = changes(NEW_YORK)
    path = write(table(f"{header},Load (MWh)", spell, megawatts))
    assert_same(read_series(path, "demand", timezone=NEW_YORK), megawatts / 1000)


@pytest.mark.parametrize(
    ("header", "minutes", "spell"),
    [
        ("Settlement Date,Settlement Period", 30, lambda t: f"{t.date()},{count(t, 30)}"),
        ("settlementDate,settlementPeriod", 30, lambda t: f"{t.date()},{count(t, 30)}"),
        ("Date,Half hour", 30, lambda t: f"{t.date()},{count(t, 30)}"),
        ("Trading date,Trading_Period", 30, lambda t: f"{t.date()} 00:00:00,{count(t, 30)}"),
        ("Date,Period", 5, lambda t: f"{t.date()},{count(t, 5)}"),
        ("Datum,PTE", 15, lambda t: f"{t.date()},{count(t, 15)}"),
        ("Fecha,Periodo", 15, lambda t: f"{t.date()},H{count(t)}Q{t.minute // 15 + 1}"),
        ("Date,Hour,Interval", 15, lambda t: f"{t.date()},{t.hour + 1},{t.minute // 15 + 1}"),
        ("Data,Ora,Periodo", 15, lambda t: f"{t.date()},{count(t)},{count(t, 15)}"),
        ("Year,Month,Day,Hour,Minute", 30, lambda t: f"{t.year},{t.month},{t.day},{t.hour},{t.minute}"),
        ("Period end", 15, lambda t: f"{(t + HOUR / 4).tz_localize(None)}"),
        ("Date,Time to", 30, lambda t: f"{t.date()},{t.hour + t.minute // 30}:{(t.minute + 30) % 60:02}"),
        ("Datum,von,bis", 15, lambda t: f"{t.date()},{t:%H}{'B' * again(t)}:{t:%M},{t + HOUR / 4:%H:%M}"),
    ],
)
def test_shorter_periods_through_both_clock_changes(write, header, minutes, spell):
    megawatts = changes(PARIS, f"{minutes}min")
    path = write(table(f"{header},Load (MWh)", spell, megawatts * minutes / 60))
    assert_same(read_series(path, "demand", timezone=PARIS), megawatts / 1000)


@pytest.mark.parametrize(
    ("names", "place"),
    [
        ([f"H{hour}" for hour in range(1, 26)], lambda t: f"H{count(t)}"),
        ([f"{hour}" for hour in range(1, 26)], lambda t: f"{count(t)}"),
        (
            ["Hour 1", "Hour 2", "Hour 3A", "Hour 3B", *(f"Hour {hour}" for hour in range(4, 25))],
            lambda t: f"Hour {t.hour + 1}{'AB'[again(t)] * (t.hour == 2)}",
        ),
    ],
)
def test_a_row_a_day_with_numbered_columns(write, names, place):
    megawatts, lines = changes(PARIS), ["Load in MW", ",".join(["Date", *names, "Total"])]
    for day, values in megawatts.groupby(megawatts.index.date):
        cells = {place(time): mw for time, mw in values.items()}
        lines.append(",".join(map(str, [day, *(cells.get(name, "") for name in names), values.sum()])))
    assert_same(read_series(write(lines), "demand", timezone=PARIS), megawatts / 1000)


def test_peak_hours_alone_need_their_header_or_stamps(write):
    megawatts = changes(NEW_YORK).between_time("06:00", "21:00")
    ending = write(table("Date,HE,MW", HOURLY[0][1], megawatts))
    assert_same(read_series(ending, "demand", timezone=NEW_YORK), megawatts / 1000)
    bare = write(table("Date,Hour,MW", HOURLY[0][1], megawatts))
    assert_same(read_series(bare, "demand", timezone=NEW_YORK, stamps="end"), megawatts / 1000)
    with pytest.warns(UserWarning, match="stamps='end'"):
        doubtful = read_series(bare, "demand")
    assert doubtful.equals(read_series(bare, "demand", stamps="start"))
    with pytest.raises(InputError, match="stamps='end'"):
        read_series(write("Date,Hour,MW\n2023-01-16,1,5\n2023-01-16,2,5"), "demand")


def test_one_hour_ending_a_day(write):
    path = write("Hour ending,MW\n2023-01-16 20:00,5000\n2023-01-17 20:00,6000")
    assert daily(read_series(path, "demand")).tolist() == [5, 6]


@pytest.mark.parametrize("day", ["2023-03-12", "2023-11-05"])
def test_unlabelled_ends_are_given_away_by_a_clock_change(write, day):
    megawatts = truth(day, zone=NEW_YORK, days=1).iloc[:9]
    path = write(table("Datetime,MW", HOURLY[12][1], megawatts))
    for duplicates in (None, "first"):
        with pytest.raises(InputError, match="stamps='end'"):
            read_series(path, "demand", timezone=NEW_YORK, duplicates=duplicates)
    assert_same(read_series(path, "demand", timezone=NEW_YORK, stamps="end"), megawatts / 1000)


@pytest.mark.parametrize("spell", [HOURLY[12][1], HOURLY[11][1], lambda t: (t + HOUR).isoformat()])
def test_unlabelled_ends_are_given_away_by_midnight(write, spell):
    megawatts = truth("2023-01-11", days=1)
    path = write(table("Datetime,MW", spell, megawatts))
    with pytest.warns(UserWarning, match="stamps='end'"):
        read_series(path, "demand", timezone=PARIS)
    assert_same(read_series(path, "demand", timezone=PARIS, stamps="end"), megawatts / 1000)
    starts = read_series(path, "demand", timezone=PARIS, stamps="start")
    assert_same(starts, megawatts.shift(freq="h") / 1000)


@pytest.mark.parametrize("day", ["2023-03-12", "2023-11-05"])
@pytest.mark.parametrize(("header", "spell"), [HOURLY[0], HOURLY[12], ("Time", lambda t: f"{t:%F %H:%M}")])
def test_standard_time_all_year_is_noticed(write, day, header, spell):
    megawatts = truth(day, zone="Etc/GMT+5", days=1)
    path = write(table(f"{header},MW", spell, megawatts))
    with pytest.warns(UserWarning, match="clock='UTC-05:00'"):
        read_series(path, "demand", timezone=NEW_YORK)
    series = read_series(path, "demand", timezone=NEW_YORK, clock="UTC-05:00")
    assert_same(series, megawatts.tz_convert(NEW_YORK) / 1000)


def test_an_autumn_hour_given_once_is_summer_time_if_spring_has_its_gap(write):
    megawatts = changes(NEW_YORK).drop(pd.Timestamp("2023-11-05 01:00-05:00"))
    path = write(table("Time,MW", lambda t: f"{t:%F %H:%M}", megawatts))
    assert_same(read_series(path, "demand", timezone=NEW_YORK), megawatts / 1000)


def test_offsets_in_cells_beat_the_argument(write):
    assert (
        read_series(write("time,MW\n2023-07-15T12:00Z,1"), "demand", clock="EST", timezone=PARIS)
        .index[0]
        .hour
        == 14
    )


def test_days_of_23_or_25_hours_ask_for_the_zone(write):
    megawatts = changes(PARIS)
    with pytest.raises(InputError, match="timezone="):
        read_series(write(table("Date,Hour,MW", HOURLY[1][1], megawatts)), "demand")
    with pytest.warns(UserWarning, match="timezone="):
        read_series(
            write(table("Date,Hour,MW", HOURLY[1][1], megawatts[megawatts.index.month != 10])), "demand"
        )


def test_marks_order_a_shuffled_autumn_hour(write):
    megawatts = changes(NEW_YORK)
    for flag in (lambda t: "NY"[again(t)], lambda t: bool(t.dst())):
        header, *rows = table("Time,DST flag,MW", lambda t: f"{t:%F %H:%M},{flag(t)}", megawatts)  # noqa: B023
        random.Random(0).shuffle(rows)
        assert_same(read_series(write([header, *rows]), "demand", timezone=NEW_YORK), megawatts / 1000)


@pytest.mark.parametrize(
    ("lines", "offset"),
    [
        ("Time (EST),MW|{},1", -5),
        ("Time (EST/EDT),MW|{},1", -4),
        ("Time (ET),MW|{},1", -4),
        ("datetime_beginning_ept,MW|{},1", -4),
        ("Time (Pacific Time),MW|{},1", -7),
        ("Time in Central Standard Time,MW|{},1", -6),
        ("Time (Australian Eastern Standard Time),MW|{},1", 10),
        ("Time [NZST],MW|{},1", 12),
        ("Time (JST),MW|{},1", 9),
        ("Time (UTC+5:30),MW|{},1", 5.5),
        ("Time (UTC−03:00),MW|{},1", -3),
        ("Time (UTC+1/UTC+2),MW|{},1", 2),
        ("Time (GMT/BST),MW|{},1", 1),
        ("Zeit (MEZ),MW|{},1", 2),
        ("HourUTC,MW|{},1", 0),
        ("TIMESTAMPUTC,MW|{},1", 0),
        ("time_helsinki,MW|{},1", 3),
        ("Time (America/Sao_Paulo),MW|{},1", -3),
        ("Date et heure,MW|{},1", 8),
        ("Period Start Time,MW|{},1", 8),
        ("Time (CST),MW|{},1", 8),
        ("Time zone: Europe/Lisbon|Time,MW|{},1", 1),
        ("Die Zeitzone ist UTC|Zeit,MW|{},1", 0),
        ("Time,MW|{},1|All times are in Eastern Standard Time", -5),
        ("Time,Zeitzone,MW|{},UTC+1,1", 1),
        ("Time,Zone,MW|{},UTC,1", 0),
        ("Time,Zone,MW|{},WEST,1", 8),
        ("Time,Offset,MW|{},-03:30,1", -3.5),
        ("Time,Time zone,MW|{},local,1", 8),
        ("Time (UTC),Time zone,MW|{},Europe/Paris,1", 0),
        ("Time,MW|{} AEST,1", 10),
        ("Peak hours in the WEST zone|Time,Load EST (MW)|{},1", 8),
        ("Hourly load (UTC)|Time,MW|{},1", 0),
        ("Created 2023-08-01 10:00 UTC|Time,MW|{},1", 8),
        ("Time,Load (MW) UTC+2|{},1", 2),
        ("Time,MW|{} Europe/London,1", 1),
        ("Time (UTC),MW|{}+0200,1", 2),
    ],
)
def test_a_stated_clock_is_honoured(write, lines, offset):
    wall = pd.Timestamp("2023-07-15 12:10")
    series = read_series(write(lines.format(wall).split("|")), "demand", timezone="Asia/Shanghai")
    assert series.index[0].tz_convert(None) == wall - offset * HOUR


@pytest.mark.parametrize("lines", ["Time (XYT),MW|{},1", "Time,MW|{} XYT,1", "Time,Time zone,MW|{},Mars,1"])
def test_an_unknown_clock_is_refused(write, lines):
    path = write(lines.format("2023-07-15 12:00").split("|"))
    with pytest.raises(InputError, match="clock="):
        read_series(path, "demand", timezone=PARIS)
    assert read_series(path, "demand", timezone=PARIS, clock="UTC+3").index[0].hour == 11


@pytest.mark.parametrize(("argument", "hour"), [({"clock": "UTC"}, 11), ({"stamps": "start"}, 10)])
def test_an_argument_overrides_the_file_with_a_warning(write, argument, hour):
    path = write("End (CET),MW\n2023-07-15 12:00,1\n2023-07-15 13:00,1")
    with pytest.warns(UserWarning, match="overrides"):
        assert read_series(path, "demand", timezone="UTC", **argument).index[0].hour == hour


@pytest.mark.parametrize(
    "times",
    [
        "09:00 10:00 10:30 11:00 12:00",
        "06:00 07:00 08:00 09:00 10:00 10:30 11:00",
        "06:00 07:00 08:00 09:00 09:30 10:00 10:30 11:00 12:00 13:00 14:00",
        "06:00 07:00 08:00 09:00 10:10 11:00 12:00",
    ],
)
@pytest.mark.parametrize("header", ["Time", "End"])
def test_a_stray_time_does_not_rescale_energy(write, times, header):
    rows = [f"2023-01-16 {time},5000" for time in times.split()]
    with pytest.raises(InputError, match="stray row"):
        read_series(write([f"{header},MWh", *rows]), "demand")
    assert read_series(write([f"{header},MW", *rows]), "demand").tolist() == [5] * len(rows)


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("Hour Ending,COAST,ERCOT", lambda t: f"{t:%m/%d/%Y} {t.hour + 1:02}:00{' DST' * again(t)},1"),
        (
            "Hour_End,COAST,ERCOT",
            lambda t: (
                f"{(t if again(t + HOUR) else t + HOUR).tz_localize(None) + HOUR * int(again(t + HOUR))},1"
            ),
        ),
        (
            "DSTFlag,OperDay,HourEnding,HOUSTON,TOTAL",
            lambda t: f"{'NY'[again(t)]},{t:%m/%d/%Y},{t.hour + 1}:00,1",
        ),
    ],
)
def test_ercot_load(write, header, spell):
    megawatts = changes(CHICAGO)
    assert_same(read_series(write(table(header, spell, megawatts)), "demand"), megawatts / 1000)


def test_ercot_prices_by_quarter_hour(write):
    prices = changes(CHICAGO, "15min") / 1000
    lines = ["DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointPrice,DSTFlag"]
    for t, price in prices.items():
        when = f"{t:%m/%d/%Y},{t.hour + 1},{t.minute // 15 + 1}"
        lines += [f"{when},HB_NORTH,{price},{'NY'[again(t)]}", f"{when},HB_WEST,1,{'NY'[again(t)]}"]
    path, north = write(lines), {"SettlementPointName": "HB_NORTH"}
    with pytest.raises(InputError, match="where="):
        read_series(path, "price")
    with pytest.raises(InputError, match="USD"):
        read_series(path, "price", where=north)
    assert_same(read_series(path, "price", where=north, exchange_rate=0.5), prices / 2)


@pytest.mark.parametrize(("region", "zone"), [("NSW1", "Australia/Sydney"), ("QLD1", "Australia/Brisbane")])
def test_aemo_keeps_market_time_and_changes_its_resolution(write, region, zone):
    steps = {"2021-09-30": "30min", "2021-10-01": "5min", "2021-10-03": "5min"}
    parts = [truth(day, step, "Australia/Brisbane", days=1)[:60] for day, step in steps.items()]
    lines = ["REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE"]
    for part, step in zip(parts, steps.values(), strict=True):
        lines += [f"{region},{t + pd.Timedelta(step):%Y/%m/%d %T},{mw},80,TRADE" for t, mw in part.items()]
    assert_same(read_series(write(lines), "demand"), pd.concat(parts).tz_convert(zone) / 1000)
    with pytest.raises(InputError, match="AUD"):
        read_series(write(lines), "price")


def test_ieso_prices_are_in_dollars(write):
    path = write("Date,Hour,HOEP,Hour 1 Predispatch\n2023-07-15,19,30,1")
    assert daily(read_series(path, "price", exchange_rate=0.7)).tolist() == [21]


def test_ieso_keeps_standard_time(write):
    megawatts = truth("2023-03-12", zone="Etc/GMT+5", days=2)
    header = "\\\\Hourly Demand Report,,,\n\\\\For 2023,,,\nDate,Hour,Market Demand,Ontario Demand"
    path = write(table(header, lambda t: f"{t.date()},{t.hour + 1},1", megawatts))
    assert_same(read_series(path, "demand"), megawatts.tz_convert("America/Toronto") / 1000)


def test_nord_pool_writes_central_european_time_for_finland(write):
    prices = changes(PARIS) / 1000
    lines = ["Elspot Prices in EUR/MWh;;;", ";Hours;SYS;FI"]
    lines += [
        f"{t:%d-%m-%Y;%H}\xa0-\xa0{(t.hour + 1) % 24:02};1;{p}".replace(".", ",") for t, p in prices.items()
    ]
    series = read_series(write(lines), "price", "FI", timezone="Europe/Helsinki", clock="CET", decimal=",")
    assert_same(series, prices.tz_convert("Europe/Helsinki"))


def test_caiso_lists_the_parts_of_a_price_in_rows(write):
    prices = changes("America/Los_Angeles") / 1000
    lines = ["INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,NODE,LMP_TYPE,POS,VALUE"]
    for t, price in prices.items():
        when = ",".join(f"{time.tz_convert(None):%FT%T}-00:00" for time in (t, t + HOUR))
        lines += [f"{when},{t.date()},{count(t)},0,NP15,{part}" for part in (f"LMP,1,{price}", "MCC,1,0")]
    given = {"column": "VALUE", "unit": "USD/MWh", "exchange_rate": 1, "timezone": "America/Los_Angeles"}
    with pytest.raises(InputError, match=r"where=\{'LMP_TYPE': 'LMP'\}") as error:
        read_series(write(lines), "price", **given)
    assert "duplicates=" not in str(error.value)
    assert_same(read_series(write(lines), "price", where={"LMP_TYPE": "LMP"}, **given), prices)
