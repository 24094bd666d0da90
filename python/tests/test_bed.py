"""Shallow water over a bed: problems with a known answer, and what holds on any bed."""

import numpy as np
import pytest

import mpdata as mp
from seas import G, beach, energy, flooded, momentum, rocks, sea

pytestmark = pytest.mark.filterwarnings("error")

ADAPTIVE = {"adaptive": mp.Adaptive(0.9)}
WITHOUT_BED = {"bed": None, "vip_scheme": "predictor", "opts": "iga fct dfl"}


def energy_kept(model, end):
    before, volume = energy(model), model.integral(model.h)
    model.advance_to(end)
    assert model.h.min() >= 0
    assert model.integral(model.h) == pytest.approx(
        volume, rel=50 * float(np.finfo(model.h.dtype).eps)
    )
    return energy(model) / before


@pytest.mark.parametrize("settings", [{"vip_eps": 0.01}, {}, {"vip_eps": 0}, ADAPTIVE])
@pytest.mark.parametrize("real", ["f64", "f32"])
@pytest.mark.parametrize("slope, kept", [(1 / 500, 0.88), (1 / 100, 0.99), (1, 1.00)])
def test_a_wave_gains_no_energy_at_a_shore(slope, kept, real, settings):
    """The figures are those of NumPy. A longer step damps a little more."""
    ratio = energy_kept(beach(slope, keywords={"real": real}, **settings), 20e3)
    assert 0.8 < ratio < 1.002
    assert settings is ADAPTIVE or ratio == pytest.approx(kept, abs=0.01)


def test_waves_do_not_grow_over_a_seamount():
    def hill(x0, height):
        return lambda x, y: height * np.exp(-((x - x0) ** 2 + (y - 6) ** 2) / 4)

    model = sea([mp.Axis.rigid(16)] * 2, dt=0.3)
    flooded(model, hill(9, 0.8)(*model.coordinates()) - 1, hill(7, 1e-3))
    assert 0.8 < energy_kept(model, 900) < 1


@pytest.mark.parametrize("ridge, dt", [(0.1, 10), (5, 10), (5, 35)])
def test_waves_lose_energy_among_rocks(ridge, dt):
    assert 0.1 < energy_kept(rocks(ridge, dt=dt, warnings=dt < 35), 1500 * dt) < 0.9


def random_sea(seed, **settings):
    """Rough or smooth, with a dye. The seed also chooses the axes, the options and the real type."""
    rng = np.random.default_rng(seed)
    kinds = [mp.Axis.rigid, mp.Axis.periodic]
    axes = [
        kinds[rng.integers(2)](int(n), step=rng.uniform(50, 200)) for n in rng.integers(9, 24, 2)
    ]
    opts = ["iga fct", "iga fct dfl", "abs fct", "iga fct tot", "iga fct khn"][seed % 5]
    keywords = {"opts": opts, "real": "f32" if seed % 4 == 3 else "f64"}
    settings = {"dt": 0.1, "adaptive": mp.Adaptive(0.5), "n_iters": [2, 3, 1][seed % 3], **settings}
    model = sea(axes[: 1 + (seed % 6 > 0)], {"dye": mp.Scalar()}, keywords, **settings)
    bed = rng.uniform(-1, 1, model.b.shape)
    for _ in range(seed % 7):
        bed = sum(np.roll(bed, by, axis) for axis in range(bed.ndim) for by in (-1, 0, 1))
    return flooded(model, 30 * (bed - np.quantile(bed, 0.75)) / np.ptp(bed)), rng


@pytest.mark.parametrize("seed", range(24))
def test_a_lake_stays_at_rest_on_any_bed(seed):
    model, _ = random_sea(seed)
    level = 1.7
    depth = flooded(model, model.b, level).h.copy()
    model.advance(300)
    rounding = 200 * float(np.finfo(depth.dtype).eps) * depth.max()
    assert abs(model.h - depth).max() < rounding
    assert max(abs(it).max() for it in model.q) < rounding * np.sqrt(G * depth.max())


