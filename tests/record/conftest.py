from datetime import date

import pytest

from scarcity_monitor.press.manifest import MANIFEST, Manifest, checksums


@pytest.fixture
def rendered(tmp_path_factory):
    """Makes a small folder shaped like a render, with the given mean adder."""

    def make(adder=4.0, name="2025", last_day=date(2025, 12, 31), voll=3000.0, series="a"):
        folder = tmp_path_factory.mktemp("site")
        (folder / "data").mkdir()
        (folder / "index.html").write_text(f"<p>{adder}</p>")
        (folder / "report.pdf").write_bytes(f"%PDF {name} {adder}".encode())
        (folder / "data" / "fig-adder.csv").write_text(f"adder\n{adder}\n")
        manifest = Manifest(
            format_version=1,
            name=name,
            edition={"title": "Scarcity Monitor"},
            dataset={
                **{"name": "x", "built_in": False, "synthetic": False, "confidential": False},
                **{"first_day": last_day.replace(month=1, day=1), "last_day": last_day},
            },
            inputs={"series.csv": series * 64, "units.csv": "0" * 64},
            assumptions={"scarcity.voll": {"value": voll, "unit": "EUR/MWh", "source": ""}},
            code={"version": "0.1.0", "revision": {}},
            libraries={},
            solver_gaps={},
            figures={
                "adder": {"value": adder, "shown": f"{adder:.1f} EUR/MWh", "label": "Mean adder"},
                "hours": {"value": 8760, "shown": "8,760", "label": "Hours"},
            },
            outputs=checksums(folder),
        )
        (folder / MANIFEST).write_text(manifest.to_json())
        return folder

    return make
