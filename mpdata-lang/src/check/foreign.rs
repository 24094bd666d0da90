//! Functions that the language does not have: the user's own, and those of other languages.

use mpdata_ir::{Named, RealType, Standard};

use crate::mistakes::{Diagnostic, Mark};
use crate::syntax::Path;

/// A mistake in a call, should the front end find one function for it rather than another.
#[derive(Debug)]
pub struct Doubt {
    pub mistake: Diagnostic,
    /// The number of the call's arguments.
    pub arity: usize,
}

/// A function that is left to the front end to find.
#[derive(Debug)]
pub enum UserFunction {
    /// The user's function. If there is none, the built-in `lookalike` can be suggested at its mark.
    Own { path: Path, lookalike: Option<(String, Mark)> },
    /// The user's function of this name, or else the [`Standard`] one.
    OwnOrStandard { path: Path, if_own: Option<Doubt> },
    /// The user's function, of a name that other languages have built in.
    OwnOrMissing { path: Path, if_missing: Doubt },
    /// One that was written as a method, and so cannot be the user's.
    Standard(Standard),
}

impl UserFunction {
    pub fn name(&self) -> String {
        match self {
            Self::Own { path, .. }
            | Self::OwnOrStandard { path, .. }
            | Self::OwnOrMissing { path, .. } => path.name.clone(),
            Self::Standard(standard) => standard.name().to_owned(),
        }
    }
}

/// Names from other languages, and what to write in their place.
const SPELLINGS: [(&[&str], &str); 16] = [
    (&["log"], "write `ln`, or `log10` for the base 10"),
    (&["log2"], "write `ln(a) / ln(2)`"),
    (&["pow", "power"], "write `a**b`"),
    (&["square"], "write `a**2`"),
    (&["fabs", "absolute"], "write `abs`"),
    (&["maximum", "fmax"], "write `max`"),
    (&["minimum", "fmin"], "write `min`"),
    (&["clamp", "clip"], "write `min(max(a, low), high)`"),
    (&["arcsin"], "write `asin`"),
    (&["arccos"], "write `acos`"),
    (&["arctan"], "write `atan`"),
    (&["arctan2"], "write `atan2`"),
    (&["hypot"], "write `sqrt(a**2 + b**2)`"),
    (&["sign", "signum"], "write `if a < 0 { -1 } else { 1 }`"),
    (&["copysign"], "write `if b < 0 { -abs(a) } else { abs(a) }`"),
    (&["rem_euclid"], "declare a function of your own that calls this method"),
];

/// Methods of Rust's reals that take no argument. The compiler would advise to call one in place of
/// the macro's own line.
const METHODS: [&str; 15] = [
    "floor",
    "ceil",
    "round",
    "trunc",
    "fract",
    "recip",
    "cbrt",
    "exp2",
    "exp_m1",
    "ln_1p",
    "asinh",
    "acosh",
    "atanh",
    "to_degrees",
    "to_radians",
];

/// The remedy for a call of `name` in a model of this `real` type, should the user have no such function.
pub fn advice(name: &str, real: RealType) -> Option<String> {
    let real = real.name();
    let own = || format!("declare it, as in `fn {name}(a: {real}) -> {real} {{ a.{name}() }}`");
    let spelling = SPELLINGS.iter().find(|(names, _)| names.contains(&name));
    spelling.map(|(_, advice)| (*advice).to_owned()).or_else(|| METHODS.contains(&name).then(own))
}
