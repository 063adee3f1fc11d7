"""The arguments and flags of `profile` and `hotspot` are made from the keys of their tables."""

import inspect
from typing import Any

import pytest
import typer

import fepipe
from fepipe.cli.app import build_app
from fepipe.cli.options import with_flags
from fepipe.core.descriptions import key_descriptions
from fepipe.scans.schema import ScanSettings
from fepipe.stress.hot_spot import DEFAULT_RULE, RULES
from fepipe.structures.schema import HotSpotSettings


def flags(name):
    command = typer.main.get_command(build_app(name)).commands[name]
    return {each.name: each for each in command.params}


@pytest.mark.parametrize(
    ("name", "table"), [("profile", ScanSettings), ("hotspot", HotSpotSettings)]
)
def test_each_key_is_an_argument_and_a_flag_with_its_default(name, table):
    arguments, options = inspect.signature(getattr(fepipe, name)).parameters, flags(name)
    for key in table.model_fields.keys() - {"kind", "file"}:
        field, option = table.model_fields[key], options[key]
        assert option.opts == [f"--{key.replace('_', '-')}"]
        assert option.required == field.is_required()
        assert option.help
        assert "\n--" not in key_descriptions(table)[key]
        assert key in arguments
        if not field.is_required():
            assert arguments[key].default == option.default == field.default


def test_the_help_lists_every_rule_and_the_default():
    rule = flags("hotspot")["rule"]
    assert set(rule.help.removesuffix(".").split(", ")) == set(RULES)
    assert rule.default == DEFAULT_RULE


def test_a_new_key_needs_only_its_docstring(tmp_path):
    source = tmp_path / "schema.py"
    source.write_text('class New:\n    root_gap: float = 1.5\n    """Between the plates."""\n')
    app = typer.Typer(add_completion=False)

    @app.command()
    @with_flags(str(source), "New")
    def command(**keys: Any):
        return keys

    (option,) = typer.main.get_command(app).params
    assert (option.opts, option.help) == (["--root-gap"], "Between the plates.")
    assert app(["--root-gap", "2 mm"], standalone_mode=False) == {"root_gap": "2 mm"}


def test_an_unknown_or_missing_argument_is_a_type_error():
    with pytest.raises(TypeError, match=r"profile\(\) got an unexpected keyword argument 'side'"):
        fepipe.profile("scan.csv", thickness=10, side=2)
    with pytest.raises(TypeError, match="thickness"):
        fepipe.profile("scan.csv")
