//! The compiler of mpdata's equation language, from a model as plain data and strings to the
//! [IR](mpdata_ir). The macro is one front end of it.
//!
//! Depend on [`mpdata`](https://docs.rs/mpdata) instead: anything here can change in any release.
//!
//! ```
//! use mpdata_lang::{Declaration, Item, Kind, Source, compile};
//!
//! let decay = |term| {
//!     let smoke = Declaration::new("smoke", Kind::Scalar).with("rhs", [Item::text(term)]);
//!     let rate = Declaration::new("rate", Kind::Parameter);
//!     compile(&Source::new("Decay", [Item::setting("dims", "x y")], [smoke, rate]))
//! };
//! assert_eq!(decay("-rate smoke").unwrap().ir.blueprint.description.parameters, ["rate"]);
//!
//! let mistakes = decay("-rate smoek").unwrap_err();
//! assert_eq!(mistakes[0].message, "unknown name `smoek`; did you mean `smoke`?");
//! assert_eq!(mistakes[0].place.within.as_ref().unwrap().1, 6..11);
//! ```
#![allow(missing_docs, reason = "only what its name does not tell has a comment")]

mod check;
mod graph;
mod latex;
mod lower;
mod mistakes;
mod model;
mod parse;
mod plan;
mod source;
mod syntax;

use mpdata_ir::Ir;

pub use check::{Doubt, UserFunction};
pub use latex::latex;
use mistakes::Mistakes;
pub use mistakes::{Diagnostic, Mark, Place, nearest};
pub use parse::{ATTRIBUTES, is_reserved, preview_arguments};
pub use source::{Attribute, Declaration, Item, Kind, RustToken, RustTokenKind, Source};
pub use syntax::Path;

#[derive(Debug)]
pub struct Compiled {
    pub ir: Ir,
    /// How the front end is to find each of the IR's functions.
    pub functions: Vec<UserFunction>,
}

/// Compiles a model, or gives all its mistakes.
pub fn compile(source: &Source) -> Result<Compiled, Vec<Diagnostic>> {
    let repeated = parse::repeated_names(source);
    if !repeated.is_empty() {
        return Err(repeated);
    }
    let (compiled, mistakes) = compile_despite_mistakes(source);
    if mistakes.is_empty() { Ok(compiled) } else { Err(mistakes) }
}

/// Compiles all of a model but its faulty parts, so that the code that uses it adds no errors of its
/// own. A field that is declared twice is left to Rust's compiler.
pub fn compile_despite_mistakes(source: &Source) -> (Compiled, Vec<Diagnostic>) {
    let mut mistakes = Mistakes::default();
    let model = parse::model(source, &mut mistakes);
    let vip = check::vip(&model, &mut mistakes);
    let equations = check::equations(&model, vip.as_ref(), &mut mistakes);
    let mut plan = plan::step(&model, vip.as_ref(), equations, &mut mistakes);
    let functions = std::mem::take(&mut plan.functions);
    let ir = lower::ir(plan, functions.iter().map(UserFunction::name).collect());
    (Compiled { ir, functions }, mistakes.into_diagnostics())
}
