//! What happens on one rank reaches all, and none is left waiting.

use std::path::Path;

use mpdata::mpi::topology::SimpleCommunicator;
use mpdata::mpi::traits::Communicator;
use mpdata::prelude::*;
use mpdata::{Error, Record, Sink};

use crate::agreement::{Water, water};
use crate::common::assert_refused;
use crate::research::{VALLEY, Valley, advanced, valley_floor};

const AXES: [Axis; 2] = [Axis::periodic(16), Axis::rigid(5)];

/// Calls a function at step 3, on the last rank.
struct OnLast<F>(bool, F);

impl<F: FnMut() -> mpdata::Result<()> + Send> Sink for OnLast<F> {
    fn write(&mut self, record: &Record) -> mpdata::Result<()> {
        if self.0 && record.timestep() == 3 { self.1() } else { Ok(()) }
    }
}

fn is_last(world: &SimpleCommunicator) -> bool {
    world.rank() + 1 == world.size()
}

pub fn thin_slabs_are_refused_with_the_least_size(world: &SimpleCommunicator, _: &Path) {
    let build = |n| {
        Water::builder(Grid::new([Axis::periodic(n), AXES[1]])).dt(1).distributed(world).build()
    };
    let least = 3 * world.size() as usize;
    build(least).unwrap();
    if world.size() > 1 {
        assert_refused(build(least - 1), &["too thin", &format!("at least {least} points")]);
        assert_refused(build(least + world.rank() as usize), &["different models"]);
    }
}

pub fn heights_are_checked_on_all_ranks(world: &SimpleCommunicator, _: &Path) {
    let builder = || Valley::builder(VALLEY).dt(0.1);
    let sunk = |at| if at == [15.0, 3.0] { -9.0 } else { valley_floor(at) };
    assert_refused(builder().distributed(world).heights(sunk).build(), &["column [15]"]);
    let sloping = |[x, z]: [f64; 2]| z + x;
    assert_refused(builder().heights(sloping).distributed(world).build(), &["across axis `x`"]);
    if world.size() > 1 {
        let own = |at| valley_floor(at) + f64::from(world.rank());
        assert_refused(builder().distributed(world).heights(own).build(), &["different heights"]);
    }
    // Either call may come first.
    let [early, late] = [
        builder().heights(valley_floor).distributed(world),
        builder().distributed(world).heights(valley_floor),
    ]
    .map(|builder| {
        let mut model = builder.build().unwrap();
        model.b.set(|[_, z]| z);
        advanced(model, 2)
    });
    assert_eq!(early.v[0].view(), late.v[0].view());
}

pub fn a_column_cannot_be_split(world: &SimpleCommunicator, _: &Path) {
    #[mpdata_model(dims(x))]
    struct Rod {
        #[rhs(laplace(s), scheme = backward)]
        s: Scalar,
    }
    let rod = Rod::builder(Grid::new([Axis::rigid(20)])).dt(1).distributed(world).build();
    if world.size() > 1 {
        assert_refused(rod, &["`s`", "use one rank"])
    } else {
        drop(rod.unwrap())
    }
}

pub fn an_error_on_one_rank_comes_back_on_all(world: &SimpleCommunicator, folder: &Path) {
    let mut model = water(AXES, Some(world));
    model.advance(1).unwrap();
    if is_last(world) {
        let last = model.local_range().len() - 1;
        model.h.view_mut()[[last, 2]] = f64::NAN;
    }
    assert_refused(model.advance(1), &["`h`", "[15, 2]"]);
    assert_refused(model.checkpoint(folder.join("never.h5")), &["`h`", "[15, 2]"]);

    #[mpdata_model(dims(x, y), rhs_scheme = euler_a)]
    struct Singular {
        #[rhs(1 / (x + t - 40))]
        psi: Scalar,
    }
    let mut model = Singular::builder(Grid::new(AXES)).dt(1).distributed(world).build().unwrap();
    assert_refused(model.advance(100), &["`psi`", "not finite after step 32"]);

    let mut model = water(AXES, Some(world));
    assert_refused(model.checkpoint(folder.join("absent/checkpoint.h5")), &["cannot write"]);
    assert_refused(model.restore(folder.join("absent.h5")), &["cannot open"]);
    model.output(OnLast(is_last(world), || Err(Error::other("no room")))).unwrap();
    assert_refused(model.advance(10), &["no room"]);
    assert_eq!(model.timestep(), 3);
}

pub fn a_stop_on_one_rank_stops_all(world: &SimpleCommunicator, _: &Path) {
    let mut model = water(AXES, Some(world));
    let handle = model.stop_handle();
    let stop = move || {
        handle.stop();
        Ok(())
    };
    model.output(OnLast(is_last(world), stop)).unwrap();
    assert_eq!((model.advance(10).unwrap(), model.timestep()), (Outcome::Stopped, 3));
}
