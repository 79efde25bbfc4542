"""What storage, and then demand response, make of the hours in which other supply runs short."""

from typing import NamedTuple

import numpy as np

from models.adequacy.system import NEGLIGIBLE_MW, Response, System

_REFILL_WINDOW_H = 36


class Tight(NamedTuple):
    """Some hours of a run of draws, in order."""

    hours: np.ndarray
    spare_mw: np.ndarray  # what could still be called on; negative while load is shed
    response_mw: np.ndarray

    @property
    def unserved_mw(self) -> np.ndarray:
        return np.where(self.spare_mw < -NEGLIGIBLE_MW, -self.spare_mw, 0.0)


def tight_hours(
    system: System, margin_mw: np.ndarray, firm_mw: float = 0.0, within_mw: float = 0.0
) -> Tight:
    """The hours in which the margin, with `firm_mw` added, is below `within_mw`."""
    hours = np.flatnonzero(margin_mw < within_mw - firm_mw - NEGLIGIBLE_MW)
    margin = margin_mw[hours] + firm_mw
    stored = np.full(len(hours), sum(min(s.power_mw, s.energy_mwh) for s in system.stores), float)
    if system.stores and len(short := hours[margin < -NEGLIGIBLE_MW]):
        visited, deliverable = _walk(system, margin_mw, firm_mw, short)
        places = hours.searchsorted(visited).clip(max=len(hours) - 1)
        known = hours[places] == visited
        stored[places[known]] = deliverable[known]
        if system.shaves_peaks:
            stored = _shaved(system, hours, margin, stored)
    lacking = (-margin - stored).clip(0)
    offered = _response_on_offer(system.response, _days(hours, system.hours), lacking)
    return Tight(hours, margin + stored + offered, np.minimum(lacking, offered))


def _days(hours: np.ndarray, year_h: int) -> np.ndarray:
    return hours - hours % year_h % 24


def _response_on_offer(response: Response, days: np.ndarray, lacking_mw: np.ndarray) -> np.ndarray:
    wanted = lacking_mw.clip(max=response.power_mw)
    before = wanted.cumsum() - wanted
    spent_mwh = before - before[days.searchsorted(days)]
    return (response.power_mw * response.hours_a_day - spent_mwh).clip(0, response.power_mw)


def _walk(
    system: System, margin_mw: np.ndarray, firm_mw: float, short: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The hours that are short or find storage less than full, and what it could deliver in each.

    Storage starts each draw full. Episodes that start full are independent, so all of them
    advance together, an hour at a time.
    """
    power, energy, charge, efficiency = np.array([s[1:] for s in system.stores]).T[:, :, None]
    refill_h = np.ceil(energy / (charge * efficiency)).max()
    now = _episode_starts(margin_mw, short, system.hours, charge.sum() - firm_mw, refill_h)
    stop = np.minimum(np.append(now[1:], len(margin_mw)), now - now % system.hours + system.hours)
    upcoming = np.append(short, len(margin_mw))
    level, full_mwh = np.repeat(energy, len(now), axis=1), energy - NEGLIGIBLE_MW
    visited, deliverable = [], []
    while len(now):
        margin, can = margin_mw[now] + firm_mw, np.minimum(power, level)
        visited.append(now)
        deliverable.append(can.sum(axis=0))
        # The store that would last longest gives first, and takes last.
        gives, room = margin < 0, np.minimum(charge, (energy - level) / efficiency)
        priority = level / power * -np.sign(margin)
        moved = _in_turn(np.abs(margin), np.where(gives, can, room), priority)
        level = level + moved * np.where(gives, -1, efficiency)
        now, full = now + 1, (level >= full_mwh).all(axis=0)
        now[full] = upcoming[short.searchsorted(now[full])]
        if not (going := now < stop).all():
            now, stop, level = now[going], stop[going], level[:, going]
    return np.concatenate(visited), np.concatenate(deliverable)


def _in_turn(wanted_mw: np.ndarray, limit_mw: np.ndarray, priority: np.ndarray) -> np.ndarray:
    """Each store's part of what is wanted, when the highest priority goes first."""
    ahead = np.zeros(limit_mw.shape)
    for one in range(len(limit_mw)):
        for other in range(one):
            first = priority[other] >= priority[one]
            ahead[one] += first * limit_mw[other]
            ahead[other] += ~first * limit_mw[one]
    return np.minimum(np.maximum(wanted_mw - ahead, 0), limit_mw)


def _episode_starts(
    margin_mw: np.ndarray, short: np.ndarray, year_h: int, ample_mw: float, refill_h: float
) -> np.ndarray:
    """Short hours before which storage has surely refilled, even from empty."""
    starts = np.diff(short // year_h, prepend=-1) > 0
    gaps = 1 + np.flatnonzero(np.diff(short) > refill_h)
    between = short[gaps - 1, None] + np.arange(1, _REFILL_WINDOW_H + 1)
    # Past the gap this reads the next short hour, which is never ample.
    ample = margin_mw[np.minimum(between, short[gaps, None])] >= ample_mw
    starts[gaps] |= ample.sum(axis=1) >= refill_h
    return short[starts]


def _shaved(
    system: System, hours: np.ndarray, margin_mw: np.ndarray, stored_mw: np.ndarray
) -> np.ndarray:
    """Where storage cannot cover a run of short hours, the same energy levels what remains."""
    short = np.flatnonzero(margin_mw < -NEGLIGIBLE_MW)
    times, gap = hours[short], -margin_mw[short]
    run = np.cumsum((np.diff(times, prepend=-2) > 1) | (times % system.hours == 0)) - 1
    given_mwh = np.bincount(run, np.minimum(gap, stored_mw[short]))
    failed = np.bincount(run, gap > stored_mw[short] + NEGLIGIBLE_MW)[run] > 0
    short, gap, run = short[failed], gap[failed], run[failed]
    power_mw = sum(store.power_mw for store in system.stores)
    low, width = np.zeros(len(given_mwh)), gap.max(initial=0)
    while (width := width / 2) > NEGLIGIBLE_MW / 100:
        given = (gap - (low + width)[run]).clip(0, power_mw)
        low += width * (np.bincount(run, given, len(low)) > given_mwh + NEGLIGIBLE_MW / 100)
    shaved = stored_mw.copy()
    shaved[short] = (gap - low[run]).clip(0, power_mw)
    return shaved
