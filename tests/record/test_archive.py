import json
import os
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest
import yaml
from bs4 import BeautifulSoup

from scarcity_monitor.cli import main
from scarcity_monitor.errors import InputError
from scarcity_monitor.press.archive.integrity import check_archive, check_version
from scarcity_monitor.press.archive.layout import editions, sums_text
from scarcity_monitor.press.archive.publishing import publish
from scarcity_monitor.press.manifest import checksums

ROOT = Path(__file__).parents[2]
DAY = date(2026, 3, 2)


@pytest.fixture
def archive(tmp_path, rendered):
    publish(rendered(4.0), tmp_path / "archive", day=DAY)
    return tmp_path / "archive"


def page(path):
    return BeautifulSoup(path.read_text(), "lxml")


def adders(archive):
    return [version.manifest.figures["adder"].value for version in editions(archive)["2025"]]


def assert_links_resolve(archive):
    for path in archive.rglob("*.html"):
        for link in page(path).select("a[href]"):
            assert (path.parent / link["href"]).is_file(), (path, link["href"])


def test_a_correction_supersedes_without_touching_the_old_version(archive, rendered):
    before = checksums(archive / "2025/v1")
    reason = "Gas prices were <b>wrong</b> & late"
    publish(rendered(5.0, voll=4000.0), archive, day=date(2026, 4, 1), reason=reason)

    assert checksums(archive / "2025/v1") == before
    old, new = page(archive / "2025/v1.html"), page(archive / "2025/v2.html")
    assert "Superseded on 1 April 2026" in old.text and reason in old.text
    assert "Superseded" not in new.text and not new.select("b")
    moved, assumed = ([c.text for c in t.select("tbody th, tbody td")] for t in new("table")[:2])
    assert moved == ["Mean adder", "4.0 EUR/MWh", "5.0 EUR/MWh", "+25.0%"]
    assert assumed == ["scarcity.voll", "3000.0", "4000.0"]
    assert check_archive(archive) == []
    assert_links_resolve(archive)


def test_latest_follows_the_newest_period_and_the_highest_version(archive, rendered):
    for adder in range(5, 14):
        publish(rendered(adder), archive, day=DAY, reason="again")
    publish(rendered(name="2024", last_day=date(2024, 12, 31)), archive, day=date(2026, 5, 1))
    assert page(archive / "latest/index.html").main.a["href"] == "../2025/v10/index.html"
    assert page(archive / "2024/latest/index.html").main.a["href"] == "../../2024/v1/index.html"
    assert (archive / "latest/report.pdf").read_bytes() == b"%PDF 2025 13"


def test_publishing_the_same_render_again_adds_nothing(archive, rendered):
    before = checksums(archive)
    assert publish(rendered(4.0), archive, day=date(2026, 9, 9))[1] is False
    assert checksums(archive) == before


def test_refusals_leave_the_archive_as_it_was(archive, rendered):
    before = checksums(archive)
    edited = rendered(5.0)
    (edited / "index.html").write_text("edited by hand")
    for site, options, message in [
        (rendered(5.0), {"reason": " "}, "needs --reason"),
        (rendered(5.0), {"day": date(2026, 1, 1)}, "cannot be dated"),
        (edited, {}, "index.html: differs"),
        (rendered(name="latest"), {}, "cannot name a folder"),
        (rendered(name="my data/2025"), {}, "cannot name a folder"),
        (archive / "nothing", {}, "no such file"),
    ]:
        with pytest.raises(InputError, match=message):
            publish(site, archive, **{"day": DAY, "reason": "why"} | options)
    assert checksums(archive) == before


def test_another_site_is_not_taken_for_an_archive(tmp_path, rendered):
    (tmp_path / "index.html").write_text("home page")
    with pytest.raises(InputError, match="is no archive"):
        publish(rendered(), tmp_path, day=DAY)
    assert (tmp_path / "index.html").read_text() == "home page"


