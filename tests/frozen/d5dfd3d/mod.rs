//! The examples and the manual's programs of the second release, as of d5dfd3d.

#[path = "examples/advection_options.rs"]
mod advection_options;
#[cfg(feature = "netcdf")]
#[path = "examples/ash_cloud.rs"]
mod ash_cloud;
#[path = "examples/boundary_layer.rs"]
mod boundary_layer;
#[path = "examples/boussinesq.rs"]
mod boussinesq;
#[path = "examples/cavity.rs"]
mod cavity;
#[path = "examples/convergence.rs"]
mod convergence;
#[path = "examples/deformation.rs"]
mod deformation;
#[path = "examples/density_current.rs"]
mod density_current;
#[cfg(feature = "mpi")]
#[path = "examples/distributed.rs"]
mod distributed;
#[path = "examples/ekman_layer.rs"]
mod ekman_layer;
#[path = "examples/globe.rs"]
mod globe;
#[path = "examples/harmonic_oscillator.rs"]
mod harmonic_oscillator;
#[path = "examples/hello_world.rs"]
mod hello_world;
#[path = "examples/mountain_waves.rs"]
mod mountain_waves;
#[path = "examples/over_the_pole.rs"]
mod over_the_pole;
#[path = "examples/plume.rs"]
mod plume;
#[path = "examples/rayleigh_benard.rs"]
mod rayleigh_benard;
#[path = "examples/reaction.rs"]
mod reaction;
#[path = "examples/revolving_sphere.rs"]
mod revolving_sphere;
#[path = "examples/rotating_cone.rs"]
mod rotating_cone;
#[path = "examples/seamount.rs"]
mod seamount;
#[path = "examples/shallow_water.rs"]
mod shallow_water;
#[path = "examples/shoreline.rs"]
mod shoreline;
#[path = "examples/solid_body.rs"]
mod solid_body;
#[path = "examples/thermal.rs"]
mod thermal;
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
