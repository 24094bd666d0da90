//! The IR's kernels as LLVM's text, and the loops that LLVM makes of it as the core's formulas.
//!
//! The text gives each pointer its type, which every LLVM from 14 on can read. It names no symbol of this
//! process: a function that it calls is there by its address.

mod formula;
mod frame;
mod function;
mod instructions;
mod kernel;
mod routines;

use mpdata::{Boundary, Simd};
use mpdata_ir::{Kernel, RealType};

pub use formula::{Alarm, formula};
pub use routines::standard;

/// A function of reals in C's calling convention.
#[derive(Clone)]
pub struct Callee {
    pub address: usize,
    pub arguments: Vec<RealType>,
    pub result: RealType,
}

/// All that the code for a kernel depends on, besides the kernel.
pub struct Context<'a> {
    pub real: RealType,
    pub simd: Simd,
    /// Those of each axis. A test for an edge that the grid lacks is a constant.
    pub boundaries: Vec<[Boundary; 2]>,
    /// One for each function of the IR.
    pub callees: &'a [Callee],
}

impl Context<'_> {
    fn dims(&self) -> usize {
        self.boundaries.len()
    }

    /// The vectors that a `kernel` computes with.
    fn simd_of(&self, kernel: &Kernel) -> Simd {
        if kernel.is_scalar { Simd::Portable } else { self.simd }
    }

    fn lanes(&self, kernel: &Kernel) -> usize {
        match self.real {
            RealType::F32 => mpdata_core::routines::lanes::<f32>(self.simd_of(kernel)),
            RealType::F64 => mpdata_core::routines::lanes::<f64>(self.simd_of(kernel)),
        }
    }
}

/// The text of a module, and the name of the function that it has for each kernel.
pub fn module(context: &Context<'_>, kernels: &[Kernel]) -> (String, Vec<String>) {
    let names = Vec::from_iter((0..kernels.len()).map(|nth| format!("kernel{nth}")));
    let functions = kernels.iter().zip(&names).map(|(it, name)| kernel::print(context, it, name));
    let mut widths = Vec::from_iter(kernels.iter().map(|kernel| context.lanes(kernel)));
    widths.sort_unstable();
    widths.dedup();
    let declarations =
        widths.into_iter().map(|lanes| instructions::declarations(context.real, lanes));
    (declarations.chain(functions).collect::<String>() + function::PREFETCH_DECLARATION, names)
}
