"""A bed together with the rest of the language: terms, solids, moving ground, and its messages."""

import copy
import warnings

import numpy as np
import pytest
import xarray as xr

import mpdata as mp
from common import bits, refused
from seas import G, beach, energy, flooded, momentum, rocks, sea

pytestmark = pytest.mark.filterwarnings("error")

MANNING = "-g 0.03² ‖q‖ q / h**(7 / 3)"


def told(model, steps=1):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model.advance(steps)
        model.advance(steps)
    return [str(it.message) for it in caught]


@pytest.mark.parametrize(
    "force",
    [
        "-g h ∇h - g h ∇b",
        "-g h [d_x(h + b), d_y(b + h)]",
        "-h ∇(g h + g b)",
        "-g h slope",
    ],
)
def test_any_way_to_write_the_force_gives_the_same_waves(force):
    fields = {"q": momentum(force), "slope": mp.Derived("grad(h + b)")}
    model, plain = rocks(1, fields=fields), rocks(1)
    model.advance(20), plain.advance(20)
    assert model.h == pytest.approx(plain.h, abs=1e-10)


def test_a_momentum_of_scalars_does_too():
    qx, qy = (mp.Scalar().rhs(f"-g h d_{axis}(h + b)") for axis in "xy")
    model, plain = (
        rocks(1, fields={"q": mp.Aux(), "qx": qx, "qy": qy}, keywords={"vip": "[qx, qy] / h"}),
        rocks(1),
    )
    model.advance(20), plain.advance(20)
    assert (model.h == plain.h).all()


def test_the_surface_balances_the_pressure_of_the_air():
    model = rocks(0, fields={"q": momentum().rhs("-h ∇air / 1000"), "air": mp.Aux()})
    model.air = lambda x, y: 3000 * np.sin(x * np.pi / 16e3) * np.cos(y * np.pi / 16e3)
    depth = flooded(model, model.b - 1 * (model.b < 1), -model.air / 1000 / G).h.copy()
    model.advance(200)
    assert abs(model.h - depth).max() < 1e-11


def test_a_slope_of_the_ground_is_whole_on_land_and_a_quotient_by_the_depth_is_0():
    fields = {
        "slope": mp.Derived("d_x(b)"),
        "tilt": mp.Derived("d_x(h + b)"),
        "inverse": mp.Derived("1 / h + 1 / (2 h²) + 1 / sqrt(g h) + powi(h, -3)"),
    }
    model = flooded(sea([mp.Axis.rigid(9)], fields, dt=0.1), lambda x: x - 4.5)
    h = np.where(model.h > 0, model.h, np.inf)
    assert model.evaluate("slope") == pytest.approx(1) and (model.evaluate("tilt") == 0).all()
    assert model.evaluate("inverse") == pytest.approx(1 / h + 0.5 / h**2 + (G * h) ** -0.5 + h**-3)


@pytest.mark.parametrize("deepest, dry", [(4000, 2**-8), (0.1, 2**-24)])
def test_the_default_vip_eps_follows_the_depth(deepest, dry):
    model = sea([mp.Axis.rigid(4)], {"is_wet": mp.Derived("h / h")}, dt=1e-3)
    model.h = [deepest, 1.01 * dry, dry, 0]
    assert list(model.evaluate("is_wet")) == [1, 1, 0, 0]


@pytest.mark.parametrize("scheme", ["backward", "trapez"])
def test_rotation_and_friction_take_energy_and_leave_dry_cells_still(scheme):
    def kept(q):
        model = rocks(5, fields={"q": q}, axis=mp.Axis.rigid, adaptive=mp.Adaptive(0.8))
        before = energy(model)
        model.advance_to(2e4)
        assert all((it[model.h < 1e-5] == 0).all() for it in model.q)
        return energy(model) / before

    rotation = "1e-3 [q.y, -q.x]"
    assert kept(momentum().rhs(rotation).rhs(MANNING, scheme)) < kept(momentum().rhs(rotation)) < 1


