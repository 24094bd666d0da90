//! The programs that were new in the second release, 2048dc3, as of d5dfd3d.

#[cfg(feature = "netcdf")]
#[path = "examples/ash_cloud.rs"]
mod ash_cloud;
#[path = "examples/boundary_layer.rs"]
mod boundary_layer;
#[path = "examples/cavity.rs"]
mod cavity;
#[path = "examples/deformation.rs"]
mod deformation;
#[path = "examples/density_current.rs"]
mod density_current;
#[path = "examples/ekman_layer.rs"]
mod ekman_layer;
#[path = "examples/globe.rs"]
mod globe;
#[path = "examples/mountain_waves.rs"]
mod mountain_waves;
#[path = "examples/plume.rs"]
mod plume;
#[path = "examples/rayleigh_benard.rs"]
mod rayleigh_benard;
#[path = "examples/seamount.rs"]
mod seamount;
#[path = "examples/shoreline.rs"]
mod shoreline;
#[path = "examples/solid_body.rs"]
mod solid_body;
#[path = "examples/warm_rain.rs"]
mod warm_rain;

#[path = "manual/coordinates_1.rs"]
mod coordinates_1;
#[path = "manual/coordinates_2.rs"]
mod coordinates_2;
#[cfg(feature = "hdf5")]
#[path = "manual/files_1.rs"]
mod files_1;
#[cfg(feature = "netcdf")]
#[path = "manual/input_1.rs"]
mod input_1;
#[path = "manual/language_2.rs"]
mod language_2;
#[path = "manual/language_3.rs"]
mod language_3;
#[path = "manual/output_1.rs"]
mod output_1;
#[path = "manual/output_2.rs"]
mod output_2;
#[path = "manual/readme_1.rs"]
mod readme_1;
#[path = "manual/tutorial_10.rs"]
mod tutorial_10;
#[cfg(feature = "netcdf")]
#[path = "manual/tutorial_11.rs"]
mod tutorial_11;
#[path = "manual/tutorial_2.rs"]
mod tutorial_2;
#[path = "manual/tutorial_4.rs"]
mod tutorial_4;
#[path = "manual/tutorial_7.rs"]
mod tutorial_7;
#[path = "manual/tutorial_8.rs"]
mod tutorial_8;
#[path = "manual/tutorial_9.rs"]
mod tutorial_9;
