"""What each publisher's files leave unsaid. Patterns are matched against `text.words` of the headers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

from crmlib.reading.text import has


@dataclass(frozen=True, kw_only=True)
class Source:
    """A layout, described for the shared parser."""

    name: str
    signature: tuple[str, ...] = ()  # each of these matches some header
    values: Mapping[str, str] = field(default_factory=dict)  # the column for each kind of series
    units: Mapping[str, str] = field(default_factory=dict)  # for the headers, by pattern, that state none
    timezone: str | None = None
    clock: str | None = None  # what the times are written in, if not `timezone`
    stamps: str | None = "start"
    dayfirst: bool | None = None
    decimal: str | None = None
    period_minutes: int | None = None  # the length of a numbered settlement period
    area: str | None = None  # the column that names the zone or the region
    area_in_header: str | None = None  # captures the code of the country, which sets the time zone
    prefer: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # rows to keep, best first
    forecast_file: str | None = None  # the name of a file whose headers do not admit that it is a forecast
    pads_spring: bool = False  # fills the hour that the clocks skip with copies


PLAIN = Source(name="a plain table", stamps=None)
_rte = partial(Source, units={"": "MW"}, timezone="Europe/Paris", dayfirst=True, pads_spring=True)

SOURCES = (
    _rte(
        name="RTE's consumption history",
        signature=("^date$", "^type de donn", "^00 30", "^23 30"),
        values={"demand": "^date$"},
    ),
    _rte(
        name="RTE's eCO2mix, ODRE or RTE's consumption by day",
        signature=("^(nature|p.+rim.+tre|statut rte|pr.+vision ?j 1)$|^code insee", "^date", "^consommation"),
        values={"demand": "^consommation( mw)?$|^consommation brute electricite"},
        units={"^(?!t[ac])": "MW"},  # all but the rates: "Taux de CO2", "TCO", "TCH"
        area="^p.{1,4}rim.{1,4}tre$|^(libelle )?r.{1,3}gion$",
    ),
    Source(
        name="ENTSO-E",
        signature=("^(mtu|time) (cet|eet|wet|utc)|^mtu$", "total load|day ahead|^area$|^bzn "),
        values={"demand": "^actual total load", "price": "^day ahead (energy )?price"},
        dayfirst=True,
        area="^area$",
        area_in_header=r"\b(?:bzn|cta|cty|mba|sca) ([a-z]{2})(?![a-z])|\((?!mw)([a-z]{2})\)$",
        prefer={"^sequence$": ("^without sequence$|^$", r"\b1$")},
        pads_spring=True,
    ),
    Source(
        name="SMARD in German",
        signature=("^datum( von)?$", "(original|berechnete )aufl|netzlast|^deutschland lux|^anfang$"),
        values={"demand": "^(gesamt |gesamtverbrauch )?netzlast mwh|^gesamt mwh", "price": r"\bmwh\b"},
        timezone="Europe/Berlin",
        dayfirst=True,
        decimal=",",
        forecast_file="prognostiziert",
    ),
    Source(
        name="SMARD in English",
        signature=("^(start )?date$", "(original|calculated) resolution|grid load mwh|^germany lux"),
        values={"demand": "^(total )?grid load mwh|^total mwh", "price": r"\bmwh\b"},
        timezone="Europe/Berlin",
        decimal=".",
        forecast_file="forecasted",
    ),
    Source(
        name="Open Power System Data",
        signature=("^utc timestamp$", "^[a-z]{2} .*(load|price day ahead|generation actual)"),
        values={"demand": " load(?! forecast)", "price": " price day ahead"},
        units={"^gb .*price": "GBP/MWh", "price": "EUR/MWh", "load|generation|capacity": "MW"},
        decimal=".",
        area_in_header="^([a-z]{2}) ",
    ),
    Source(
        name="NESO",
        signature=("^settlement date$", "^settlement period$", "^(nd|tsd)$"),
        values={"demand": "^nd$"},
        units={"": "MW"},
        timezone="Europe/London",
        dayfirst=True,
        period_minutes=30,
        prefer={"^forecast actual indicator$": ("^a$",)},
    ),
    Source(
        name="ERCOT",
        signature=("^hour ?end|^delivery hour$", "^(coast|houston|settlement point price)$"),
        values={"demand": "^(ercot|total)$", "price": "^settlement point price$"},
        units={"price": "USD/MWh", "": "MW"},
        timezone="America/Chicago",
        stamps="end",
        dayfirst=False,
        period_minutes=15,
        area="^settlement point( name)?$",
    ),
    Source(
        name="AEMO",
        signature=(
            "^(settlement ?date|interval datetime)$",
            "^region ?(id)?$",
            "^(totaldemand|rrp)$|^operational demand$",
        ),
        values={"demand": "^(totaldemand|operational demand)$", "price": "^rrp$"},
        units={"rrp": "AUD/MWh", "": "MW"},
        timezone="Australia/Brisbane",
        clock="UTC+10",
        stamps="end",
        dayfirst=True,
        area="^region ?(id)?$",
        area_in_header=r"^([a-z]{2,3}1)$",
    ),
    Source(
        name="IESO",
        signature=("^date$", "^hour$", "^(ontario demand|hoep)$"),
        values={"demand": "^ontario demand$", "price": "^hoep$"},
        units={"demand": "MW", "hoep": "CAD/MWh"},
        timezone="America/Toronto",
        clock="UTC-5",
        stamps="end",
    ),
    Source(
        name="epftoolbox",
        signature=("^generation forecast$", "^system load forecast$", "^(ot|prices)$"),
        values={"price": "^(ot|prices)$"},
        units={"^(ot|prices)$": "EUR/MWh", "forecast": "MW"},
        timezone="Europe/Paris",
        decimal=".",
        pads_spring=True,
    ),
)

_COUNTRY_ZONES = {
    "Europe": "al:Tirane at:Vienna ba:Sarajevo be:Brussels bg:Sofia ch:Zurich cs:Belgrade cz:Prague "
    "dk:Copenhagen ee:Tallinn es:Madrid fi:Helsinki fr:Paris gb:London gr:Athens hr:Zagreb hu:Budapest "
    "ie:Dublin it:Rome lt:Vilnius lu:Luxembourg lv:Riga md:Chisinau me:Podgorica mk:Skopje mt:Malta "
    "ni:London nl:Amsterdam no:Oslo pl:Warsaw pt:Lisbon ro:Bucharest rs:Belgrade se:Stockholm si:Ljubljana "
    "de:Berlin sk:Bratislava tr:Istanbul ua:Kyiv uk:London xk:Belgrade",
    "Asia": "cy:Nicosia ge:Tbilisi",
    "Australia": "nsw1:Sydney sa1:Adelaide tas1:Hobart vic1:Melbourne",
}
TIMEZONES = {
    code: f"{continent}/{city}"
    for continent, entries in _COUNTRY_ZONES.items()
    for code, city in (entry.split(":") for entry in entries.split())
}


def recognise(names: list[str]) -> Source:
    """The source whose signature these headers bear."""
    for source in SOURCES:
        if all(any(has(pattern, name) for name in names) for pattern in source.signature):
            return source
    return PLAIN