@pytest.mark.parametrize("real", ["f64", "f32"])
def test_rain_on_a_dry_slope_runs_off_at_the_depth_that_manning_gives(real):
    """The discharge is all the rain that has fallen uphill."""
    fields = {
        "h": mp.Scalar().rhs("1e-5"),
        "q": momentum().rhs(MANNING, "backward"),
    }
    grid = [mp.Axis(101, "rigid", "open", step=2)]
    settings = {"dt": 1, "adaptive": mp.Adaptive(0.5), "warnings": False}
    model = sea(grid, fields, {"real": real}, **settings)
    (x,) = model.coordinates()
    model.b = -0.02 * x
    model.advance_to(4000)
    assert model.h[20:90] == pytest.approx((1e-5 * x[20:90] * 0.03 / 0.02**0.5) ** 0.6, rel=0.03)


@pytest.mark.parametrize("scheme", ["euler_a", "euler_b", "trapez", "backward"])
def test_a_pool_dries_up_and_leaves_its_salt(scheme):
    q = momentum().rhs(MANNING, "backward")
    fields = {"h": mp.Scalar().rhs("-0.01", scheme), "q": q, "salt": mp.Scalar()}
    model = sea([mp.Axis.rigid(21)], fields, dt=0.2, adaptive=mp.Adaptive(0.5, max_dt=0.2))
    flooded(model, lambda x: (x - 10) ** 2 / 50 - 1)
    model.salt, model.q = 35 * model.h, [0.01 * model.h]
    salt = model.integral(model.salt)
    model.advance_to(50)
    assert model.h.min() == 0 and model.h[10] == pytest.approx(0.5, abs=0.01)
    model.advance_to(120)
    assert (model.h == 0).all() and (model.q[0] == 0).all()
    model.h = lambda x: 2.0 * (x < 5)
    model.advance_to(200)
    assert model.integral(model.salt) == pytest.approx(salt, rel=1e-12) and model.salt.min() >= 0


def test_an_adjustment_cannot_make_a_depth_negative():
    model = beach(1 / 500, {"h": mp.Scalar().adjust("h - 1")})
    model.advance(3)
    assert model.h.min() == 0 and (model.q[0][model.h == 0] == 0).all()


@pytest.mark.parametrize("scheme", ["euler_b", "backward"])
def test_a_dye_diffuses_at_its_rate_and_not_on_to_land(scheme):
    dye = mp.Scalar().rhs("0.5 ∇·(h ∇(dye / h))", scheme)
    model = sea([mp.Axis.periodic(24), mp.Axis.rigid(4)], {"dye": dye}, dt=0.02)
    x, _ = model.coordinates()
    flooded(model, np.where(x < 20, -2, 1))
    mode = np.cos(np.pi * (x + 0.5) / 20)
    model.dye = model.h * (1 + mode)
    model.advance_to(40)
    decay = np.exp(-0.5 * (2 * np.sin(np.pi / 40)) ** 2 * 40)
    assert model.dye == pytest.approx(model.h * (1 + decay * mode), abs=1e-3)
    assert abs(model.dye[x >= 20]).max() <= (1e-9 if scheme == "backward" else 0)


@pytest.mark.parametrize("scheme", ["euler_b", "backward"])
@pytest.mark.parametrize("viscosity", ["2e3 ∇²q", "2e3 ∇·(h ∇(q / h))"])
def test_diffusion_among_rocks_is_stable_and_does_not_shorten_the_step_much(viscosity, scheme):
    dye = mp.Scalar().rhs("2e3 ∇·(h ∇(dye / h))", scheme)
    fields = {"q": momentum().rhs(viscosity, scheme), "dye": dye}
    model = rocks(5, fields=fields, adaptive=mp.Adaptive(0.8))
    model.dye = model.h * (model.coordinates()[1] < 16e3)
    before, dye = energy(model), model.integral(model.dye)
    model.advance(500)
    assert energy(model) < 0.25 * before and model.time > 500 * 15
    assert model.integral(model.dye) == pytest.approx(dye, rel=1e-10) and model.dye.min() > -1e-9
    assert abs(model.dye[model.b > 12]).max() <= (1e-7 if scheme == "backward" else 0)


