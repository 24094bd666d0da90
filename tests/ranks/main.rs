//! The feature `mpi`. This program starts itself under `mpirun` on 1 to 4 ranks of this machine.

mod agreement;
#[path = "../common/mod.rs"]
mod common;
mod failures;
mod files;
mod input;
mod launches;
mod limits;
mod node;
#[path = "../common/research.rs"]
mod research;
#[path = "../common/winds.rs"]
mod winds;

use std::path::Path;
use std::process::Command;

use mpdata::Builder;
use mpdata::mpi::topology::SimpleCommunicator;
use mpdata::mpi::traits::Communicator;
use mpdata::mpi::{self, Threading};

/// Shared memory and loopback only, with a limit in seconds.
const MPIRUN: &str = "--oversubscribe --bind-to none --timeout 120 --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";

/// The ranks to run on, or none for a serial run.
type World<'a> = Option<&'a SimpleCommunicator>;

fn placed<B: Builder>(builder: B, world: World) -> B {
    match world {
        Some(world) => {
            common::finely_cut(builder.distributed(world), 1 + world.rank() as usize % 2)
        }
        None => builder,
    }
}

macro_rules! tests {
    ($($test:path,)*) => { [$((stringify!($test), $test as fn(&SimpleCommunicator, &Path))),*] };
}

fn on_each_rank(folder: &Path) {
    let (universe, _) = mpi::initialize_with_threading(Threading::Funneled).unwrap();
    let world = universe.world();
    let tests = tests![
        node::unbound_ranks_divide_the_cores,
        node::a_model_too_large_for_the_node_is_refused_on_any_ranks,
        agreement::transport_has_the_serial_bits_on_every_edge,
        agreement::forcings_and_adaptive_steps_have_the_serial_bits,
        agreement::third_order_has_the_serial_bits_when_one_rank_changes_the_wind,
        agreement::all_the_language_has_the_serial_bits,
        agreement::pressure_agrees_with_a_serial_run,
        agreement::implicit_terms_with_a_pressure_agree_with_a_serial_run,
        agreement::a_slab_of_several_messages_arrives_whole,
        limits::all_ranks_find_the_serial_limit_and_keep_to_it,
        failures::thin_slabs_are_refused_with_the_least_size,
        failures::heights_are_checked_on_all_ranks,
        failures::a_column_cannot_be_split,
        failures::an_error_on_one_rank_comes_back_on_all,
        failures::a_stop_on_one_rank_stops_all,
        files::ranks_that_open_different_checkpoints_are_refused,
        files::output_is_the_serial_files,
        files::derived_fields_are_written_as_in_a_serial_run,
        files::coordinates_are_written_as_in_a_serial_run,
        files::a_checkpoint_restores_on_another_number_of_ranks,
        input::a_followed_file_gives_the_serial_bits_across_a_restart,
        input::a_series_runs_backwards_to_the_serial_bits_across_a_restart,
        input::a_curved_grid_gives_the_serial_bits,
        input::each_rank_takes_its_part_and_a_fault_on_one_comes_back_on_all,
    ];
    for (name, test) in tests {
        test(&world, folder);
        if world.rank() == 0 {
            println!("test {name} on {} ranks ... ok", world.size());
        }
    }
}

/// This program on this many ranks, with `task` for [`common::as_child`] to give.
fn mpirun(ranks: &str, task: &Path) -> Command {
    let mut mpirun = Command::new("mpirun");
    mpirun.args(MPIRUN.split(' ')).args(["-n", ranks]).arg(std::env::current_exe().unwrap());
    mpirun.envs([("OMPI_ALLOW_RUN_AS_ROOT", "1"), ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")]);
    mpirun.env_remove("RAYON_NUM_THREADS").env_remove("OMP_NUM_THREADS");
    mpirun.env("MPDATA_TEST_CHILD", task);
    mpirun
}

fn main() {
    // A task is the number of a launch, or the folder for all the other tests.
    if let Some(task) = common::as_child() {
        return match task.to_string_lossy().parse::<usize>() {
            Ok(nth) => launches::run(launches::ALL[nth]),
            Err(_) => on_each_rank(&task),
        };
    }
    let folder = tempfile::tempdir().unwrap();
    for ranks in ["1", "3", "2", "4"] {
        print!("{}", common::printed(&mut mpirun(ranks, folder.path()))[0]);
    }
    for (nth, (_, _, panic)) in launches::ALL.into_iter().enumerate() {
        let output = mpirun("2", nth.to_string().as_ref()).output().unwrap();
        let log = String::from_utf8_lossy(&output.stderr);
        // A job that hung and met the time limit has another code.
        assert_eq!(output.status.code(), Some(panic.map_or(0, |_| 101)), "launch {nth}: {log}");
        assert!(log.contains(panic.unwrap_or("")), "launch {nth}: {log}");
        println!("test launch {nth} on 2 ranks ... ok");
    }
    common::printed(&mut mpirun("1", "0".as_ref()));
}
