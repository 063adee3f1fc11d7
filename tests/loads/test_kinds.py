"""Which keys of `[load]` go with which kind of load."""

import pytest

from fepipe import InputError
from fepipe.core.checking import checked
from fepipe.loads import kinds, single
from fepipe.loads.schema import LoadTable

HISTORY = {"history": [0, 9, 0]}
CASES = HISTORY | {"cases": [{"step": 1, "channel": 1}]}


def test_every_key_belongs_to_a_kind_and_every_kind_names_real_keys():
    assert all(any(kind.takes(key) for kind in kinds.KINDS) for key in LoadTable.model_fields)
    for kind in kinds.KINDS:
        assert {*kind.given_by, *kind.keys} <= set(LoadTable.model_fields)
        assert all(kind.takes(key) for pair in kind.either for key in pair)


@pytest.mark.parametrize(
    ("keys", "kind"),
    [
        ({"stress_range": 9}, single.ConstantStress),
        ({"bending_range": 9}, single.ConstantStress),
        ({"force_range": 9, "shear_range": 3}, single.ConstantForce),
        ({"strain_range": 0.01}, single.ConstantStrain),
        ({"spectrum": {"range": [9], "count": [1]}}, single.BlockSpectrum),
        (HISTORY, single.MeasuredHistory),
        (CASES, single.UnitLoadCases),
    ],
)
def test_the_keys_tell_the_kind(keys, kind):
    assert type(kinds.load_of(checked(LoadTable, keys))) is kind


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (
            {"ratio": 0},
            "give one of stress_range, force_range, strain_range, spectrum, history, weibull, psd, "
            "events$",
        ),
        (HISTORY | {"stress_range": 9}, "events, not stress_range and history$"),
        (
            {"stress_range": 9, "unit": "ksi"},
            "unit goes with spectrum or history or psd, not with stress",
        ),
        ({"stress_range": 9, "ratio": 0, "mean": 1}, "give ratio or mean, not both"),
        (CASES | {"channel": 1}, "give cases or channel, not both"),
        (CASES | {"mean": 1}, "mean goes with stress_range or weibull or psd, not with history"),
    ],
)
def test_keys_that_do_not_go_together_are_named(keys, cause):
    with pytest.raises(InputError, match=cause):
        checked(LoadTable, keys)
