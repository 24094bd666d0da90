//! Fields from the files of other programs.

use mpdata::ndarray::Array3;
use mpdata::prelude::*;
use tempfile::tempdir;

use crate::common::assert_refused;
use crate::models::cube;
use crate::python;

#[test]
#[ignore = "needs xarray and h5py"]
fn a_field_loads_however_it_is_stored_and_gaps_and_wrong_shapes_do_not() {
    let folder = tempdir().unwrap();
    python("write_inputs", folder.path());
    let expected = Array3::from_shape_fn((4, 5, 6), |(i, j, k)| (i + 10 * j + 100 * k) as f64);
    let load = |file: &str, variable| {
        let mut model = cube();
        let outcome = model.load("psi", folder.path().join(file), variable);
        assert_eq!(
            model.psi.view(),
            if outcome.is_ok() { expected.clone() } else { cube().psi.view().to_owned() },
            "{variable}"
        );
        outcome
    };
    for file in ["netcdf4.nc", "h5netcdf.nc"] {
        for variable in ["plain", "single", "packed", "turned", "timed"] {
            load(file, variable).unwrap();
        }
        assert_refused(load(file, "gappy"), &["fill value", "[1, 2, 3]"]);
        assert_refused(load(file, "packed_gappy"), &["fill value", "-9999"]);
        assert_refused(load(file, "series"), &["[2, 4, 5, 6]", "one time"]);
        assert_refused(load(file, "narrow"), &["[3, 5, 6]", "[4, 5, 6]"]);
        assert_refused(load(file, "plian"), &["no such variable", "\"plain\""]);
    }
    load("h5py.h5", "group/plain").and_then(|()| load("h5py.h5", "turned")).unwrap();
    assert_refused(load("classic.nc", "plain"), &["nccopy"]);
    assert_refused(load("absent.nc", "plain"), &["absent.nc", "check the path"]);
    assert_refused(
        cube().load("phi", folder.path().join("h5py.h5"), "turned"),
        &["`phi`", "\"psi\""],
    );
}
