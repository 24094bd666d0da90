"""Datasets, files, pictures, and functions as sinks."""

import gc
import shutil
import weakref

import numpy as np
import pytest
import xarray as xr

import mpdata as mp
from common import Plane, Pond, bits, pond, refused, shifting


def hills():
    model = type("Hills", (Plane,), {}, coordinates="terrain", real="f32")
    model = model([mp.Axis.rigid(5)] * 2, heights=lambda x, z: z + x / 7)
    model.psi = lambda x, z: z
    return model


def globe():
    return type("Globe", (Plane,), {}, dims="lon lat", coordinates="sphere")(mp.Grid.sphere(8, 4))


@pytest.mark.parametrize(
    ("build", "options"),
    [
        (pond, {"every": 4}),
        (
            pond,
            {
                "interval": 1.2,
                "fields": ["speed", "level", "bed"],
                "start_date": "2024-06-01 12:00",
            },
        ),
        (lambda: pond(adaptive=mp.Adaptive(0.3)), {"interval": 2.5}),
        (hills, {}),
        (globe, {"every": 2}),
    ],
)
def test_run_returns_what_netcdf_writes(build, options, tmp_path):
    model = build()
    model.output(mp.Netcdf(tmp_path / "run.nc", **options))
    run = model.run(until=6, **options)
    with xr.open_dataset(tmp_path / "run.nc") as written:
        xr.testing.assert_identical(run, written)
        assert run.dtypes == written.dtypes


@pytest.mark.parametrize("average", [False, True])
def test_a_vector_a_tensor_or_tracers_in_fields_stand_for_their_components(average, tmp_path):
    class Rich(Pond):
        dye = mp.Tracers(2)
        shear = mp.Derived("grad(q)")
        q_max = mp.Aux()
        h_0 = mp.Aux()

    options = {"every": 2, "fields": ["q", "h", "dye", "shear"], "average": average}
    names = ["q_x", "q_y", "h", "dye_0", "dye_1", "shear_xx", "shear_xy", "shear_yx", "shear_yy"]
    model = pond(Rich)
    model.output(mp.Netcdf(tmp_path / "run.nc", **options))
    run = model.run(steps=4, **options)
    xr.testing.assert_identical(run, pond(Rich).run(steps=4, **{**options, "fields": names}))
    with xr.open_dataset(tmp_path / "run.nc") as written:
        xr.testing.assert_identical(run, written)


def test_evaluate_says_how_to_get_an_expression():
    with refused(mp.InvalidError, "`norm(q)`", "declare a `Derived`"):
        pond().evaluate("norm(q)")


def test_a_run_has_the_records_of_its_own_steps_only():
    model = shifting()
    first, second = model.run(steps=4, every=2), model.run(until=7, interval=3)
    model.advance(3)
    assert (first.time.values.tolist(), second.time.values.tolist()) == ([0, 2, 4], [4, 6])
    assert np.array_equal(second.psi.sel(time=6), np.roll(np.arange(10), 6))


def test_to_xarray_is_a_copy_of_the_present_state():
    model = pond()
    model.advance(3)
    state, h = model.to_xarray(), model.h.copy()
    model.advance(1)
    assert list(state) == ["h", "q_x", "q_y", "bed"]
    assert (state.time, state.h.units, state.h.dims, state.x[2]) == (1.5, "m", ("x", "y"), 20)
    model.h = state.h
    assert np.array_equal(model.h, h)
    assert model.to_xarray("level").level.dims == ("x",)


def test_a_function_sees_each_record_and_the_model_and_its_arrays_show_the_same():
    model, seen = shifting(), []
    live = model.psi

    def sink(record):
        state = model.to_xarray().psi.values
        seen.append(
            (record.timestep, model.time, record["psi"][0], model.psi[0], live[0], state[0])
        )

    model.output(sink, every=2)
    model.advance(4)
    assert seen == [(0, 0, 0, 0, 0, 0), (2, 2, 8, 8, 8, 8), (4, 4, 6, 6, 6, 6)]


