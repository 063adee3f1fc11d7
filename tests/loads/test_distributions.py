"""Weibull's distribution and spectral densities as loads."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

import fepipe
from fepipe.core.results import Notes
from fepipe.fatigue.distributions import Moments, in_classes
from fepipe.loads.density import read_density
from fepipe.loads.keys import LoadKeys

METHODS = ("dirlik", "tovo_benasciutti", "narrow_band")
F = np.arange(0, 120.5, 0.5)
DENSITIES = {
    "two modes": 60 * np.exp(-(((F - 8) / 2) ** 2)) + 6 * np.exp(-(((F - 70) / 6) ** 2)),
    "flat": 4.0 * ((F >= 5) & (F <= 100)),
}
FLIFE_SECONDS = {
    ("two modes", 3): (591349, 540608, 306162),
    ("two modes", 8): (1017610, 1017530, 435126),
    ("flat", 3): (131514, 131781, 109484),
    ("flat", 8): (90286.5, 105794, 69359.4),
}
"""The lives that FLife 2.3 gave by each method, with C = 2e6·45^k on amplitudes."""
TABLE_5_2 = {
    "B1": (1449.3, 704.7, 512.9, 403.6),
    "D": (949.9, 390.7, 271.5, 208.1),
    "F3": (591.1, 243.2, 169.0, 129.4),
}
"""DNV-RP-C203: the range that may be exceeded once in 1e8 cycles, for h = 0.5, 0.8, 1 and 1.2."""


def life(load, curve="DNV D"):
    own = {} if isinstance(curve, str) else {"mean_stress": "none"}
    case = {"geometry": {"kind": "given", "kt": 1}, "life": {"nominal": {"curve": curve} | own}}
    return fepipe.run(case | {"load": load}).life.nominal


def line(slope):
    return {"strength_2e6": 90, "slope": slope}


def density(name):
    return {"frequency [Hz]": F, "PSD [MPa^2/Hz]": DENSITIES[name]}


@pytest.mark.parametrize("name", TABLE_5_2)
def test_dnvs_allowable_ranges_give_a_damage_of_one(name):
    for shape, allowed in zip((0.5, 0.8, 1.0, 1.2), TABLE_5_2[name], strict=True):
        weibull = {"shape": shape, "range": allowed, "cycles": 1e8}
        damage = life({"weibull": weibull}, f"DNV {name}").damage
        curve = fepipe.fatigue.design_curve(f"DNV {name}")
        assert fepipe.fatigue.weibull_damage(allowed, 1e8, shape, curve) == pytest.approx(
            damage, 2e-4
        )
        if (name, shape) == ("B1", 0.5):  # DNV's own closed form gives this for the printed range
            assert damage == pytest.approx(1.00561, rel=1e-4)
        else:
            assert damage == pytest.approx(1, rel=5e-3)


@pytest.mark.parametrize("slope", [3, 4, 5])
def test_a_short_distribution_loses_none_of_its_tail(slope):
    scale = 200 / math.log(1e3) ** 2
    exact = 1e3 * scale**slope * math.gamma(1 + 2 * slope) / (2e6 * 90**slope)
    found = life({"weibull": {"shape": 0.5, "range": 200, "cycles": 1e3}}, line(slope))
    assert found.damage == pytest.approx(exact, rel=0.1 if slope == 4 else 1e-3)
    # The tail is one class, which is exact on slopes of 3 and 5, and safe between them.
    assert found.damage > 0.999 * exact


def test_a_longer_design_life_has_a_higher_peak():
    weibull = {"shape": 1, "range": 100, "cycles": 1e4}
    alone, longer = (life({"weibull": weibull, "design_blocks": n}) for n in (1, 1e4))
    assert 100 < alone.stress_range < 125
    assert 200 < longer.stress_range < 225
    event = life({"events": [{"weibull": weibull, "repeats": 10}], "design_blocks": 1e3})
    assert event.stress_range == pytest.approx(longer.stress_range)


@pytest.mark.parametrize(("name", "slope"), FLIFE_SECONDS)
def test_the_lives_are_flifes(name, slope):
    for method, seconds in zip(METHODS, FLIFE_SECONDS[name, slope], strict=True):
        found = life({"psd": density(name), "spectral_method": method}, line(slope))
        assert 3600 * found.hours == pytest.approx(seconds, rel=5e-4)
        curve = fepipe.fatigue.user_curve(**line(slope))
        damage = fepipe.fatigue.spectral_damage(F, DENSITIES[name], curve, seconds, method)
        assert damage == pytest.approx(1, rel=5e-4)


@pytest.mark.parametrize("name", DENSITIES)
def test_a_simulated_history_has_much_the_same_life_on_a_curve_with_a_knee(name):
    size, rate = 2**20, 2000
    lines = np.interp(np.fft.rfftfreq(size, 1 / rate), F, DENSITIES[name], right=0)
    phases = np.exp(2j * np.pi * np.random.default_rng(1).random(len(lines)))
    history = np.fft.irfft(np.sqrt(lines * rate * size / 2) * phases)
    counted = life({"history": history, "sample_rate": rate}).hours
    hours = [life({"psd": density(name), "spectral_method": m}).hours for m in METHODS]
    assert hours[:2] == pytest.approx([counted] * 2, rel=0.2)
    assert hours[2] < counted


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("curve", ["DNV D", "EC3 71"])
def test_a_spike_is_rayleighs_distribution(method, curve):
    sn, rms = fepipe.fatigue.design_curve(curve).variable_amplitude, 9.0

    def damage(s):
        return s / (4 * rms**2) * math.exp(-(s**2) / (8 * rms**2)) / float(sn.cycles(s))

    a_second = 10 * quad(damage, 1, 200, points=[28.7, 52.3], epsabs=0, epsrel=1e-5, limit=200)[0]
    spike = {"f": [9, 10, 11], "psd": [0, rms**2, 0]}
    found = life({"psd": spike, "spectral_method": method}, curve)
    assert 3600 * found.hours == pytest.approx(1 / a_second, rel=2e-3)


def test_sea_states_add_their_damage_by_their_hours():
    calm, storm = (life({"psd": density(name)}).hours for name in DENSITIES)
    states = [
        {"psd": density("two modes"), "repeats": 0.9},
        {"psd": density("flat"), "repeats": 0.1},
    ]
    both = life({"events": states})
    assert both.hours == pytest.approx(1 / (0.9 / calm + 0.1 / storm), rel=1e-4)
    assert both.events[1].damage_share == pytest.approx(0.1 / storm * both.hours, rel=1e-3)


@pytest.mark.parametrize(
    "load",
    [{"psd": density("flat")}, {"weibull": {"shape": 0.9, "range": 260, "cycles": 6e7}}],
    ids=["density", "weibull"],
)
def test_every_method_takes_a_distribution(load):
    geometry = {
        "kind": "given",
        "kt": 2.4,
        "toe_radius": 1,
        "hot_spot_factor": 1.2,
        "thickness": 20,
    }
    crack = {"initial_depth": 0.5, "final_depth": 3, "law": {"kind": "bs7910"}}
    methods = {"hot_spot": {"curve": "FAT90"}, "strain": {}, "crack": crack, "total": {}}
    material = {"youngs_modulus": 207e3, "yield_strength": 460, "tensile_strength": 600}
    result = fepipe.run({"geometry": geometry, "material": material, "load": load, "life": methods})
    assert all(each.repeats > 0 for each in result.life.present().values())


def moments(path, text, **keys):
    path.write_text(text, encoding="utf-8")
    found = read_density(path, LoadKeys(**keys), Notes())[0]
    return [found.m0, found.m1, found.m2, found.m4]


def test_the_corners_of_a_curve_are_joined(tmp_path):
    exact = [3 * (50 ** (i + 1) - 10 ** (i + 1)) / (i + 1) for i in (0, 1, 2, 4)]
    assert moments(tmp_path / "a.csv", "Hz,PSD\n10,3\n50,3\n") == pytest.approx(exact)
    assert moments(tmp_path / "b.csv", "Hz,PSD\n10,3\n30,3\n50,3\n") == pytest.approx(exact)


HEADINGS = [
    ("frequency [Hz],PSD [MPa^2/Hz]", 1, 1),
    ("Freq (Hz),Stress PSD (MPa²/Hz)", 1, 1),
    ("f_Hz,PSD_MPa2/Hz", 1, 1),
    ("f [kHz],G(f) [(N/mm²)²/Hz]", 1e-3, 1),
    ("Frequency,Toe 1\nHz,Pa^2/Hz", 1, 1e12),
    ("frequency [Hz],PSD [ksi**2/Hz]", 1, 6.894757293**-2),
    ("ω [rad/s],S [MPa² s/rad]", math.tau, 1 / math.tau),
    ("omega (rad/s),S (MPa^2/(rad/s))", math.tau, 1 / math.tau),
    ("frequency,psd", 1, 1),
    ("PSD in ksi^2 / Hz\nf,PSD", 1, 6.894757293**-2),
]
lines = st.lists(st.tuples(st.integers(1, 40), st.integers(0, 900)), min_size=2, max_size=8)


@settings(max_examples=60)
@given(lines.filter(lambda rows: any(g for _, g in rows)), st.sampled_from(HEADINGS))
def test_a_density_is_the_same_in_any_unit_and_its_classes_are_sound(tmp_path_factory, rows, form):
    f, g = np.cumsum([x for x, _ in rows], dtype=float), np.array([x for _, x in rows], dtype=float)
    text = "".join(f"\n{a * form[1]:.12e},{b * form[2]:.12e}" for a, b in zip(f, g, strict=True))
    plain = Moments.of(f, g)
    found = moments(tmp_path_factory.getbasetemp() / "density.csv", form[0] + text)
    assert found == pytest.approx([plain.m0, plain.m1, plain.m2, plain.m4], rel=1e-6)
    classes = [in_classes(plain.cycles(method, 1), 1e8, (6, 10)) for method in METHODS]
    dirlik, tovo, narrow = (counts @ ranges**3 for ranges, counts in classes)
    assert 0 < min(dirlik, tovo) <= max(dirlik, tovo) < 1.02 * narrow


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("frequency [Hz],PSD [g²/Hz]\n5,0.1\n9,0.2", "acceleration"),
        ("Hz,g^2/Hz\n5,0.1\n9,0.2", "acceleration"),
        ("f,ASD [(m/s^2)^2/Hz]\n5,0.1\n9,0.2", "acceleration"),
        ("f,PSD\nHz,G2/Hz\n5,0.1\n9,0.2", "acceleration"),
        ("# Shaker profile in g²/Hz\nf,PSD\n5,0.1\n9,0.2", "acceleration"),
        ("f,PSD [dB]\n5,1\n9,2", "marked 'dB'"),
        ("f,PSD [MPa]\n5,1\n9,2", "no density of stress"),
        ("f,PSD [m^2/Hz]\n5,1\n9,2", "no density of stress"),
        ("Two-sided\nf,PSD [MPa^2/Hz]\n5,1\n9,2", "marked 'Two-sided'"),
        ("Frequency,Amplitude\n5,1\n9,2", "'amplitude' suggests"),
        ("omega,RAO\n5,1\n9,2", "'rao' suggests"),
        ("f,Force PSD\n5,1\n9,2", "'force' suggests"),
        ("Stress PSD, units ksi\nf,PSD\n5,1\n9,2", "'ksi' suggests"),
        ("f,PSD\n5,1\n9,-2", "row 3.*negative"),
        ("f,PSD\n5,1\n9,2\n7,1", "row 4.*must rise"),
        ("f,PSD\n-5,1\n5,1", "one-sided"),
        ("f,PSD\n5,0\n9,0", "has no cycles"),
        ("f,PSD\n5,1", "one frequency has no band"),
        ("f,toe 1,toe 2\n5,1,2\n6,1,2", "choose one with channel"),
        ("time [s],stress\n5,1\n6,1", "no column for frequency"),
    ],
)
def test_a_faulty_density_gets_its_cause(tmp_path, text, words):
    with pytest.raises(fepipe.InputError, match=f"a.csv.*{words}"):
        moments(tmp_path / "a.csv", text)


@pytest.mark.parametrize(
    ("repeats", "own", "whole", "status"),
    [
        ([0.5, 0.5], None, None, "passes"),
        ([0.5, 0.5], None, "1 year", "incomplete"),
        ([0.6, 0.3], None, "1 year", "incomplete"),
        ([60, 40], None, "1 year", "incomplete"),
        ([0.5, 0.5], "3 h", "1 year", "incomplete"),
        ([1], None, "1 day", "passes"),
    ],
)
def test_probabilities_are_not_taken_as_hours_of_a_year(repeats, own, whole, status):
    states = [{"psd": density("flat"), "repeats": each, "duration": own} for each in repeats]
    load = {"events": states, "design_life": "1 h", "duration": whole}
    case = {"geometry": {"kind": "given", "kt": 1}, "life": {"nominal": {"curve": "DNV D"}}}
    assert fepipe.run(case | {"load": load}).verdict.status == status