def test_solids_are_like_cliffs():
    """But for the flow between two of them, which a solid stops at once."""
    wall, models = np.zeros((32, 32), dtype=bool), []
    wall[10, :] = wall[25, :] = wall[14:18, 4:9] = True
    for keywords in {}, {"solid": "wall > 0"}:
        model = rocks(2, fields={"wall": mp.Aux(), "dye": mp.Scalar()}, keywords=keywords)
        model.wall, model.dye = wall, model.h * (model.coordinates()[1] < 9e3)
        if not keywords:
            model.b[wall], model.h[wall], model.dye[wall] = 50, 0, 0
        model.h[:10], model.h[26:] = (-model.b[:10]).clip(0), (-model.b[26:]).clip(0)
        model.advance(40)
        models.append(model)
    cliffs, solids = models
    assert solids.h == pytest.approx(cliffs.h, abs=1e-3) and (solids.h[wall] == 0).all()
    assert solids.dye == pytest.approx(cliffs.dye, abs=0.01)
    assert (solids.h[:10] == (-solids.b[:10]).clip(0)).all()


def test_a_field_with_a_flow_of_its_own_crosses_the_land():
    model = beach(
        1 / 500,
        {"smoke": mp.Scalar().flow(velocity="-50")},
        {"opts": "iga fct dfl"},
        warnings=False,
    )
    model.smoke = lambda x: 1.0 * (abs(x - 15e3) < 1500)
    model.advance(20)
    assert np.average(model.coordinates()[0], weights=model.smoke) == pytest.approx(5e3, abs=50)


@pytest.mark.parametrize(
    "keywords, settings",
    [
        ({"opts": "iga fct nug"}, {}),
        ({"coordinates": "stretched"}, {"levels": np.linspace(0, 1, 201) ** 1.2 * 200}),
    ],
)
def test_a_wave_keeps_its_speed_with_a_density_and_on_stretched_points(keywords, settings):
    model = sea([mp.Axis.rigid(201)], keywords=keywords, dt=0.05, **settings)
    if "opts" in keywords:
        model.set_g_factor(3)
    (x,) = model.coordinates()
    flooded(model, -1, 1e-3 * np.exp(-(((x - 100) / 15) ** 2))).advance_to(15)
    both = sum(np.exp(-(((x - 100 + way * 15 * G**0.5) / 15) ** 2)) for way in (-1, 1))
    assert model.h - 1 == pytest.approx(5e-4 * both, abs=1e-5)


def two_waves(x, age):
    """What a hump of 1 cm on a sea of 100 m has become."""
    return 0.005 * sum(
        np.exp(-(((x + way * age * (100 * G) ** 0.5) / 3e3) ** 2)) for way in (-1, 1)
    )


def quake(bed, fields, **settings):
    grid, q = [mp.Axis.rigid(401, step=200, origin=-40e3)], momentum("-g h ∇(h + floor)")
    fields = {"q": q, "floor": mp.Derived(bed), **fields}
    return flooded(sea(grid, fields, {"bed": "floor"}, dt=2, **settings), -100)


def assert_lifted_at(model, time):
    model.advance_to(600)
    surface = model.h + model.evaluate("floor")
    assert surface == pytest.approx(two_waves(model.coordinates()[0], 600 - time), abs=0.02 * 0.005)


def test_a_bed_that_is_lifted_between_steps_lifts_the_water():
    model = quake("b", {})
    model.advance_to(100)
    model.b += two_waves(model.coordinates()[0], 0)
    assert_lifted_at(model, 100)


RISE = "0.01 exp(-(x / 3e3)²)"