def test_a_record_has_all_of_the_model_and_keeps_its_fields():
    model, records, speeds = pond(), [], []
    model.output(records.append, interval=1)
    model.output(lambda record: speeds.append(record.field("speed")), interval=1)
    model.advance(4)
    last = records[-1]
    assert (last.time, last.parameter("nu"), last.unit("speed"), last.is_restored) == (
        2,
        0.1,
        "m/s",
        False,
    )
    assert (list(last.axes), last.axes["y"].points, last.advectees) == (
        ["x", "y"],
        11,
        ("h", "q_x", "q_y"),
    )
    assert np.array_equal(last.h, model.h) and last.g == 9.81
    assert np.array_equal(last["q"], model.q) and not records[0]["q"].any()
    assert np.allclose(speeds[-1], np.hypot(*model.q) / model.h)
    with refused(ValueError, "take `speed` in the sink"):
        last["speed"]
    with refused(ValueError, "only to its sink"):
        last.gather("h")


def test_an_exception_in_a_sink_comes_out_as_it_is_and_the_record_is_offered_again():
    model, seen = shifting(), []

    def sink(record):
        seen.append(record.timestep)
        if seen == [0, 2]:
            raise KeyError("full")

    model.output(sink, every=2)
    with pytest.raises(KeyError, match="full") as caught:
        model.run(steps=10)
    assert caught.value.dataset.time.values.tolist() == [0, 1]
    model.advance(2)
    assert seen == [0, 2, 2, 4]


@pytest.mark.parametrize(
    ("kind", "meddle"),
    [
        (mp.BusyError, lambda model, h: model.advance(1)),
        (mp.BusyError, lambda model, h: setattr(model, "h", 2)),
        (mp.BusyError, lambda model, h: setattr(model, "g", 2)),
        (mp.InvalidError, lambda model, h: h.fill(2)),
    ],
)
def test_a_sink_cannot_change_its_model(kind, meddle):
    model = pond()
    before, h = bits(model), model.h
    model.output(lambda record: meddle(model, h))
    with refused(kind):
        model.advance(1)
    assert bits(model) == before


def test_a_sink_can_stop_the_run():
    model = shifting()
    model.output(lambda record: record.timestep == 3 and model.stop())
    assert (model.advance(10), model.timestep) == (mp.Outcome.STOPPED, 3)
    assert (model.advance(10), model.timestep) == (mp.Outcome.FINISHED, 13)


def test_a_model_that_its_own_sink_holds_is_freed():
    model = pond(Pond)
    model.output(lambda record, model=model: None)
    reference = weakref.ref(model)
    del model
    gc.collect()
    assert reference() is None


def test_netcdf_derives_fields_and_keeps_an_earlier_file(tmp_path):
    model, path = shifting(), tmp_path / "run.nc"
    model.output(mp.Netcdf(path, derive={"twice": ("kg", lambda record: 2 * record["psi"])}))
    model.advance(2)
    with xr.open_dataset(path) as run:
        assert (run.twice.units, run.twice[2].values.tolist()) == (
            "kg",
            list(2 * np.roll(range(10), 2)),
        )
    with refused(OSError, "add `overwrite=True`"):
        shifting().output(mp.Netcdf(path))
    again = shifting()
    again.output(mp.Netcdf(path, overwrite=True, derive={"one": lambda record: [1, 1, 1]}))
    with refused(ValueError, "`one` has shape [3]"):
        again.advance(1)


def test_plot_draws_with_its_options(tmp_path):
    model = pond()
    options = {
        "range": (0.75, 1.25),
        "arrows": ("q_x", "q_y"),
        "contours": 3,
        "aspect": 2,
        "svg": True,
    }
    model.output(mp.Plot(tmp_path / "maps", every=2, fields=["h"], diverging=True, **options))
    model.output(
        mp.Plot(tmp_path / "cut", interval=1, fields="h", slice=("y", 4), gif=True, trail=True)
    )
    model.advance(2)
    maps, cut = (
        sorted(path.suffix for path in (tmp_path / it).iterdir()) for it in ("maps", "cut")
    )
    assert (maps, cut) == ([".svg", ".svg"], [".gif", ".png", ".png"])
    assert "1.2" in next((tmp_path / "maps").iterdir()).read_text(encoding="utf-8")
    with refused(TypeError, "`range`", "a pair"):
        mp.Plot(tmp_path, range=1)


@pytest.mark.skipif(not shutil.which("gnuplot"), reason="needs gnuplot")
def test_gnuplot_runs_the_command(tmp_path):
    model = shifting()
    model.output(mp.Gnuplot(tmp_path, svg=True, command="set label 'hello' at 1, 1"))
    model.advance(0)
    assert "hello" in next(tmp_path.glob("*.svg")).read_text(encoding="utf-8")


def test_progress_is_reported_outside_a_notebook(capfd):
    pond(progress=True).advance(20)
    assert "Pond: 100% at step 20, t = 10" in capfd.readouterr().err
