//! What the macro tells the solver about a model.

/// The variant of MPDATA, as chosen in `opts(..)`.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Infinite gauge.
    pub iga: bool,
    /// Absolute values in the antidiffusive fractions.
    pub abs: bool,
    /// Flux-corrected transport.
    pub fct: bool,
    /// Third-order terms.
    pub tot: bool,
    /// Divergent flow.
    pub dfl: bool,
    /// Non-unit G factor.
    pub nug: bool,
    /// Compensated sums.
    pub khn: bool,
}

impl Options {
    /// The chosen options, separated by spaces. Checkpoints store this text.
    pub fn names(&self) -> String {
        let Self { iga, abs, fct, tot, dfl, nug, khn } = *self;
        let chosen = [iga, abs, fct, tot, dfl, nug, khn];
        let names = ["iga", "abs", "fct", "tot", "dfl", "nug", "khn"].into_iter().zip(chosen);
        names.filter_map(|(name, on)| on.then_some(name)).collect::<Vec<_>>().join(" ")
    }
}

/// How the pressure is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PressureScheme {
    /// Minimal residual.
    Mr,
    /// Conjugate residual.
    Cr,
    /// Transforms: a direct solve, or with `nug` a preconditioner.
    Fft,
}

/// Which equations make up a prognosed velocity.
#[derive(Clone, Debug)]
pub struct Vip {
    /// One equation per axis.
    pub components: Vec<usize>,
    /// The field that divides them.
    pub denominator: Option<usize>,
}

/// A gridded field's name and unit.
#[derive(Clone, Copy, Debug)]
pub struct Quantity {
    /// The name, such as `q_x`.
    pub name: &'static str,
    /// The unit, or nothing.
    pub unit: &'static str,
}

/// A model's names and choices.
#[derive(Clone, Debug)]
pub struct Description {
    /// The struct's name.
    pub name: &'static str,
    /// The axis names.
    pub axes: &'static [&'static str],
    /// The variant of MPDATA.
    pub options: Options,
    /// The model's `rhs_scheme`.
    pub rhs_scheme: &'static str,
    /// The transported fields, then the `Aux` fields.
    pub fields: Vec<Quantity>,
    /// How many fields are transported.
    pub equations: usize,
    /// The parameter names.
    pub parameters: &'static [&'static str],
    /// The prognosed velocity.
    pub vip: Option<Vip>,
    /// The pressure scheme.
    pub pressure: Option<PressureScheme>,
}