def test_verify_catches_an_altered_byte_in_any_file(archive, capsys):
    version = archive / "2025/v1"
    assert main(["verify", str(version)]) == 0
    for name in checksums(version):
        whole = (version / name).read_bytes()
        for at in (0, len(whole) // 2, len(whole) - 1):
            (version / name).write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
            for target in (version, archive):
                assert main(["verify", str(target)]) == 1
                assert name in capsys.readouterr().out
        (version / name).write_bytes(whole)


def test_verify_catches_added_removed_and_resealed_files(archive, rendered):
    version = archive / "2025/v1"
    (version / "extra.html").touch()
    (version / "report.pdf").unlink()
    assert check_version(version) == ["extra.html: not in SHA256SUMS", "report.pdf: missing"]
    (version / "SHA256SUMS").write_text(sums_text(checksums(version, but=["SHA256SUMS"])))
    assert check_version(version) == ["SHA256SUMS: differs from its checksum in archive.json"]


def test_a_deleted_version_is_noticed_and_its_number_never_reused(archive, rendered):
    shutil.rmtree(archive / "2025/v1")
    assert check_archive(archive) == ["2025/v1/SHA256SUMS: missing"]
    with pytest.raises(InputError, match="restore it"):
        publish(rendered(5.0), archive, day=DAY)


def test_diff_names_inputs_assumptions_and_figures(rendered, capsys):
    before, after = str(rendered(4.0)), str(rendered(4.01, voll=4000.0, series="b"))
    assert main(["diff", before, after]) == 0
    assert capsys.readouterr().out.splitlines() == [
        *("Inputs:", "  series.csv: changed"),
        *("Assumptions:", "  scarcity.voll: 3000.0 -> 4000.0"),
        *("Figures:", "  adder: 4.0 -> 4.01 (+0.2%)"),
        *("Exhibits:", "  data/fig-adder.csv: changed"),
    ]
    main(["diff", before, before, "--json"])
    assert not any(json.loads(capsys.readouterr().out).values())


# Forks a publisher for each n, and kills it as it is about to make its nth write durable.
KILLER = """
import itertools, os, shutil, signal, sys
from datetime import date
from pathlib import Path
from scarcity_monitor.press.archive.publishing import publish

site, archive = map(Path, sys.argv[1:])
for n in itertools.count():
    copy = shutil.copytree(archive, archive.with_name(f"killed-{n}"))
    if not (child := os.fork()):
        calls = itertools.count()
        os.fsync = lambda _: next(calls) == n and os.kill(os.getpid(), signal.SIGKILL)
        publish(site, copy, day=date(2026, 4, 1), reason="corrected")
        os._exit(0)
    if not os.WIFSIGNALED(os.waitpid(child, 0)[1]):
        break
"""


@pytest.mark.skipif(os.name != "posix", reason="needs fork")
def test_a_publish_killed_at_any_step_leaves_the_archive_valid(archive, rendered):
    site = rendered(5.0)
    subprocess.run([sys.executable, "-c", KILLER, site, archive], check=True, cwd=ROOT)
    copies = list(archive.parent.glob("killed-*"))
    assert len(copies) > 15
    assert {tuple(adders(copy)) for copy in copies} == {(4.0,), (4.0, 5.0)}

    first = checksums(archive / "2025/v1")
    publish(site, archive, day=date(2026, 4, 1), reason="corrected")
    for copy in copies:
        assert check_archive(copy) == []
        assert checksums(copy / "2025/v1") == first
        assert_links_resolve(copy)
        publish(site, copy, day=date(2026, 4, 1), reason="corrected")
        assert checksums(copy) == checksums(archive)


def test_publishers_at_once_lose_nothing(archive, rendered):
    script = (
        "import sys, scarcity_monitor.press.archive.publishing, scarcity_monitor.cli as cli;"
        "print(flush=True); sys.stdin.read(); sys.exit(cli.main(sys.argv[1:]))"
    )
    command = [sys.executable, "-c", script, "publish", "--archive", archive, "--reason", "why"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": ROOT}
    publishers = [subprocess.Popen([*command, rendered(a)], **pipes) for a in (5.0, 6.0, 7.0)]
    for publisher in publishers:
        publisher.stdout.readline()
    for publisher in publishers:
        publisher.stdin.close()
    for publisher in publishers:
        with publisher:
            assert publisher.wait() == 0
    assert sorted(adders(archive)) == [4.0, 5.0, 6.0, 7.0]
    assert check_archive(archive) == []
    assert len(page(archive / "2025/index.html").select("tbody tr")) == 4


@pytest.mark.skipif(not (shutil.which("git") and shutil.which("bash")), reason="needs git and bash")
def test_the_pages_workflow_keeps_earlier_versions(tmp_path, rendered):
    """Runs the workflow's own shell steps in fresh clones of a local repository."""
    workflow = yaml.safe_load((ROOT / ".github/workflows/pages.yml").read_text())
    steps = [s for s in workflow["jobs"]["publish"]["steps"] if "run" in s][2:]
    environment = os.environ | {"EDITION": "e.toml", "GITHUB_ACTOR": "x", "PYTHONPATH": str(ROOT)}

    def shell(script, folder, **variables):
        command = f'scarcity-monitor() {{ "{sys.executable}" -m scarcity_monitor "$@"; }}\n{script}'
        subprocess.run(
            ["bash", "-ec", command], cwd=folder, env=environment | variables, check=True
        )

    shell(
        "git init -q origin; cd origin; git -c user.name=x -c user.email=x@example.org "
        "commit -q --allow-empty -m start",
        tmp_path,
    )
    for run, (adder, reason) in enumerate([(4.0, ""), (5.0, "-1 MW, it's $HOME")]):
        shell(f"git clone -q origin run{run}", tmp_path)
        shutil.copytree(rendered(adder), tmp_path / f"run{run}/_site")
        for step in steps:
            folder = tmp_path / f"run{run}" / step.get("working-directory", "")
            shell(step["run"], folder, REASON=reason)
    shell("git -c core.autocrlf=true clone -q --branch gh-pages origin served", tmp_path)
    assert adders(tmp_path / "served") == [4.0, 5.0]
    assert editions(tmp_path / "served")["2025"][1].publication.reason == "-1 MW, it's $HOME"
    assert check_archive(tmp_path / "served") == []


def test_the_pages_workflow_uses_no_action_on_a_retired_node():
    workflow = yaml.safe_load((ROOT / ".github/workflows/pages.yml").read_text("utf-8"))
    steps = [step for job in workflow["jobs"].values() for step in job["steps"] if "uses" in step]
    used = dict(step["uses"].removeprefix("actions/").split("@v") for step in steps)
    least = {"checkout": 6, "setup-python": 6, "upload-pages-artifact": 5, "deploy-pages": 5}
    assert [action for action, version in least.items() if int(used[action]) < version] == []
