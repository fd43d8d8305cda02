"""What the caller of `read_series` asked for, checked before any file is opened."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from crmlib.base.checks import Quantity, check_type
from crmlib.base.errors import InputError

KINDS = ("demand", "price", "capacity")


class NothingToReadError(InputError):
    """A sheet or an archive member does not hold the series, though another one may."""


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `read_series`, which documents them."""

    kind: str
    column: str | None
    unit: str | None
    timezone: str | None
    dayfirst: bool | None
    decimal: str | None
    duplicates: str | None
    where: Mapping[str, str] | None
    sheet: str | None
    time_column: str | None
    exchange_rate: float | None

    def __post_init__(self) -> None:
        _check_choice("kind", self.kind, KINDS)
        _check_choice("dayfirst", self.dayfirst, (None, True, False))
        _check_choice("decimal", self.decimal, (None, ".", ","))
        _check_choice("duplicates", self.duplicates, (None, "first", "last", "mean"))
        examples = {
            "column": "'Load'",
            "unit": "'MW'",
            "timezone": "'Europe/Paris'",
            "sheet": "'2024'",
            "time_column": "'Date'",
        }
        for name, example in examples.items():
            if getattr(self, name) is not None:
                check_type(name, getattr(self, name), str, example)
        if self.where is not None:
            check_type("where", self.where, Mapping, "{'Area': 'BZN|FR'}")
        if self.exchange_rate is not None:
            rate = Quantity("euros per unit of the file's currency", above_low=True)
            rate.check("exchange_rate", self.exchange_rate)
        if self.timezone is not None:
            try:
                pd.Timestamp(0, tz=self.timezone)
            except (LookupError, ValueError, OSError) as error:
                raise InputError(
                    f"timezone must name a time zone, such as 'Europe/Paris' or 'UTC'; got {self.timezone!r}"
                ) from error


def _check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if not any(isinstance(value, type(choice)) and value == choice for choice in choices):
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}")
