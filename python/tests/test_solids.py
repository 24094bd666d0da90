"""Transport among solids, on seeded random masks, and what users put in and get out."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.image import imread

import mpdata as mp
from common import bits, refused
from grids import AROUND, FLAT, GEOMETRIES, WALLS, Geometry, ends, rough
from masks import rooms, scattered, volumes, with_solids

SEALED = {
    name: Geometry(
        it.dims,
        [WALLS if "open" in ends(axis) else axis for axis in it.axes],
        it.coordinates,
        it.settings,
    )
    for name, it in GEOMETRIES.items()
    if name in FLAT
}
PLANE, BASIN = SEALED["plane"], SEALED["basin"]


def vector(geometry, text):
    return "[" + ", ".join(text.replace("#", name) for name in geometry.names) + "]"


def blown(geometry, seed, opts="iga fct dfl", **keywords):
    """A rough wind blows into the solids, and a second field drifts too."""
    fields = {f"u{name}": mp.Aux() for name in geometry.names}
    fields["grit"] = mp.Scalar().drift(vector(geometry, "0.3 u#²"))
    keywords = {"velocity": vector(geometry, "u#"), "opts": opts, **keywords}
    model, solid = with_solids(geometry, fields, keywords, seed=seed, dt=0.04)
    for axis, name in enumerate(geometry.names):
        wind = rough(model, 10 + axis, -1, 1)
        if ends(geometry.axes[axis])[0] == "rigid":
            np.moveaxis(wind, axis, 0)[[0, -1]] = 0
        setattr(model, f"u{name}", wind)
    return model, solid


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", SEALED)
def test_nothing_crosses_and_each_room_keeps_its_sum(name, seed):
    geometry, real = SEALED[name], ["f64", "f32"][seed == 3]
    opts = ["iga fct dfl", "dfl", "abs fct tot dfl", "iga fct dfl nug"][seed]
    model, solid = blown(geometry, seed, opts, real=real)
    masses = volumes(geometry, model)
    if "nug" in opts:
        model.set_g_factor(rough(model, 5))
        masses = masses * model.g_factor()
    found = rooms(geometry, solid)
    assert len(found) > 1 or solid.ndim == 1
    empty = sum(found[1::2], start=0 * solid) > 0
    model.s = model.grit = start = np.where(empty, 0, rough(model))
    total = model.integral(model.s)
    assert total == pytest.approx((masses * start)[~solid].sum(), rel=1e-6)
    model.advance(40)
    assert np.abs(model.s - start)[~solid].max() > 0.05
    for field in (model.s, model.grit):
        assert not field[solid | empty].any()
        sums = [[(masses * it)[room].sum() for room in found] for it in (field, start)]
        assert sums[0] == pytest.approx(sums[1], rel=1e-13 if real == "f64" else 1e-5)


def stirred(geometry, mask, flow, tracer, keywords=None, **settings):
    """An incompressible flow, which carries a constant and a tracer."""
    fields = {"one": mp.Scalar(), "v": mp.Vector()}
    keywords = {"vip": "v", "prs_scheme": "fft", **(keywords or {})}
    settings = {"dt": 0.05, "prs_tol": 1e-13, **settings}
    model, solid = with_solids(geometry, fields, keywords, mask=mask, **settings)
    model.one, model.s, model.v = 3, tracer, flow
    return model, solid


def shape_of(geometry):
    return tuple(axis.points for axis in geometry.axes)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["plane", "basin", "box", "stretched", "layers"])
def test_a_projected_flow_keeps_a_constant_and_the_sums_and_loses_energy(name, seed):
    geometry, random = SEALED[name], np.random.default_rng(seed)
    shape = shape_of(geometry)
    flow, tracer = random.uniform(-1, 1, (len(shape), *shape)), random.uniform(1, 2, shape)
    keywords = {"opts": "iga fct" + " nug" * (seed == 1), "prs_scheme": ["fft", "cr"][seed == 2]}
    model, solid = stirred(geometry, scattered(shape, seed), flow, tracer, keywords)
    if seed == 1:
        model.set_g_factor(rough(model, 5))
    masses, energies = volumes(geometry, model) * model.g_factor(), []
    for _ in range(5):
        model.advance(40)
        energies.append((masses * np.square(model.v)).sum())
    assert np.diff(energies).max() < 0 < energies[-1]
    assert np.abs(model.one[~solid] - 3).max() < 1e-10
    assert not np.array(model.v)[:, solid].any() and not model.pressure()[solid].any()
    for room in rooms(geometry, solid):
        assert (masses * model.s)[room].sum() == pytest.approx((masses * tracer)[room].sum(), 1e-13)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "axes, order",
    [([AROUND, WALLS], (1, 0)), ([WALLS, AROUND, mp.Axis.periodic(5, step=0.7)], (2, 0, 1))],
)
def test_transposing_the_axes_transposes_the_result(axes, order, seed):
    dims, random = " ".join("xyz"[: len(axes)]), np.random.default_rng(seed)
    geometry, turned = Geometry(dims, axes), Geometry(dims, [axes[d] for d in order])
    shape = shape_of(geometry)
    mask, tracer = scattered(shape, seed), random.uniform(1, 2, shape)
    flow = random.uniform(-1, 1, (len(shape), *shape))
    first, _ = stirred(geometry, mask, flow, tracer)
    second, _ = stirred(
        turned,
        mask.transpose(order),
        [flow[d].transpose(order) for d in order],
        tracer.transpose(order),
    )
    first.advance(30), second.advance(30)
    assert np.abs(first.s - tracer)[~mask].max() > 0.1
    np.testing.assert_allclose(second.s, first.s.transpose(order), atol=1e-10)
    for component, d in zip(second.v, order):
        np.testing.assert_allclose(component, first.v[d].transpose(order), atol=1e-10)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["plane", "basin", "stretched", "globe"])
def test_a_solved_stream_function_goes_round_the_solids(name, seed):
    geometry = SEALED[name]
    psi = mp.Aux().solve("∇²psi = s - 1.5").edge("solid", value=0)
    for axis, described in zip(geometry.names, geometry.axes):
        if ends(described)[0] == "rigid":
            psi.edge(axis, value=0)
    fields = {"one": mp.Scalar(), "psi": psi}
    model, solid = with_solids(geometry, fields, {"stream_function": "3 psi"}, seed=seed)
    model.one, model.s = 3, (start := rough(model))
    model.advance(50)
    assert np.abs(model.s - start)[~solid].max() > 0.05
    assert np.abs(model.one[~solid] - 3).max() < 1e-12


@pytest.mark.parametrize("name", ["line", "basin", "globe"])
@pytest.mark.parametrize("scheme", ["extrapolate", "predictor"])
def test_waves_stay_in_their_room_and_a_lake_stays_at_rest(name, scheme):
    geometry = SEALED[name]
    fields = {"q": mp.Vector().rhs("-s ∇s")}
    keywords = {"vip": "q / s", "vip_scheme": scheme, "opts": "iga fct dfl"}
    model, solid = with_solids(geometry, fields, keywords, seed=2, dt=0.03, warnings=False)
    stormy, *calm = sorted(rooms(geometry, solid), key=np.sum, reverse=True)
    start = np.where(stormy, rough(model, low=1, high=1.1), 2)
    model.s, masses = start, volumes(geometry, model)
    model.advance(3000 if scheme == "predictor" else 100)
    assert calm and (model.s[~solid & ~stormy] == 2).all()
    assert not np.array(model.q)[:, ~stormy].any()
    assert 0.9 < model.s[stormy].min() and model.s[stormy].max() < 1.2
    assert (masses * model.s)[stormy].sum() == pytest.approx((masses * start)[stormy].sum(), 1e-13)


class Dam(mp.Model, dims="x", solid="abs(x - gate) < 0.5 || land > 0"):
    s = mp.Scalar()
    land = mp.Aux()
    gate: float = 5


class Silting(Dam, opts="iga fct dfl"):
    pass


def dammed(kind):
    model = kind([mp.Axis.periodic(10)], dt=1)
    model.s = 1
    model.advector(0)[:] = 0.5
    return model


def test_a_flow_into_a_solid_is_refused_and_nothing_is_lost():
    model = dammed(Dam)
    with refused(mp.DivergenceError, "[4]", "solid", "`dfl`"):
        model.advance(1)
    assert (model.s == 1).all() and (model.advector(0) == 0.5).all()
    model.gate = -7
    model.advance(1)
    assert (model.s == 1).all()
    for flow in ({"velocity": "[1, 0]"}, {"stream_function": "sin(2π x / 6) sin(2π y / 6.3)"}):
        with refused(mp.DivergenceError, "solid"):
            with_solids(PLANE, {}, flow)[0].advance(1)


def test_with_dfl_it_stops_there():
    model = dammed(Silting)
    model.advance(400)
    assert model.s == pytest.approx(9.0 * (np.arange(10) == 4), abs=1e-9)


def test_solids_may_change_between_steps():
    model = dammed(Silting)
    model.advector(0)[:] = 0
    model.advance(1)
    assert model.s.tolist() == [1] * 5 + [0] + [1] * 4
    model.gate, model.land[0] = 7, 1
    assert model.integral(model.s) == 7
    model.advance(1)
    assert model.s.tolist() == [0, 1, 1, 1, 1, 0, 1, 0, 1, 1]


def test_a_gate_that_opens_and_shuts_in_a_flow_keeps_it_free_of_divergence(tmp_path):
    shape, random = shape_of(BASIN), np.random.default_rng(0)
    masks = [scattered(shape, seed) for seed in range(3)]
    flow = random.uniform(-1, 1, (2, *shape))
    model, copy = (stirred(BASIN, masks[0], flow, 1)[0] for _ in range(2))
    for mask in masks:
        model.land, model.one = mask, 3
        model.checkpoint(tmp_path / "gate.nc")
        copy.restore(tmp_path / "gate.nc")
        model.advance(10), copy.advance(10)
        assert np.abs(model.one[~mask] - 3).max() < 1e-10
        assert not np.array(model.v)[:, mask].any() and bits(copy) == bits(model)


def test_a_sliver_of_a_step_does_no_harm():
    flow = np.random.default_rng(0).uniform(-1, 1, (2, 9, 9))
    even, broken = (stirred(BASIN, scattered((9, 9), 0), flow, 1)[0] for _ in range(2))
    for model, steps in [(even, [0.05] * 40), (broken, [0.05] * 20 + [1e-9] + [0.05] * 20)]:
        for dt in steps:
            model.set_dt(dt)
            model.advance(1)
    assert np.abs(broken.one - even.one).max() < 1e-10
    assert np.abs(np.subtract(broken.v, even.v)).max() < 0.01 * np.abs(even.v).max()


def test_what_a_solid_holds_is_of_no_account():
    clean, dirty = (blown(BASIN, 1, "dfl") for _ in range(2))
    for (model, solid), filling in zip((clean, dirty), (0, -999)):
        model.s = np.where(solid, filling, rough(model))
        model.ux[solid] = filling
        model.advance(5)
    assert bits(clean[0]) == bits(dirty[0])


def test_a_model_with_no_fluid_is_refused():
    model, _ = with_solids(BASIN, {}, mask=1)
    with refused(mp.InvalidError, "leaves no fluid"):
        model.advance(1)
    model.land[3, 3] = 0
    model.advance(1)


def test_an_array_is_no_condition():
    with refused(mp.ModelError, "put the mask into an `Aux` field"):
        type("Masked", (Dam,), {}, solid=np.zeros(10))


def test_a_flux_takes_out_what_drifts_onto_a_solid():
    rain = mp.Scalar().drift(-0.5).edge("z_max", inflow=1)
    rain.edge("solid", flux="-0.5 s", scheme="euler_b")
    model = Geometry("z", [mp.Axis.open(10)]).model({"s": rain}, {"solid": "z < 3"}, dt=1)
    model.advance(200)
    assert model.s == pytest.approx([0] * 3 + [1] * 7)


def test_a_cyclic_axis_gives_the_bits_of_a_periodic_one():
    models = []
    for axes in (
        [mp.Axis.cyclic(13), mp.Axis.cyclic(8)],
        [mp.Axis.periodic(12), mp.Axis.periodic(7)],
    ):
        model, _ = stirred(
            Geometry("x y", axes), lambda x, y: (x % 12 < 2) & (y % 7 == 0), [1, 0.5], 1
        )
        model.advance(20)
        models.append(np.array([*model.v, model.pressure()]))
    assert (models[0] == np.pad(models[1], [(0, 0), (0, 1), (0, 1)], "wrap")).all()


@pytest.mark.parametrize("flat", range(3))
def test_an_axis_of_one_point_changes_nothing(flat):
    random = np.random.default_rng(0)
    mask, flow, tracer = (
        scattered((12, 9), 1),
        random.uniform(-1, 1, (2, 12, 9)),
        random.random((12, 9)),
    )
    plane, _ = stirred(Geometry("x y", [AROUND, WALLS]), mask, flow, tracer)
    axes = [AROUND, WALLS]
    axes.insert(flat, mp.Axis.periodic(1))
    flow = np.expand_dims(np.insert(flow, flat, 0, axis=0), flat + 1)
    slab, _ = stirred(
        Geometry("x y z", axes), np.expand_dims(mask, flat), flow, np.expand_dims(tracer, flat)
    )
    plane.advance(20), slab.advance(20)
    np.testing.assert_allclose(slab.s.squeeze(), plane.s, atol=1e-10)


def test_a_step_that_fails_leaves_the_solids_empty():
    s = mp.Scalar().edge("y_min", inflow="sqrt(0.3 - t)")
    model, solid = with_solids(GEOMETRIES["basin"], {"s": s})
    model.s = 1
    with refused(mp.InvalidError, "`inflow`", "NaN"):
        model.advance(9)
    assert model.timestep == 3 and (model.s == ~solid).all()


class Bay(mp.Model, dims="x y", solid="depth <= 0"):
    s = mp.Scalar()
    depth = mp.Aux()
    level = mp.Derived("mean(s, [y])")


def bay(kind=Bay):
    model = kind([mp.Axis.rigid(6), mp.Axis.rigid(4)], dt=1)
    model.depth = lambda x, y: x - y / 2
    model.s = 2
    return model, model.depth <= 0


def test_a_mask_comes_from_a_file_but_cannot_follow_one(tmp_path):
    model, solid = bay()
    axes = {"x": np.arange(6.0), "y": np.arange(4.0)}
    sea = xr.DataArray(np.where(solid, np.nan, 9.0)[::-1], axes, name="depth")
    sea.to_netcdf(tmp_path / "sea.nc")
    model.set_from("depth", mp.Input.open(tmp_path / "sea.nc", "depth", fill=0))
    model.advance(1)
    assert ((model.s == 0) == solid[::-1]).all()
    tide = sea.expand_dims(time=[0.0, 9.0])
    tide.time.attrs["units"] = "s"
    tide.to_netcdf(tmp_path / "tide.nc")
    with refused(mp.InvalidError, "`solid` is made of `depth`", "`set_from`"):
        model.follow("depth", mp.Input.open(tmp_path / "tide.nc", "depth", fill=0))


@pytest.mark.parametrize("real", ["f32", "f64"])
@pytest.mark.parametrize("average", [False, True])
def test_files_and_datasets_mark_the_solids_as_missing(real, average, tmp_path):
    model, solid = bay(type("Bay", (Bay,), {}, real=real))
    fields, derive = ["s", "depth", "level", "solid"], {"twice": lambda record: 2 * record["s"]}
    model.output(mp.Netcdf(tmp_path / "bay.nc", fields=fields, derive=derive, average=average))
    run = model.run(steps=2, every=1, fields=fields, average=average)
    with xr.open_dataset(tmp_path / "bay.nc") as written:
        assert np.isnan(written.s.encoding["_FillValue"])
        assert (written.twice.isnull() == solid).all()
        for found in (run, written):
            assert (found.s.isnull() == solid).all() and (found.solid == solid).all()
            assert (found.depth == model.depth).all()
            np.testing.assert_allclose(found.level[-1], [np.nan] + [2] * 5, rtol=1e-6)


def test_a_restored_run_continues_such_a_file(tmp_path):
    for is_restored in (False, True):
        model, _ = bay()
        if is_restored:
            model.restore(tmp_path / "start.nc")
        model.output(mp.Netcdf(tmp_path / "bay.nc"))
        model.advance(2)
        model.checkpoint(tmp_path / "start.nc")
    with xr.open_dataset(tmp_path / "bay.nc") as written:
        assert written.time.values.tolist() == [0, 1, 2, 3, 4]
    with refused(mp.FileError, "solids"):
        bay(type("Bay", (Bay,), {}, solid=None))[0].restore(tmp_path / "start.nc")


@pytest.mark.parametrize("sink", [mp.Plot, mp.Gnuplot])
@pytest.mark.parametrize("field", ["s", "level"])
def test_pictures_draw_the_solids_grey(sink, field, tmp_path):
    shares = []
    for kind in (Bay, type("Bay", (Bay,), {}, solid=None)):
        model, _ = bay(kind)
        model.output(sink(tmp_path, fields=[field], overwrite=True))
        model.advance(1)
        pixels = imread(tmp_path / f"{field}_0000000001.png")[..., :3]
        shares.append((np.abs(pixels - 0.5) < 0.02).all(axis=-1).mean())
    # Solids are a quarter of the map and a tenth of the line, and a frame is over half a picture.
    assert shares[1] < 0.005 and shares[0] > {"s": 0.1, "level": 0.05}[field]
