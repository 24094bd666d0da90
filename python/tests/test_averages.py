"""Sinks that average over time, and derived fields of lower rank."""

import copy

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import mpdata as mp
from common import refused


class Warming(mp.Model, dims="x z"):
    """s = (x + z) t, and the wind that carries `dye` makes adaptive steps uneven."""

    s = mp.Aux().rhs("x + z")
    dye = mp.Scalar().flow(velocity="(2 + sin(3 t)) e_x")
    profile = mp.Derived("mean(s, [x])")
    probe = mp.Derived("at(s, x = 1.5, z = 1)")


class Single(Warming, real="f32"):
    pass


FIELDS = ["s", "profile", "probe"]
TOP = {"top": lambda record: record.s[:, -1]}


def warming(kind=Warming, points=6):
    return kind([mp.Axis.periodic(points), mp.Axis.rigid(4)], adaptive=mp.Adaptive(0.4, max_dt=1))


def assert_means(run, bounds):
    assert_allclose(run.time_bounds, bounds)
    assert_allclose(run.time, run.time_bounds[:, 1])
    middle = run.time_bounds.mean("bounds")
    for name, rate in [("s", run.x + run.z), ("profile", 2.5 + run.z), ("probe", 2.5)]:
        xr.testing.assert_allclose(
            run[name], (middle * rate).transpose(*run[name].dims), rtol=1e-13
        )
        assert run[name].cell_methods == "time: mean"


def test_a_mean_over_uneven_steps_is_exact_in_a_file_a_dataset_and_a_function(tmp_path):
    model, seen, steps = warming(), [], []
    model.output(
        mp.Netcdf(tmp_path / "means.nc", interval=1, fields=FIELDS, derive=TOP, average=True)
    )
    model.output(lambda it: seen.append((it.time_bounds, it.probe.item())), every=5, average=True)
    model.output(lambda it: steps.append(it.dt))
    model.advance_to(0.7)
    run = model.run(until=3, interval=1, fields=FIELDS, average=True)
    assert max(steps[1:]) > 2 * min(steps[1:])
    assert_means(run, [[0.7, 1], [1, 2], [2, 3]])
    with xr.open_dataset(tmp_path / "means.nc") as file:
        assert_means(file, [[0, 1], [1, 2], [2, 3]])
        assert file.time.bounds == "time_bounds" and file.top.dims == ("time", "x")
        assert_allclose(file.top, file.s[:, :, -1])
    assert len(seen) == model.timestep // 5
    assert [mean for _, mean in seen] == pytest.approx([2.5 * sum(times) / 2 for times, _ in seen])


@pytest.mark.parametrize("kind", [Warming, Single])
@pytest.mark.parametrize("every", [7, 10])
@pytest.mark.parametrize("attaches_first", [False, True])
def test_a_restart_writes_the_same_file(kind, every, attaches_first, tmp_path):
    def attach(model, name):
        model.output(
            mp.Netcdf(tmp_path / f"{name}_other.nc", every=4, fields=["probe"], average=True)
        )
        model.output(
            mp.Netcdf(tmp_path / f"{name}.nc", every=5, fields=FIELDS, derive=TOP, average=True)
        )

    whole, killed, restored = warming(kind), warming(kind), warming(kind)
    attach(whole, "whole")
    whole.advance(20)
    killed.output(mp.Checkpoint(tmp_path / "state.nc", every=every))
    attach(killed, "parts")
    killed.advance(13)
    steps = [lambda: attach(restored, "parts"), lambda: restored.restore(tmp_path / "state.nc")]
    if attaches_first:
        # A sink that is attached to a fresh model refuses a file that exists.
        steps = [steps[1], steps[0], steps[1]]
    for step in steps if attaches_first else steps[::-1]:
        step()
    restored.advance(20 - every)
    for suffix in (".nc", "_other.nc"):
        assert (tmp_path / f"parts{suffix}").read_bytes() == (
            tmp_path / f"whole{suffix}"
        ).read_bytes()


def test_a_sink_that_the_checkpoint_lacks_starts_there_and_a_copy_keeps_the_sums():
    model = warming()
    model.output(lambda record: None, interval=2, average=True)
    model.advance_to(0.5)
    twin, seen = copy.deepcopy(copy.deepcopy(model)), []
    for interval in (1, 2):
        twin.output(
            lambda it: seen.append((*it.time_bounds, it.probe.item())),
            interval=interval,
            average=True,
        )
    twin.advance_to(2)
    assert_allclose(seen, [(0.5, 1, 1.875), (1, 2, 3.75), (0, 2, 2.5)])


def test_an_edit_counts_from_its_moment_and_a_failed_record_is_offered_again():
    model, seen = warming(), []
    model.output(
        lambda it: seen.append(it.probe.item()) or 1 / (len(seen) - 1), interval=2, average=True
    )
    model.advance_to(0.5)
    model.s = model.s + 4
    with pytest.raises(ZeroDivisionError):
        model.advance_to(2)
    model.advance(0)
    assert seen == pytest.approx([2.5 + 3] * 2)


def test_a_derived_field_is_averaged_after_it_is_computed(tmp_path):
    model = Warming([mp.Axis.periodic(6), mp.Axis.rigid(4)], dt=0.01)
    square = {"square": lambda record: record.probe.item() ** 2}
    model.output(mp.Netcdf(tmp_path / "run.nc", every=100, fields=[], derive=square, average=True))
    model.advance(100)
    with xr.open_dataset(tmp_path / "run.nc") as run:
        assert run.square.values == pytest.approx([2.5**2 / 3], rel=1e-4)


def test_pictures_show_means(tmp_path):
    model, derive = warming(), {"line": lambda record: record.s.max(0)}
    options = {"interval": 1, "fields": ["dye"], "derive": derive, "svg": True, "average": True}
    model.output(mp.Plot(tmp_path, **options))
    model.advance_to(2)
    pictures = sorted(tmp_path.glob("line_*.svg"))
    assert len(pictures) == 2 and "line, mean from t = 1 to 2" in pictures[1].read_text()


def test_a_derived_field_has_the_axes_that_its_shape_tells(tmp_path):
    calls = []
    derive = {
        "along_x": lambda record: record.s.sum(1, keepdims=True),
        "along_z": lambda record: record.s.sum(0, keepdims=True),
        "count": lambda record: calls.append(0) or len(calls),
    }
    model = warming(points=4)
    model.output(mp.Netcdf(tmp_path / "run.nc", derive=derive))
    model.advance(2)
    with xr.open_dataset(tmp_path / "run.nc") as run:
        assert [run[name].dims[1:] for name in derive] == [("x",), ("z",), ()]
        assert list(run["count"]) == [1, 2, 3]


@pytest.mark.parametrize(
    "formula, phrase",
    [
        (lambda record: record.s.sum(0), "does not tell which axes"),
        (lambda record: np.zeros(3), "must have the fields' shape"),
        (lambda record: record.s[: 1 + 3 * record.timestep], "one shape in all records"),
    ],
)
def test_a_shape_that_fits_no_axes_is_refused(formula, phrase, tmp_path):
    model = warming(points=4)
    model.output(mp.Netcdf(tmp_path / "run.nc", derive={"odd": formula}))
    with refused(mp.InvalidError, "`odd`", phrase):
        model.advance(1)


def test_a_run_too_short_for_a_mean_says_so():
    with refused(mp.InvalidError, "has no mean"):
        warming().run(until=1, interval=2, average=True)
