"""The summary is the page as text, and loads nothing that only the report needs."""

import subprocess
import sys

import typer

from fepipe.cli.app import build_app
from fepipe.stress.hot_spot import DEFAULT_RULE, RULES

LOADED = """
import atexit, sys
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
from fepipe.cli.app import main
main()
"""


def test_a_run_without_a_report_loads_no_figure_and_no_other_page(root, tmp_path):
    words = ["run", root / "workflows/butt_weld.toml", "--no-report", "-o", tmp_path, "-v"]
    done = subprocess.run(
        [sys.executable, "-c", LOADED, *words], capture_output=True, encoding="utf-8", check=True
    )
    loaded = set(done.stderr.split())
    assert "fepipe.case.page" in loaded
    assert not loaded & {"matplotlib", "jinja2", "fepipe.scans.page", "fepipe.structures.page"}
    assert not loaded & {"fepipe.cli.fits", "fepipe.cli.welds", "fepipe.cli.stresses"}
    assert not [name for name in loaded if name.startswith("fepipe.") and name.endswith(".figures")]
    order = ["Fatigue assessment", "Warnings", "Input", "Stress at toe", "Assumptions"]
    assert [line for line in done.stdout.splitlines() if line in order] == order


def test_the_help_offers_every_hot_spot_rule():
    command = typer.main.get_command(build_app("hotspot")).commands["hotspot"]
    (rule,) = (each for each in command.params if each.name == "rule")
    assert (rule.help, rule.default) == (", ".join(RULES) + ".", DEFAULT_RULE)


def test_a_message_names_the_flag(cli):
    bead = ["--toe-radius", 1, "--flank-angle", "steep", "--height", 2, "--thickness", 10]
    assert cli("kt", *bead).refused("error: --flank-angle: ")