@pytest.mark.parametrize("seed", range(24))
def test_energy_does_not_grow_and_a_concentration_stays_uniform_on_any_bed(seed):
    model, rng = random_sea(seed)
    height = [0.01, 0.5, 4][seed // 8]
    waves = height * np.sin(rng.uniform(0, 6) + model.coordinates()[0] / 300)
    flooded(model, model.b, waves * (model.b < 0))
    model.dye = 0.3 * model.h
    eps, energies, total = float(np.finfo(model.h.dtype).eps), [], model.integral(model.h)
    for _ in range(10):
        energies.append(energy(model))
        model.advance(200)
        assert model.h.min() >= 0
        assert abs(model.dye - 0.3 * model.h).max() < 300 * eps * model.h.max()
    assert [model.integral(model.h), model.integral(model.dye)] == pytest.approx(
        [total, 0.3 * total], rel=300 * eps
    )
    # The steps keep a sum that differs from the energy by some percent, as waves turn into flow and back.
    assert max(energies) < 1.1 * energies[0] and energy(model) < energies[0]


def test_a_concentration_keeps_its_range_and_its_sum_as_rocks_wet_and_dry():
    model = rocks(8, fields={"dye": mp.Tracers(3)}, **ADAPTIVE)
    patch = np.random.default_rng(5).uniform(size=model.h.shape) < 0.5
    model.dye = [model.h * patch, model.h * (2 + patch), -1e-20 * model.h * patch]
    sums, ever_dry = [model.integral(it) for it in model.dye], model.h == 0
    for _ in range(100):
        model.advance(5)
        wet = model.h > 1e-6
        for dye, (low, high) in zip(model.dye, [(0, 1), (2, 3), (-1e-20, 0)]):
            concentration, rounding = dye[wet] / model.h[wet], 1e-7 * (high - low)
            assert low - rounding <= concentration.min() <= concentration.max() <= high + rounding
        ever_dry &= ~wet
    assert ever_dry.sum() < (model.b > 0).sum() - 20
    assert [model.integral(it) for it in model.dye] == pytest.approx(sums, rel=1e-13, abs=0)


@pytest.mark.parametrize("real", ["f64", "f32"])
@pytest.mark.parametrize("settings", [{}, ADAPTIVE])
def test_water_in_a_bowl_returns_after_a_period(real, settings):
    """Thacker's solution."""
    period, grid = 2 * np.pi / np.sqrt(G), [mp.Axis.rigid(401, step=0.01, origin=-2)]
    model = sea(grid, keywords={"real": real}, dt=period / 2000, **settings)
    depth = flooded(model, lambda x: x * x / 2, lambda x: x / 2 + 0.375).h.copy()
    model.advance_to(period / 2)
    assert abs(model.h - depth[::-1]).max() < 4e-3
    model.advance_to(period)
    assert abs(model.h - depth).max() < 4e-3


@pytest.mark.parametrize("real", ["f64", "f32"])
def test_a_film_slides_down_a_bowl(real):
    """It is thinner than a sixth of δ²b. A bead would swing by cos(√g t), and the scheme may hold back half."""
    model = sea([mp.Axis.rigid(401, step=0.01, origin=-2)], keywords={"real": real}, dt=1e-3)
    (x,) = model.coordinates()
    model.b, model.h = x * x / 2, 1e-5 * (abs(x - 1) < 0.305)
    model.advance_to(0.1)
    way = 1 - np.average(x, weights=model.h)
    assert 0.45 < way / (1 - np.cos(np.sqrt(G) * 0.1)) < 1


@pytest.mark.parametrize("downstream, depth, front", [(0.1, 0.3962, 0.776), (0, 0.2237, 1.49)])
def test_a_dam_breaks(downstream, depth, front):
    """As Stoker and Ritter have it. The front over dry ground is where 1 mm of water is."""
    model = sea([mp.Axis.rigid(400, step=0.01, origin=-1.995)], keywords={"bed": 0}, dt=0.001)
    (x,) = model.coordinates()
    model.h = np.where(x < 0, 1, downstream)
    model.advance(250)
    assert model.h[245] == pytest.approx(depth, rel=0.005)
    assert x[model.h > downstream + 1e-3].max() == pytest.approx(front, rel=0.06)


def test_a_long_wave_rises_on_to_a_shelf():
    model = sea([mp.Axis.rigid(1200, step=100)], dt=2)
    (x,) = model.coordinates()
    wave = 1e-3 * np.exp(-(((x - 35e3) / 8e3) ** 2))
    flooded(model, np.where(x < 60e3, -100, -4), wave).q = [np.sqrt(100 * G) * wave]
    model.advance(800)
    assert (model.h + model.b)[x > 60e3].max() == pytest.approx(1e-3 * 2 / (1 + 0.2), rel=0.05)


def pond_in(current, **settings):
    model = sea([mp.Axis.periodic(16)] * 2, keywords={"bed": 0}, **settings)
    model.h = lambda x, y: 1 + 1e-3 * np.exp(-((x - 7) ** 2 + (y - 6) ** 2) / 4)
    model.q = [speed * model.h for speed in current]
    return model


@pytest.mark.parametrize("current, dt", [((1, 1), 0.25), ((3, 3), 0.1), ((5, 0), 0.1)])
def test_waves_decay_in_a_current(current, dt):
    model = pond_in(current, dt=dt, warnings=False)
    before = model.h.std()
    model.advance(4000)
    assert model.h.std() < 0.5 * before


def test_a_smooth_flow_over_a_wavy_bed_is_second_order():
    def end_of(n):
        grid = [mp.Axis.periodic(n, step=2 * np.pi / n)] * 2
        model = sea(grid, {"dye": mp.Scalar()}, dt=0.8 / n)
        x, y = model.coordinates()
        flooded(model, 0.3 * np.sin(x) * np.cos(y) - 1, 0.05 * np.cos(x + y))
        model.q, model.dye = [0.5 * model.h, 0.2 * np.sin(x) * model.h], 2 + np.sin(x - y)
        model.advance(n)
        return np.array([model.h, *model.q, model.dye])[:, :: n // 32, :: n // 32]

    coarse, middle, fine = map(end_of, (32, 64, 128))
    errors = [abs(a - b).mean(axis=(1, 2)) for a, b in [(coarse, middle), (middle, fine)]]
    assert np.log2(errors[0] / errors[1]).min() > 1.85


RADIUS, DAY = 6.37122e6, 86400


def globe(n, keywords, alpha=0.0, speed=2 * np.pi * RADIUS / 12 / DAY, height=2998.1, peak=0):
    """Test 2 of Williamson et al. 1992, or with a `peak` their test 5."""
    fields = {
        "q": momentum().rhs("2 omega along_axis [q.lat, -q.lon]"),
        "along_axis": mp.Derived("sin(lat) cos(alpha) - cos(lon) cos(lat) sin(alpha)"),
        "alpha": alpha,
        "omega": 7.292e-5,
        "g": 9.80616,
    }
    settings = {"dt": 720 * (16 / n) ** 2, "warnings": not keywords, "threads": 1}
    keywords = {"dims": "lon lat", "coordinates": "sphere", **keywords}
    model = sea(mp.Grid.sphere(2 * n, n), fields, keywords, **settings)
    lon, lat = model.coordinates()
    cone = np.maximum(1 - np.hypot(lon - 1.5 * np.pi, lat - np.pi / 6) / (np.pi / 9), 0)
    drop = (RADIUS * model.omega + speed / 2) * speed / model.g
    flooded(model, peak * cone, height - drop * model.evaluate("along_axis") ** 2)
    east = np.cos(lat) * np.cos(alpha) + np.cos(lon) * np.sin(lat) * np.sin(alpha)
    model.q = [speed * model.h * east, -speed * model.h * np.sin(lon) * np.sin(alpha)]
    return model


def distance(surface, exact):
    weight = np.sin((np.arange(exact.shape[1]) + 0.5) * np.pi / exact.shape[1])
    return np.sqrt((weight * (surface - exact) ** 2).sum() / (weight * exact**2).sum())


@pytest.mark.parametrize("alpha", [0.0, 1.52])
def test_a_steady_flow_on_the_globe_is_as_good_as_without_a_bed(alpha):
    def error(keywords):
        model = globe(32, keywords, alpha)
        exact = model.h.copy()
        model.advance_to(5 * DAY)
        return distance(model.h, exact)

    assert error({}) < 1.01 * error(WITHOUT_BED)


def test_a_flow_over_a_mountain_on_the_globe_is_as_good_as_without_a_bed():
    """Against a grid that is three times as fine, without a bed."""

    def surface(n, keywords):
        model = globe(n, keywords, speed=20, height=5960, peak=2000)
        model.advance_to(15 * DAY)
        return model.h + model.b

    fine = surface(48, WITHOUT_BED)[::3, 1::3]
    assert distance(surface(16, {}), fine) < distance(surface(16, WITHOUT_BED), fine)


def test_rocks_on_the_globe_keep_a_lake_at_rest_and_make_no_energy():
    keywords = {"dims": "lon lat", "coordinates": "sphere"}
    model = sea(mp.Grid.sphere(24, 12), {"dye": mp.Scalar()}, keywords, dt=60, **ADAPTIVE)
    lon, lat = model.coordinates()
    depth = flooded(model, np.random.default_rng(3).uniform(-4000, 800, lon.shape)).h.copy()
    model.advance(100)
    assert (model.h == depth).all()
    flooded(model, model.b, 100 * np.cos(lon) * np.cos(lat) * (model.b < 0)).dye = model.h
    before, volume = energy(model, np.cos(lat)), model.integral(model.h)
    model.advance(5000)
    assert 0 < energy(model, np.cos(lat)) < before
    assert model.integral(model.h) == pytest.approx(volume, rel=1e-14)
    assert model.dye == pytest.approx(model.h, abs=1e-9)


def grows(model):
    wet = model.h > 0
    before = (model.h + model.b)[wet].std()
    try:
        model.advance(2000)
    except mp.Error:
        return True
    return (model.h + model.b)[wet].std() > 2 * before


@pytest.mark.parametrize(
    "current, shallow",
    [
        ((0, 0), 1 / 3),
        ((0, 0), 1),
        ((0.1, 0), 1),
        ((1, 1), 1),
        ((3, 1), 1),
        ((10, 0), 1),
        ((20, 20), 1),
    ],
)
def test_the_limit_on_the_step_is_safe_and_not_far_off(current, shallow):
    """The worst bed has every other point a third as deep. In a strong current, the rule is cautious."""

    def noisy(dt):
        keywords = {"bed": -1} if shallow == 1 else {}
        model = sea([mp.Axis.periodic(16)] * 2, keywords=keywords, dt=dt, warnings=False)
        bed = np.where(sum(model.coordinates()) % 2, -shallow, -1)
        flooded(model, bed, np.random.default_rng(1).uniform(0, 1e-6, bed.shape))
        model.q = [speed * model.h for speed in current]
        return model

    limit = noisy(1).step_limit().dt
    assert not grows(noisy(0.97 * limit)) and grows(
        noisy((2.5 if max(current) >= 1 else 1.3) * limit)
    )
