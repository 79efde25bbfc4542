"""From a dataset's plant list and weather years to the system of the year in question."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from models.adequacy.assumptions import Addition, AdequacyAssumptions
from models.adequacy.system import IMPORTS, Response, Store, Supply, System, Unit
from models.adequacy.weather import CALENDAR, WeatherYear
from models.margins.assumptions import MarginAssumptions
from models.market.assumptions import MarketAssumptions
from models.market.fleet import Fleet, roles, with_assumed_batteries
from models.plants import BATTERY, label

_PEAK_SHARE = 0.999  # this quantile of output stands for installed capacity
_WINTER_MONTHS = (11, 12, 1, 2, 3)
# The largest unit of plant that no list has.
_UNIT_MW: dict[Addition, float] = {"nuclear": 1000, "ccgt": 450, "ocgt": 100}


@dataclass(frozen=True, eq=False)
class Country:
    """The last of `years` sets the levels. It has `nuclear_mw`, and `other_mw` for all output that
    neither the weather nor a listed unit explains; each has `load_mw`, `wind_mw` and `solar_mw`."""

    years: Sequence[WeatherYear]
    units: pd.DataFrame
    availability: pd.DataFrame | None
    border_mw: float
    rules: AdequacyAssumptions
    market: MarketAssumptions  # at the period's fuel prices
    reference: MarginAssumptions

    def _stacked(self, column: str) -> np.ndarray:
        return np.array([year.hourly[column] for year in self.years])

    def system(self) -> System:
        rules, market = self.rules, self.market
        load_mw = self._stacked("load_mw")
        load_mw *= (1 + rules.load_growth) * load_mw[-1].mean() / load_mw.mean(axis=1)[:, None]
        wind = self._scaled("wind_mw", rules.wind_growth)
        solar = self._scaled("solar_mw", rules.solar_growth)
        net_load_mw = load_mw - wind.hourly_mw - solar.hourly_mw
        other = self.years[-1].hourly["other_mw"].groupby(CALENDAR.month).transform("mean")
        return System(
            years=tuple(year.name for year in self.years),
            load_mw=load_mw,
            units=self._maintained(self.plants(), net_load_mw),
            supplies={
                label("wind", ""): wind,
                label("solar", ""): solar,
                "Other": Supply(0, other.to_numpy() + market.nuclear_change_mw),
                IMPORTS: self._imports(net_load_mw),
            },
            stores=tuple(self._stores()),
            response=Response(
                market.demand_response_mw + rules.added_mw.get("demand_response", 0),
                market.demand_response_h,
                market.demand_response_from_eur_per_mwh,
                max(market.demand_response_to_eur_per_mwh, market.demand_response_from_eur_per_mwh),
            ),
            reserve_mw=rules.withheld_share * (market.fcr_mw + market.afrr_mw + market.mfrr_mw),
            shaves_peaks=rules.storage_rule == "shave",
        )

    def plants(self) -> pd.DataFrame:
        """The units that fail at random, with their `role`. Additions have none."""
        listed = self._standing()
        listed = listed.assign(role=roles(listed, self.market))
        burning = listed["role"].isin(["committed", "peaker", "chp"])
        listed = listed[burning | (listed["technology"] == "nuclear")]
        unlisted_mw = {kind: self.rules.added_mw.get(kind, 0.0) for kind in _UNIT_MW}
        if not (self.units["technology"] == "nuclear").any():
            unlisted_mw["nuclear"] += self.years[-1].hourly["nuclear_mw"].quantile(_PEAK_SHARE)
        efficiency = {
            "ccgt": self.reference.ccgt_efficiency,
            "ocgt": self.reference.ocgt_efficiency,
        }
        counts = {kind: math.ceil(mw / _UNIT_MW[kind]) for kind, mw in unlisted_mw.items()}
        rows = {
            f"Unlisted {kind} {number + 1}": (
                kind,
                "gas",
                mw / counts[kind],
                efficiency.get(kind),
                "",
            )
            for kind, mw in unlisted_mw.items()
            for number in range(counts[kind])
        }
        columns = ["technology", "fuel", "capacity_mw", "efficiency_lhv", "role"]
        unlisted = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
        plants = pd.concat(
            [part for part in (listed[columns], unlisted) if len(part)] or [unlisted]
        )
        return plants.assign(technology=plants["technology"].mask(plants["role"] == "chp", "chp"))

    def _standing(self) -> pd.DataFrame:
        return self.units.drop(index=[*{*self.market.retired_units, *self.rules.closed_units}])

    def _scaled(self, column: str, growth: float) -> Supply:
        hourly_mw = self._stacked(column).clip(0)
        peaks_mw = np.quantile(hourly_mw, _PEAK_SHARE, axis=1)
        capacity_mw = (1 + growth) * float(peaks_mw[-1])
        return Supply(capacity_mw, capacity_mw * hourly_mw / peaks_mw.clip(1e-9)[:, None])

    def _imports(self, net_load_mw: np.ndarray) -> Supply:
        """Cold, still weather is shared, so the neighbours have least to spare when it counts."""
        corners_mw = np.quantile(net_load_mw, [0.5, 1 - self.rules.tight_share])
        spare_mw = [self.border_mw, min(self.rules.shortage_import_mw, self.border_mw)]
        return Supply(self.border_mw, np.interp(net_load_mw, corners_mw, spare_mw))

    def _maintained(self, plants: pd.DataFrame, net_load_mw: np.ndarray) -> tuple[Unit, ...]:
        """The largest unit first takes the days whose highest demand is lowest."""
        rules, units = self.rules, []
        demand_mw = net_load_mw.reshape(len(net_load_mw), -1, 24).max(axis=2).mean(axis=0)
        recorded = self._recorded_outage_rates()
        in_order = plants.sort_index().sort_values("capacity_mw", ascending=False, kind="stable")
        for name, (kind, fuel, capacity_mw, *_) in in_order.iterrows():
            days = int(rules.of("maintenance_days", kind))
            rate = rules.of("forced_outage_rate", kind)
            first = int(sliding_window_view(demand_mw, days or 1).max(axis=1).argmin())
            demand_mw[first : first + days] += capacity_mw
            unit = Unit(
                str(name),
                label(kind, fuel),
                capacity_mw,
                forced_outage_rate=max(rate, recorded.get(name, 0)),
                repair_h=rules.of("repair_h", kind),
                maintenance=range(24 * first, 24 * (first + days)),
                derating=1 - rate,
            )
            units.append(unit)
        return tuple(units)

    def _recorded_outage_rates(self) -> dict[object, float]:
        if self.availability is None or not self.rules.use_recorded_outages:
            return {}
        winter = self.availability[self.availability.index.month.isin(_WINTER_MONTHS)]
        return (1 - winter.mean()).dropna().to_dict()

    def _stores(self) -> Iterator[Store]:
        units = with_assumed_batteries(self._standing(), self.market)
        available = 1 - self.rules.of("forced_outage_rate", "pumped_storage")
        shares = pd.Series(available, units.index).mask(units["technology"] == BATTERY, 1.0)
        for own in Fleet(units, shares.to_frame().T, pd.DataFrame(), self.market).storages():
            sizes = own.maximum_mw[0], own.reservoir_mwh[0], own.pump_mw[0]
            if min(sizes) > 0:
                yield Store(label(own.technology, ""), *sizes, own.efficiency)
        if added_mw := self.rules.added_mw.get("battery"):
            energy_mwh = self.reference.battery_hours * added_mw
            yield Store(
                "Added battery", added_mw, energy_mwh, added_mw, self.market.battery_efficiency
            )
