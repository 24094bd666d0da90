//! Calls a compiled kernel, on addresses that the core has proved.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use mpdata::Real;
use mpdata_core::{Access, Constants, Formula, Proven};
use mpdata_ir::{Constant, EdgeKind, Kernel, Side};

use super::{Context, frame};

/// Raised when a function of the user's has failed. C gives it no way to say so to its caller.
#[derive(Debug, Default)]
pub struct Alarm(AtomicBool);

impl Alarm {
    pub fn set(&self, is_raised: bool) {
        self.0.store(is_raised, Ordering::Relaxed);
    }

    /// Leaves the step as a panic in a Rust function would, so that it is not taken.
    fn check(&self) {
        if self.0.load(Ordering::Relaxed) {
            std::panic::resume_unwind(Box::new("a function of the model has failed"));
        }
    }
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct CacheLine([u8; 64]);

thread_local! {
    /// A frame and its vectors. They only grow, so that a step allocates nothing.
    static SCRATCH: Cell<(Vec<isize>, Vec<CacheLine>)> = Cell::default();
}

fn value<T: Real>(constants: &Constants<T, &[T]>, constant: Constant) -> T {
    match constant {
        Constant::Parameter(nth) => constants.parameters[nth],
        Constant::Time => constants.time,
        Constant::Dt => constants.dt,
        Constant::VipEps => constants.vip_eps,
        Constant::Caution => constants.caution,
        Constant::Step(axis) => constants.mesh.step[axis],
        Constant::InverseStep(axis) => constants.mesh.inverse_step[axis],
    }
}

/// The formula that runs the code at `address`.
///
/// # Safety
/// That must be what LLVM has made of this `kernel` in this `context`, which has the real type `T` and `N`
/// axes. It and the context's callees must outlive the formula, whose model must be the kernel's own.
pub unsafe fn formula<T: Real, const N: usize>(
    context: &Context<'_>,
    kernel: &Kernel,
    address: usize,
    alarm: Arc<Alarm>,
) -> Formula<T, N> {
    // SAFETY: the caller's promise.
    let code = unsafe { std::mem::transmute::<usize, unsafe extern "C" fn(*mut isize)>(address) };
    let access = Access { lanes: context.lanes(kernel), reach: kernel.reach, swept: kernel.swept };
    let (reads, writes) = (kernel.swept + kernel.uniform, kernel.body.outputs());
    let lines =
        (frame::vectors(kernel) * access.lanes * size_of::<T>()).div_ceil(size_of::<CacheLine>());
    Formula(Box::new(move |job, constants, sources, targets| {
        let (mut words, mut vectors) = SCRATCH.take();
        words.clear();
        words.resize(frame::ARRAYS, 0);
        vectors.resize(lines.max(vectors.len()), CacheLine([0; 64]));
        let push =
            |Proven { origin, strides: [slab, row] }| words.extend([origin as isize, slab, row]);
        if let Some([first, end]) =
            job.prove::<T, N>(access, &sources[..reads], &mut targets[..writes], push)
        {
            let (numbers, mesh) =
                (frame::CONSTANTS.map(|it| value(constants, it)), &constants.mesh);
            words[frame::FIRST..][..3].copy_from_slice(&first);
            words[frame::END..][..3].copy_from_slice(&end);
            words[frame::NUMBERS] = numbers.as_ptr().expose_provenance() as isize;
            words[frame::PARAMETERS] = constants.parameters.as_ptr().expose_provenance() as isize;
            words[frame::VECTORS] = vectors.as_mut_ptr().expose_provenance() as isize;
            for (kind, ends) in [
                (EdgeKind::Wall, mesh.walls),
                (EdgeKind::Pole, mesh.poles),
                (EdgeKind::Any, mesh.edges),
            ] {
                words[frame::edge(kind, Side { axis: 0, end: 0 })..][..6]
                    .copy_from_slice(ends.as_flattened());
            }
            // SAFETY: the code keeps to the `access`, for which every array in the frame is proved.
            unsafe { code(words.as_mut_ptr()) };
        }
        let has_failed = words[frame::FAILED] != 0;
        SCRATCH.set((words, vectors));
        alarm.check();
        has_failed
    }))
}
