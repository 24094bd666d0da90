"""Dated files and series as other programs write them. usage: archives.py FUNCTION FOLDER"""

import json
import sys
import warnings
from datetime import timedelta
from pathlib import Path

import cftime
import netCDF4
import numpy as np
import xarray as xr

CALENDARS = ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"]
X = np.arange(4.0)
# The ways to write a date. Each is given one that is as far ahead as its zone says.
FORMS = [
    ("{0.year:04}-{0.month:02}-{0.day:02}T{0.hour:02}:{0.minute:02}:{0.second:02}Z", 0),
    ("{0.year}-{0.month}-{0.day} {0.hour}:{0.minute}:{0.second}.0", 0),
    ("{0.year}-{0.month}-{0.day} {0.hour:02}:{0.minute:02}:{0.second:02} UTC", 0),
    ("{0.year:04}-{0.month:02}-{0.day:02} {0.hour:02}:{0.minute:02}:{0.second:02} -6:00", -6),
    ("{0.year:04}-{0.month:02}-{0.day:02}T{0.hour:02}:{0.minute:02}:{0.second:02}+0530", 5.5),
    ("{0.year:04}{0.month:02}{0.day:02}T{0.hour:02}{0.minute:02}{0.second:02}", 0),
]


def in_time(path, units, calendar, times, values):
    with netCDF4.Dataset(path, "w", format="NETCDF3_CLASSIC") as file:
        for name, points in [("time", times), ("x", X)]:
            file.createDimension(name, len(points))
            file.createVariable(name, "f8", name)[:] = points
        file["time"].setncatts({"units": units, "calendar": calendar})
        file.createVariable("f", "f8", ("time", "x"))[:] = np.add.outer(values, 0 * X)


def end_of_february(calendar):
    """Of a year that is a leap year in the Julian calendar, but not in the Gregorian."""
    return cftime.datetime(2100, 2, 27, calendar=calendar)


def write_calendars(folder):
    """Files of the days since their epoch, and dates with those days. Also a series per calendar."""
    random, cases = np.random.default_rng(1), []

    def written(date):
        form, ahead = FORMS[random.integers(len(FORMS))]
        return form.format(date + timedelta(hours=ahead))

    for calendar in [*CALENDARS, "gregorian", "365_day", "366_day"]:
        first = cftime.datetime(2, 1, 1, calendar=calendar)
        reform = cftime.datetime(1582, 10, 4, 23, calendar=calendar)
        for n in range(30):
            start = timedelta(seconds=int(random.integers(3000 * 360 * 86400)))
            epoch = [first, reform][n] if n < 2 else first + start
            units, name = f"days since {written(epoch)}", f"{calendar} epoch {n}"
            in_time(folder / name, units, calendar, [0, 1e6], [0, 1e6])
            seconds = [int(10 ** random.uniform(4, 10.9)) for _ in range(20)]
            dates = [(written(epoch + timedelta(seconds=s)), s / 86400) for s in seconds]
            cases.append((name, dates))
    in_time(folder / "julian days", "days since -4713-01-01 12:00", "julian", [0, 3e6], [0, 3e6])
    cases.append(("julian days", [("1999-12-19 12:00", 2_451_545)]))
    (folder / "cases.json").write_text(json.dumps(cases))

    for calendar in CALENDARS:
        for day in range(4):
            units = f"hours since {end_of_february(calendar) + timedelta(days=day)}"
            hours = np.arange(0, 24, 6)
            in_time(folder / f"{calendar} {day}", units, calendar, hours, 24 * day + hours)


def check_calendars(folder):
    """The runs over those series have each record at the date that its value tells."""
    for calendar in CALENDARS:
        for name in ["on", "back"]:
            coder = xr.coders.CFDatetimeCoder(use_cftime=True)
            with xr.open_dataset(folder / f"{calendar} {name}.nc", decode_times=coder) as run:
                hours = (run.time.values - end_of_february(calendar)) / timedelta(hours=1)
                expected = np.arange(0, 91, 5)[:: 1 if name == "on" else -1]
                np.testing.assert_array_equal(hours, expected)
                np.testing.assert_allclose(run.a[:, 0, 0], expected, atol=1e-12)


def write_archives(folder):
    """A folder for each way to store the same 17 records."""
    hours = np.arange(6, 55, 3)
    dates = np.datetime64("2024-06-01", "ns") + hours * np.timedelta64(1, "h")
    field = (("time", "x"), np.add.outer(hours, 10 * X), {"units": "K"})
    whole = xr.Dataset({"f": field}, {"time": dates, "x": X})
    days = [day for _, day in whole.groupby("time.day")]
    records = [whole.isel(time=n) for n in range(len(hours))]

    def save(name, parts, **options):
        (folder / name).mkdir()
        for n, part in enumerate(parts):
            part.to_netcdf(folder / name / f"{n}.nc", **options)

    def as_forecast(part, start):
        """As cfgrib gives it."""
        valid = part.time.assign_attrs(standard_name="time")
        part = part.assign_coords(
            step=(valid - start).assign_attrs(standard_name="forecast_period")
        )
        part = part.swap_dims(time="step") if valid.ndim else part
        part = part.rename(time="valid_time")
        return part.assign_coords(time=((), start, {"standard_name": "forecast_reference_time"}))

    save("daily", days)
    save("one record each", [it.expand_dims("time") for it in records], unlimited_dims=["time"])
    save("single dates", [it.assign_coords(level=500) for it in records], format="NETCDF3_CLASSIC")
    save("mixed", [records[0], whole.isel(time=slice(1, 9)).transpose("x", "time"), *records[9:]])
    save("unlisted dates", [it.reset_coords("time") for it in records])
    save("steps", [as_forecast(it, dates[0]) for it in days])
    later = [as_forecast(it, dates[n // 4 * 4]) for n, it in enumerate(records)]
    save("forecasts", [it.drop_vars("valid_time") for it in later])
    hourly = whole.interp(time=np.arange(dates[0], dates[-1] + 1, np.timedelta64(1, "h")))
    in_days = {"time": {"units": "days since 2020-01-01", "dtype": "f4"}}
    save("f32 days", [day for _, day in hourly.groupby("time.day")], encoding=in_days)
    save("renamed", [days[0], *[it.rename(time="valid_time") for it in days[1:]]])
    overlapping = [whole.isel(time=slice(n, n + 5)).copy() for n in range(0, 16, 4)]
    for n, part in enumerate(overlapping):
        part.f.encoding = {"dtype": "i2", "scale_factor": 7e-4 + 1e-5 * n, "_FillValue": -32768}
        part.f.encoding["add_offset"] = float(part.f.mean())
    save("packed", overlapping)
    save("other level", [it.assign_coords(level=500 + 350 * n) for n, it in enumerate(days)])
    save("other units", [days[0], days[1].assign(f=days[1].f.assign_attrs(units="degC"))])

    for name, format in [("wrf", "NETCDF4"), ("wrf classic", "NETCDF3_64BIT")]:
        texts = [it.time.dt.strftime("%Y-%m-%d_%H:%M:%S").values.astype("S19") for it in days]
        bare = [it.drop_vars("time").rename(time="Time") for it in days]
        save(
            name, [it.assign(Times=("Time", text)) for it, text in zip(bare, texts)], format=format
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    globals()[sys.argv[1]](Path(sys.argv[2]))
