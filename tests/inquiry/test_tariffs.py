import math

import numpy as np
import pandas as pd
import pytest

from models.inquiry import tariffs


def quarters(*values):
    times = pd.date_range("2022-04-01", periods=len(values), freq="15min", tz="UTC")
    return pd.Series(values, times, dtype=float)


def test_alpha_of_2015_is_the_mean_square_of_two_hours():
    alpha = tariffs.alpha_2015(quarters(900, 0, 0, 0, 100, -100, 200, -300, 300, 140, -141))
    assert alpha.iloc[7] == pytest.approx(960_000 / 8 / 15_000)
    assert alpha.iloc[8] == pytest.approx(240_000 / 8 / 15_000)
    assert alpha.iloc[9] == 0
    assert alpha.iloc[10] > 0


def test_an_alpha_that_needs_a_missing_quarter_hour_is_missing():
    imbalance = quarters(*[-300] * 18)
    gapped = imbalance.drop(imbalance.index[8])
    assert (
        tariffs.alpha_2015(gapped).notna().tolist()
        == [False] * 7 + [True] + [False] * 7 + [True] * 2
    )
    assert tariffs.undamped_alpha_2022(gapped).isna().sum() == 2


@pytest.mark.parametrize(
    ("imbalance", "regulation", "short", "long"),
    [(-300, 280, 106, 100), (300, -280, 20, 14), (-300, -5, 20, 14), (-100, 90, 100, 100)],
)
def test_in_2015_regulation_picks_the_price_and_one_side_bears_alpha(
    imbalance, regulation, short, long
):
    inputs = (quarters(*[value] * 8) for value in (imbalance, regulation, 100, 20))
    last = tariffs.tariff_2015(*inputs).iloc[-1]
    assert (last.short_eur_per_mwh, last.long_eur_per_mwh) == (short, long)


@pytest.mark.parametrize(
    ("before", "now", "mip", "mdp", "price"),
    [
        (-450, -450, 150, 20, 250),
        (400, -500, 150, 20, 250),  # the mean of the sizes, not the size of the mean
        (-450, -450, 300, 20, 350),
        (-450, -450, 450, 20, 450),
        (450, 450, 150, 20, -80),
        (450, 450, 150, -150, -175),
        (450, 450, 150, -250, -250),
        (-900, -150, 150, 20, 150),
        (-515, -515, 0, 0, 200 / (1 + 1 / math.e)),
    ],
)
def test_the_single_price_of_2022(before, now, mip, mdp, price):
    last = tariffs.tariff_2022(quarters(before, now), quarters(mip, mip), quarters(mdp, mdp)).iloc[
        -1
    ]
    assert last.short_eur_per_mwh == last.long_eur_per_mwh == pytest.approx(price)


def test_unknown_imbalance_or_regulation_gives_no_price():
    unknown, price = quarters(np.nan), quarters(100)
    assert tariffs.tariff_2022(unknown, price, price).isna().all(axis=None)
    assert tariffs.tariff_2015(quarters(10), unknown, price, price).iloc[0, 1:].isna().all()


def test_alpha_is_charged_on_a_quarter_of_an_hour():
    assert tariffs.alpha_charge_eur(quarters(-400, 200), quarters(10, 2)).tolist() == [1000, 100]


def test_steady_alphas():
    alphas = tariffs.steady_alphas(np.array([100, 450, 145]))
    assert alphas.to_numpy() == pytest.approx(np.array([[0, 0], [13.5, 100], [145**2 / 15_000, 0]]))


def test_the_rule_of_2022_gives_what_elia_published(real_data):
    export = real_data / "exports" / "elia_ods047_2023-01-01_2023-05-23.csv.gz"
    elia = pd.read_csv(export, sep=";", encoding="utf-8-sig")
    elia = elia.set_index(pd.to_datetime(elia["DateTime"], utc=True)).sort_index()
    ours = tariffs.tariff_2022(
        elia["System imbalance"],
        elia["Marginal incremental price"],
        elia["Marginal decremental price"],
    )
    theirs = elia[["Alpha", "Negative imbalance price", "Positive imbalance price"]]
    agreeing = (abs(ours.to_numpy() - theirs.to_numpy()) <= 0.02).all(axis=1)
    assert (agreeing.sum(), len(agreeing)) == (13_648, 13_650)
