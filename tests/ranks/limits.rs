//! The limit on the step, which only one rank may hold the cause of.

use std::path::Path;

use mpdata::mpi::topology::SimpleCommunicator;
use mpdata::prelude::*;

use crate::agreement::difference;
use crate::common::{assert_near, assert_refused, noise};
use crate::research::{advanced, each_model_without_transforms};
use crate::{World, placed};

#[mpdata_model(dims(x, y), opts(iga, dfl), velocity = [u, u], rhs_scheme = euler_b)]
struct Mixed {
    #[rhs(div(k * grad(s)))]
    #[rhs(-0.01 * s)]
    s: Scalar,
    k: Aux,
    u: Aux,
}

/// Near the far end, the diffusivity is `k` on a few points, and the flow is `u` on one.
fn mixed(builder: MixedBuilder, world: World, [k, u]: [f64; 2]) -> Mixed {
    let mut model = placed(builder, world).dt(1).warnings(false).build().unwrap();
    model.s.set(|at| noise(0, &at));
    model.k.set(|[x, y]| if (x - 20.0).abs() + (y - 3.0).abs() <= 1.0 { k } else { 0.01 });
    model.u.set(|at| if at == [17.0, 2.0] { u } else { 0.0 });
    model
}

pub fn all_ranks_find_the_serial_limit_and_keep_to_it(world: &SimpleCommunicator, _: &Path) {
    let builder = || Mixed::builder(Grid::new([Axis::rigid(24), Axis::periodic(6)]));
    let limit = mixed(builder(), Some(world), [2.0, 0.0]).step_limit();
    assert_near(limit.dt, 2.0 / (8.0 * 2.0 + 0.01), 1e-12);
    assert_eq!(limit.cause, "the term `div(k * grad(s))` of `s` at [20, 3]");
    assert_refused(mixed(builder(), Some(world), [2.0, 0.0]).advance(2000), &[&limit.cause]);

    for strengths in [[2.0, 0.0], [0.01, 5.0]] {
        let [mut split, mut serial] = [Some(world), None]
            .map(|world| mixed(builder().adaptive(Adaptive::courant(0.9)), world, strengths));
        assert_eq!(split.step_limit(), serial.step_limit());
        split.advance(10).and_then(|_| serial.advance(10)).unwrap();
        assert_eq!(difference(&split, &serial, Mixed::ADVECTEES), 0.0);
    }

    macro_rules! check {
        ($build:path, $model:ty) => {
            let [split, serial] = [Some(world), None]
                .map(|world| advanced($build(|builder| placed(builder, world)), 2).step_limit());
            assert_eq!(split, serial, stringify!($model));
        };
    }
    each_model_without_transforms!(check);
}
