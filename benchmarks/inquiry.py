"""The spike rule on a long series, and the order books of the demo's spike days."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.measure import Row, measured
from models.inquiry.assumptions import InquiryAssumptions
from models.inquiry.spikes import find_spikes
from scarcity_monitor.edition import Edition
from scarcity_monitor.jobs.cache import Cache
from scarcity_monitor.jobs.runner import Runner
from scarcity_monitor.study.session import Study, load_study
from scarcity_monitor.study.topics import spike_books


def _clear_books(study: Study) -> int:
    with TemporaryDirectory() as empty:
        spike_books.periods(replace(study, runner=Runner(Cache(Path(empty)))))
    return len(spike_books.book_files(study))


def run() -> Iterator[Row]:
    times = pd.date_range("1995-12-31 23:00Z", "2025-12-31 22:00Z", freq="h")
    price = pd.Series(np.random.default_rng(1).lognormal(4, 0.45, len(times)), times)
    row, days = measured(
        "Find the spike days of 30 years", find_spikes, price, InquiryAssumptions()
    )
    yield row | {"note": f"{days['is_spike'].sum()} of {len(days):,} days"}
    row, books = measured(
        "Resilience of the demo's order books", _clear_books, load_study(Edition())
    )
    yield row | {"note": f"{books} books"}
