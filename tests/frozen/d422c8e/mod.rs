//! The examples and the manual's programs of release d422c8e.

#[path = "examples/advection_options.rs"]
mod advection_options;
#[path = "examples/boussinesq.rs"]
mod boussinesq;
#[path = "examples/convergence.rs"]
mod convergence;
#[cfg(feature = "mpi")]
#[path = "examples/distributed.rs"]
mod distributed;
#[path = "examples/harmonic_oscillator.rs"]
mod harmonic_oscillator;
#[path = "examples/hello_world.rs"]
mod hello_world;
#[path = "examples/over_the_pole.rs"]
mod over_the_pole;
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
#[path = "examples/thermal.rs"]
mod thermal;

#[cfg(feature = "hdf5")]
#[path = "manual/api_checkpoint.rs"]
mod api_checkpoint;
#[path = "manual/api_gnuplot.rs"]
mod api_gnuplot;
#[path = "manual/api_grid.rs"]
mod api_grid;
#[path = "manual/api_lib.rs"]
mod api_lib;
#[path = "manual/api_output.rs"]
mod api_output;
#[path = "manual/api_plot.rs"]
mod api_plot;
#[cfg(feature = "hdf5")]
#[path = "manual/api_records.rs"]
mod api_records;
#[path = "manual/api_settings.rs"]
mod api_settings;
#[path = "manual/api_stencil.rs"]
mod api_stencil;
#[cfg(feature = "hdf5")]
#[path = "manual/files_1.rs"]
mod files_1;
#[path = "manual/language_1.rs"]
mod language_1;
#[cfg(feature = "mpi")]
#[path = "manual/mpi_1.rs"]
mod mpi_1;
#[path = "manual/output_1.rs"]
mod output_1;
#[path = "manual/output_2.rs"]
mod output_2;
#[path = "manual/output_3.rs"]
mod output_3;
#[path = "manual/readme_1.rs"]
mod readme_1;
#[path = "manual/tutorial_1.rs"]
mod tutorial_1;
#[path = "manual/tutorial_2.rs"]
mod tutorial_2;
#[path = "manual/tutorial_3.rs"]
mod tutorial_3;
#[path = "manual/tutorial_4.rs"]
mod tutorial_4;
#[path = "manual/tutorial_5.rs"]
mod tutorial_5;
#[path = "manual/tutorial_6.rs"]
mod tutorial_6;