@pytest.mark.parametrize("settings", [{}, {"adaptive": mp.Adaptive(0.5, max_dt=2)}])
def test_so_does_one_that_rises_in_time(settings):
    assert_lifted_at(quake(f"b + {RISE} min(t / 20, 1)", {}, **settings), 10)


def test_and_one_that_has_a_term():
    assert_lifted_at(
        quake("b", {"b": mp.Aux().rhs(f"{RISE} / 20 if t < 19 else 0", "euler_b")}), 10
    )


def test_and_one_that_follows_a_file(tmp_path):
    model = quake("b", {})
    (x,) = model.coordinates()
    beds = -100 + np.outer([0, 1, 1], two_waves(x, 0))
    time = xr.DataArray([0.0, 20, 600], dims="time", attrs={"units": "seconds since 2020-01-01"})
    xr.Dataset({"z": (("time", "x"), beds)}, {"time": time, "x": x}).to_netcdf(tmp_path / "bed.nc")
    model.follow("b", mp.Input(tmp_path / "bed.nc", "z"))
    assert_lifted_at(model, 10)


def test_a_copy_goes_on_with_the_same_bits():
    fields = {"h": mp.Scalar().rhs("1e-2"), "dye": mp.Scalar().rhs("1e-3")}
    model = rocks(5, fields=fields, adaptive=mp.Adaptive(0.5), threads=1)
    model.advance(30)
    twin = copy.deepcopy(model)
    model.advance(60), twin.advance(1), twin.advance(59)
    assert model.h.max() > 1.05 * 100 and bits(twin) == bits(model)


def test_a_negative_depth_is_refused():
    model = beach(1 / 500)
    model.h = -model.b
    with refused(mp.Error, "the depth `h` is -20 at [0]", "the greater of 0"):
        model.advance(1)
    model.h = np.maximum(-model.b, 0)
    model.advance(1)


def test_a_bed_that_is_not_finite_is_refused_each_time():
    model = sea([mp.Axis.rigid(9)], {"q": mp.Vector(), "x0": 3.0}, {"bed": "ln(x - x0)"}, dt=0.1)
    model.h = 1
    for _ in range(2):
        with refused(mp.Error, "`bed` is NaN at [0]"):
            model.advance(1)
    model.x0 = -1
    model.advance(1)


@pytest.mark.parametrize(
    "keywords, fields, phrase",
    [
        ({"dims": "x y z"}, {}, "one or two axes"),
        ({"coordinates": "terrain"}, {}, "over terrain"),
        ({"prs_scheme": "fft"}, {}, "does not work with a pressure"),
        ({"opts": "iga fct div_3rd"}, {}, "remove `div_3rd`"),
        ({"opts": "iga"}, {}, "add `fct` to `opts`"),
        ({"vip_scheme": "extrapolate"}, {}, "remove `vip_scheme`"),
        ({"vip": None}, {}, 'write `vip="q / h"`'),
        ({"vip": "q"}, {}, 'write `vip="q / h"`'),
        ({"vip": "q / b"}, {}, "is a `Scalar`"),
        ({"bed": "b - h"}, {}, "`h`, which is transported"),
        ({"bed": "[b, b]"}, {}, "`bed` needs a scalar"),
        ({"bed": np.zeros((4, 4))}, {}, "into an `Aux` field"),
        ({}, {"oil": mp.Scalar().drift("e_x")}, "cannot drift"),
    ],
)
def test_what_does_not_suit_a_bed_is_refused(keywords, fields, phrase):
    with refused(mp.Error, phrase):
        sea([mp.Axis.rigid(4)] * 2, fields, keywords, dt=1)


OLD = {"bed": None, "vip_scheme": "predictor", "opts": "iga fct dfl"}
SURFACES = {
    "surface": mp.Derived("h + b"),
    "left": mp.Derived("surface[i - 1] if h[i - 1] > 0.01 else min(surface[i - 1], surface)"),
    "right": mp.Derived("surface[i + 1] if h[i + 1] > 0.01 else min(surface[i + 1], surface)"),
}
BY_INDICES = "-g h (right - left) / (2 dx) * e_x"


