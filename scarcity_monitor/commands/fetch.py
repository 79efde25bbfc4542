"""Download a year from Elia and ENTSO-E into a dataset.

Elia gives load and imbalance without a key. ENTSO-E gives prices, generation, forecasts and
flows, with the token in ENTSOE_API_KEY. After an interruption, the same command resumes.
"""

import argparse
import os

from scarcity_monitor.commands import _bringing_data as shared
from scarcity_monitor.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("year", type=int, metavar="YEAR")
    shared.add_dataset_options(parser)
    for flag, variable, default in (
        ("--elia-url", "ELIA_ENDPOINT_URL", "https://opendata.elia.be/api/explore/v2.1"),
        ("--entsoe-url", "ENTSOE_ENDPOINT_URL", "https://web-api.tp.entsoe.eu/api"),
    ):
        parser.add_argument(
            flag,
            metavar="URL",
            default=os.environ.get(variable) or default,
            help=f"default: {variable}, or else {default}",
        )


def run(arguments: argparse.Namespace) -> None:
    from scarcity_monitor.inputs.exports.reading import Options
    from scarcity_monitor.inputs.fetching.download import download_year
    from scarcity_monitor.inputs.importing.assemble import Choices, import_files
    from scarcity_monitor.inputs.importing.summary import summary

    token = os.environ.get("ENTSOE_API_KEY", "").strip() or None
    # A hidden folder is no input: the dataset's checksums and readers pass over it.
    folder = arguments.out / ".downloads"
    files, empty = download_year(
        arguments.year, folder, arguments.elia_url, arguments.entsoe_url, token
    )
    if not files:
        raise InputError(f"the services have no data for {arguments.year}")
    choices = Choices(arguments.replace, net_imports=arguments.net_imports)
    sections = summary(import_files(files, arguments.out, Options(), choices))
    sections["Files"] = [f"{len(files)} downloads in {folder}"]
    sections["Remarks"] = [f"no data yet: {name}" for name in empty]
    if token is None:
        sections["Remarks"].append("set ENTSOE_API_KEY for prices, generation and flows")
    shared.print_account(sections, arguments.out)
