"""The key findings, in any of the book's languages. Every word comes from its wording files."""

from collections.abc import Iterator
from math import isfinite
from pathlib import Path
from typing import NamedTuple

from models.clock import local_days
from models.investment.designs import ENERGY_ONLY
from scarcity_monitor.facts.findings import FindingsFacts
from scarcity_monitor.figures import key_findings, say
from scarcity_monitor.figures.exhibits import Figure
from scarcity_monitor.figures.wording import ENGLISH, Wording, step_for
from scarcity_monitor.inputs.previous import previous_figures
from scarcity_monitor.paths import book_folder
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import adequacy, choices, investment, margins, market_year

QUESTIONS = ("happened", "enough", "pays", "remedy")
_SMALLEST_ADDER_EUR_PER_MWH = 0.01


class Finding(NamedTuple):
    topic: str  # its table in the wording
    section: str
    verdict: str
    details: list[str]
    headline: say.Words  # its size, as its chapter records it
    unit: str
    span: tuple[float, float] | None
    basis: str
    step: float = 0.0  # to round to, if not what the range allows


class KeyFindings:
    def __init__(
        self, study: Study, language: str = ENGLISH, book: str | Path | None = None
    ) -> None:
        """A chapter runs in its own folder, which for the key findings is the book's."""
        here = Path.cwd() if Path("_quarto.yml").is_file() else book_folder()
        self.study, self.facts = study, FindingsFacts(study)
        self.words = Wording(Path(book or here), language)
        self.has_designs = not study.missing("equilibrium")

    def markdown(self, *parts: str) -> str:
        """Of `opening`, any of `QUESTIONS`, and `limits`."""
        return "\n\n".join(block for part in parts for block in self._blocks(part))

    def chart(self, name: str) -> Figure:
        return getattr(key_findings, name)(self.study, self.words)

    def _blocks(self, part: str) -> Iterator[str]:
        words, days = self.words, self.study.dataset.days
        if part == "opening":
            period = words("opening.period", first=words.day(days[0]), last=words.day(days[-1]))
            yield _plain(period, *[words("opening.synthetic")] * self.facts.is_synthetic)
            return
        yield f"## {_plain(words(f'questions.{part}'))} {{#findings-{part} .unnumbered}}"
        if part == "limits":
            yield _plain(*self._limits())
        elif found := list(getattr(self, f"_{part}")()):
            yield from map(self._card, found)
        else:
            yield f"{_plain(words('questions.unanswered'))} {self._see('sec-not-covered')}"

    def _card(self, finding: Finding) -> str:
        words = self.words
        topic, section, verdict, details, headline, unit, span, basis, step = finding
        step = step or step_for(*span or (0, 0))
        if self.facts.is_synthetic and basis in ("observed", "recorded"):
            basis = "synthetic"
        size = say.reworded(headline, words.amount(unit, say.value_of(headline), step))
        cells = {
            words(f"{topic}.size"): size,
            words(f"{topic}.range"): words.span(unit, *span, step) if span else words("no_range"),
            **self._change(headline, unit, step),
            words("basis.heading"): words(f"basis.{basis}"),
        }
        measures = " ".join(
            f"[[{_plain(k)}]{{.what}} {_plain(v)}]{{.measure}}" for k, v in cells.items()
        )
        text = f"**{_plain(verdict)}** {_plain(*details)} {self._see(section)}"
        return f"::: {{.finding}}\n{text}\n\n::: {{.measures}}\n{measures}\n:::\n:::"

    def _see(self, section: str) -> str:
        if self.words.language == ENGLISH:
            return f"{_plain(self.words('see'))} @{section}."
        return f"[{_plain(self.words('see'))}](#{section})."

    def _change(self, headline: say.Words, unit: str, step: float) -> dict[str, str]:
        words, (year, before) = self.words, self._last_year()
        change = say.value_of(headline) - before.get(say.key_of(headline), float("nan"))
        if not isfinite(change):
            return {words("change.heading"): words("change.unknown")}
        return {
            words("change.since", year=str(year)): words.amount(unit, change, step, signed=True)
        }

    def _last_year(self) -> tuple[int | str, dict[str, float]]:
        """An earlier dataset gives prices and margins; last year's report gives all."""
        if reported := previous_figures(self.study.dataset):
            return reported
        if self.study.missing("years") or not (years := self.facts.years).has_previous:
            return "", {}
        return years.previous_year, {
            "mean_price_eur_per_mwh": years.price.before,
            "ccgt_margin_eur_per_mw": years.ccgt.before,
            "battery_margin_eur_per_mw": years.battery.before,
        }

    def _happened(self) -> Iterator[Finding]:
        words, year = self.words, self.facts.year
        price = market_year.prices(self.study)
        spike_days = self.facts.spikes.spike_days
        days = price.groupby(local_days(price.index)).mean()
        details = [words("prices.peak", price=words.amount("price", year.highest_eur_per_mwh))]
        for key, count in (("negative", year.negative_hours), ("spikes", spike_days)):
            details.append(
                words(f"prices.{key}", count, n=words.number(count))
                if count
                else words(f"prices.no_{key}")
            )
        span = tuple(days.quantile([0.1, 0.9]))
        verdict = words("prices.verdict", price=words.amount("price", price.mean()))
        yield Finding(
            "prices",
            "sec-market-year",
            verdict,
            details,
            year.mean_price_headline,
            "price",
            span,
            "observed",
            1.0,
        )

    def _enough(self) -> Iterator[Finding]:
        if self.study.missing("adequacy"):
            return
        words, need, found = self.words, self.facts.need, adequacy.need(self.study)
        span = found.low_mw, found.high_mw
        step = max(step_for(*span), 10)
        verdict = "short" if need.is_short else "surplus" if need.has_surplus else "undecided"
        lole, standard = (
            _hours(words, say.value_of(h)) for h in (need.lole_headline, need.standard_headline)
        )
        details = [
            words("need.risk", year=str(need.year), lole=lole, standard=standard),
            words(
                "need.imports",
                assumed=words.amount("mw", need.import_mw),
                without=words.amount("mw", need.without_imports_mw, step),
                most=words.amount("mw", need.most_import_mw),
                with_most=words.amount("mw", need.with_most_imports_mw, step),
            ),
        ]
        details += [words("need.reversible")] * bool(need.reversed_by)
        if need.has_few_years:
            details.append(
                words("need.few_years", need.year_count, n=words.number(need.year_count))
            )
        yield Finding(
            "need",
            "sec-adequacy",
            words(f"need.{verdict}"),
            details,
            need.mw_headline,
            "mw",
            span,
            "model",
            step,
        )

    def _pays(self) -> Iterator[Finding]:
        yield self._margins()
        if not self.has_designs:
            return
        words, designs = self.words, self.facts.designs
        verdict = ("meets" if designs.market_suffices else "misses") + "_probably" * bool(
            designs.is_close
        )
        alone = investment.comparison(self.study).outcomes[ENERGY_ONLY]
        built, closed = (
            words.amount("mw", mw, 10) if round(mw, -1) else words("market.nothing")
            for mw in (alone.built_mw, alone.closed_mw)
        )
        details = [words("market.fleet", built=built, closed=closed)]
        if designs.is_paid:
            missing_eur = say.value_of(designs.missing_headline)
            details.append(
                words(
                    "market.missing",
                    money=words.amount("eur", missing_eur, _two_digits(missing_eur)),
                )
            )
        details += [words("market.nothing_missing")] * bool(designs.lacks_nothing)
        details += [words("market.auction_short")] * bool(designs.options.ends_short)
        details += [words("market.disputed")] * bool(designs.ccgt_is_disputed)
        details += [words("market.reversible")] * bool(
            self._is_tested and self.facts.tests.reversing
        )
        headline, span = designs.energy_only.lole_headline, (designs.low_h, designs.high_h)
        yield Finding(
            "market",
            "sec-designs",
            words(f"market.{verdict}"),
            details,
            headline,
            "hours",
            span,
            "model",
        )

    def _margins(self) -> Finding:
        words, facts, table = self.words, self.facts.margins, margins.verdicts(self.study)
        is_repaid = table["margin"] >= table["fixed"] + table["capital"]
        names = table.index.map(lambda kind: words(f"plants.a_{kind}"))
        plants, others = words.listing(names[is_repaid]), words.listing(names[~is_repaid], "or")
        if plants and others:
            verdict = words("margins.but_not", plants=plants, others=others)
        else:
            verdict = words("margins.repaid", plants=plants) if plants else words("margins.unpaid")
        details = [words("margins.meaning")]
        if not facts.has_gas:
            details.append(words("battery.alone"))
            headline = facts.battery.margin_headline
            step = _two_digits(facts.battery.margin)
            return Finding(
                "battery", "sec-margins", verdict, details, headline, "eur", None, "costed", step
            )
        doubt = words.amount("percent", 100 * facts.rules.gas_price_doubt)
        details.append(
            words(
                "margins.gas_reverses" if facts.reversed_by_gas else "margins.gas_holds",
                doubt=doubt,
            )
        )
        details += [words("margins.estimated_gas")] * bool(facts.has_estimated_gas)
        span = tuple(table.loc["ccgt", ["dearer_gas", "cheaper_gas"]])
        return Finding(
            "margins",
            "sec-margins",
            verdict,
            details,
            facts.ccgt.margin_headline,
            "eur",
            span,
            "costed",
        )

    def _remedy(self) -> Iterator[Finding]:
        if self.has_designs:
            yield self._designs()
        if not self.study.missing("adder"):
            yield self._adder()
        if not self.study.missing("curves"):
            words, strike = self.words, self.facts.strike.calibrated
            verdict = words("strike.verdict", prices=words.span("price", *strike.range))
            span = strike.top
            yield Finding(
                "strike",
                "sec-strike",
                verdict,
                [words("strike.meaning")],
                strike.top_headline,
                "price",
                span,
                "observed",
                1.0,
            )

    def _designs(self) -> Finding:
        words, designs = self.words, self.facts.designs
        details = [words("designs.trust")]
        if self._is_tested:
            tried, changing = self.facts.tests.count, len(self.facts.tests.changing)
            counts = {"n": words.number(changing), "tried": words.number(tried)}
            details.append(
                words("designs.changing", changing, **counts)
                if changing
                else words("designs.unchanged", **counts)
            )
        headline, reach_eur = designs.energy_only.extra_headline, designs.energy_only.reach_eur
        span = say.value_of(headline) - reach_eur, say.value_of(headline) + reach_eur
        verdict = key_findings.cheapest(self.study, words)
        return Finding("designs", "sec-designs", verdict, details, headline, "eur", span, "model")

    def _adder(self) -> Finding:
        words, adder, span = self.words, self.facts.adder, choices.range_eur_per_mwh(self.study)
        step = max(step_for(*span), _SMALLEST_ADDER_EUR_PER_MWH)
        if adder.has_range:
            verdict = words("adder.verdict", prices=words.span("price", *span, step))
        else:
            verdict = words("adder.negligible")
        details = [words("adder.meaning")]
        details += [words("adder.expected")] * adder.is_expected + [
            words("adder.scheduled")
        ] * adder.as_scheduled
        if adder.is_partial:
            details.append(
                words("adder.partial", share=words.amount("percent", 100 * adder.covered_share))
            )
        # Forward prices rest on the simulation, so they have no place under the record's figure.
        has_forward = not (adder.is_recorded or self.study.missing("forward"))
        if has_forward and self.facts.forward.is_material:
            reforms = [words(f"reforms.{name}") for name in self.facts.forward.decisive]
            details += [words("adder.reforms", reforms=words.listing(reforms))] * bool(reforms)
        basis = "recorded" if adder.is_recorded else "simulation"
        return Finding(
            "adder",
            "sec-scarcity",
            verdict,
            details,
            adder.mean_headline,
            "price",
            span,
            basis,
            step,
        )

    def _limits(self) -> Iterator[str]:
        words = self.words
        yield words("limits.costs")
        if not self.study.missing("simulation"):
            fit = self.facts.fit
            error, flat = (
                words.amount("price", e, 0.1) for e in (fit.error_eur_per_mwh, fit.miss.flat)
            )
            yield words(
                "limits.in_sample" if fit.is_in_sample else "limits.fit", error=error, flat=flat
            )
            faults = {
                "emergency": fit.leans_on_emergency,
                "shedding": fit.shed_hours,
                "gas": fit.gas_is_off,
                "rent": fit.rent_is_off,
            }
            if named := [words(f"limits.{name}") for name, holds in faults.items() if holds]:
                yield words("limits.misses", faults=words.listing(named))
        if self.facts.outdated_assumptions:
            yield words("limits.outdated")

    @property
    def _is_tested(self) -> bool:
        return not self.study.missing("ranking_tests")


def _plain(*texts: str) -> str:
    """As Markdown that stays text. A headline number keeps its link."""
    return " ".join(say.text(text)._repr_markdown_() for text in texts)


def _two_digits(value: float) -> float:
    return step_for(0, 0.4 * abs(value))


def _hours(words: Wording, hours: float) -> str:
    return words.amount("hours", hours, 0.1 if hours < 10 else 1)