@pytest.mark.parametrize(
    "force",
    [
        "-g h ∇(h + b)",
        "-g h ∇surface",
        "-g h ∇h - g h ∇b",
        "-g h ∇(h + 1e-4 x)",
        "-g h (h[i + 1] + b[i + 1] - h[i - 1] - b[i - 1]) / (2 dx) * e_x",
        BY_INDICES,
    ],
)
def test_the_slope_of_a_depth_and_a_bottom_gets_one_warning_that_names_bed(force):
    (warning,) = told(beach(1 / 500, {"q": momentum(force), **SURFACES}, OLD, vip_eps=0.01))
    assert 'give the model `bed="b"`' in warning


@pytest.mark.parametrize(
    "force", ["-g h ∇h", "-g h ∇(h + 3)", "-g h ∇h + 1e-6 h b e_x + ∇·(b² ∇(q / h))"]
)
def test_a_flat_bottom_gets_none(force):
    model = beach(
        0,
        {"q": momentum(force)} if "q" not in force else {"q": mp.Vector().rhs(force, "euler_b")},
        OLD,
    )
    model.h = 10
    assert told(model) == []


@pytest.mark.parametrize("force", ["-g h ∇h", "-∇(g h² / 2) - g h ∇b", BY_INDICES])
def test_a_force_that_does_not_suit_the_bed_gets_a_warning(force):
    (warning,) = told(beach(1 / 500, {"q": momentum(force), **SURFACES}))
    assert "lacks the slope of the surface" in warning and "`-g * h * grad(h + b)`" in warning


def test_a_flow_of_its_own_takes_the_place_of_a_drift():
    oil = mp.Scalar().flow(velocity="q / h + 0.5 e_x")
    model = sea([mp.Axis.periodic(64)], {"oil": oil}, dt=0.1)
    (x,) = model.coordinates()
    model.h, model.q, model.oil = 2, [2], np.exp(-(((x - 20) / 4) ** 2))
    model.advance(100)
    assert np.average(x, weights=model.oil) == pytest.approx(20 + 1.5 * 10, abs=0.05)


def test_an_eddy_viscosity_among_rocks_takes_energy_and_gets_no_warning():
    fields = {
        "nu": mp.Derived("0.04 dx² ‖strain(q / h)‖"),
        "q": momentum().rhs("∇·(2 nu h strain(q / h))", "euler_b"),
    }
    viscous, plain = (rocks(5, fields=it, adaptive=mp.Adaptive(0.5)) for it in (fields, {}))
    viscous.advance_to(2e4), plain.advance_to(2e4)
    assert energy(viscous) < energy(plain)


def test_a_bed_comes_from_a_survey_on_another_grid(tmp_path):
    x = np.linspace(0, 100e3, 6)
    xr.Dataset({"z": ("x", 10 - x / 1e3)}, {"x": x}).to_netcdf(tmp_path / "survey.nc")
    model = sea([mp.Axis.rigid(101, step=1e3)], dt=10)
    model.set_from("b", mp.Input(tmp_path / "survey.nc", "z"))
    flooded(model, model.b, 0.5).advance(100)
    assert model.h == pytest.approx(np.maximum(np.arange(101) - 9.5, 0), abs=1e-12)


def test_a_checkpoint_from_before_the_bed_gives_its_fields_to_load(tmp_path):
    old, model = beach(1 / 500, keywords={"bed": None}, warnings=False), beach(1 / 100)
    old.checkpoint(tmp_path / "old.nc")
    with refused(mp.Error, "over a bed", "`load`"):
        model.restore(tmp_path / "old.nc")
    model.load("h", tmp_path / "old.nc", "h")
    assert (model.h == old.h).all()
