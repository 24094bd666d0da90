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
    /// Third-order terms for a uniform flow.
    pub tot: bool,
    /// Third order in any flow.
    pub div_3rd: bool,
    /// Divergent flow.
    pub dfl: bool,
    /// Non-unit G factor.
    pub nug: bool,
    /// Compensated sums.
    pub khn: bool,
}

/// An option that is [`On`] or [`Off`], as a type.
pub trait Switch: Copy + Default + Sync {
    /// Whether it is on.
    const ON: bool;
}

/// A chosen option.
#[derive(Clone, Copy, Default)]
pub struct On;

/// An option that is not chosen.
#[derive(Clone, Copy, Default)]
pub struct Off;

impl Switch for On {
    const ON: bool = true;
}

impl Switch for Off {
    const ON: bool = false;
}

/// A model's [`Options`] as a type. Each kernel takes only the switches that it depends on, so
/// models that agree in those share its code.
#[allow(missing_docs, reason = "each is a field of `Options`")]
pub trait OptionSet {
    type Iga: Switch;
    type Abs: Switch;
    type Fct: Switch;
    type Tot: Switch;
    type Div3rd: Switch;
    type Dfl: Switch;
    type Nug: Switch;
    type Khn: Switch;
}

impl Options {
    /// The options that `O` stands for.
    pub const fn of<O: OptionSet>() -> Self {
        Self {
            iga: O::Iga::ON,
            abs: O::Abs::ON,
            fct: O::Fct::ON,
            tot: O::Tot::ON,
            div_3rd: O::Div3rd::ON,
            dfl: O::Dfl::ON,
            nug: O::Nug::ON,
            khn: O::Khn::ON,
        }
    }

    /// The chosen options, separated by spaces. Checkpoints store this text.
    pub fn names(&self) -> String {
        let Self { iga, abs, fct, tot, div_3rd, dfl, nug, khn } = *self;
        let chosen = [iga, abs, fct, tot, div_3rd, dfl, nug, khn];
        let names = ["iga", "abs", "fct", "tot", "div_3rd", "dfl", "nug", "khn"];
        let named = names.into_iter().zip(chosen);
        named.filter_map(|(name, on)| on.then_some(name)).collect::<Vec<_>>().join(" ")
    }
}

/// How the pressure is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PressureScheme {
    /// Minimal residual.
    Mr,
    /// Conjugate residual.
    Cr,
    /// Transforms: a direct solve, or where that is not exact a preconditioner.
    Fft,
}

/// How the grid lies in space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinates {
    /// Its points are evenly spaced.
    Box,
    /// Those of the last axis lie at given heights.
    Stretched,
    /// Each has its own height.
    Terrain,
    /// The first two axes are longitude and latitude.
    Sphere,
}

/// Which equations make up a prognosed velocity.
#[derive(Clone, Debug)]
pub struct Vip {
    /// One equation per axis.
    pub components: Vec<usize>,
    /// The field that divides them.
    pub denominator: Option<usize>,
    /// Whether the velocity at mid-step comes from the terms, and not from its history.
    pub is_predicted: bool,
}

impl Vip {
    /// The equation of each of the `N` axes.
    pub(crate) fn axes<const N: usize>(&self) -> [usize; N] {
        std::array::from_fn(|d| self.components[d])
    }
}

/// How a quantity continues across a pole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    /// It keeps its sign, as a scalar does.
    Even,
    /// It changes its sign, as the eastward and northward components of a vector do.
    Odd,
}

/// For each axis, whether it is in the set.
pub type AxisSet = [bool; 3];

/// One gridded field: its names, and how it behaves at the edges.
#[derive(Clone, Copy, Debug)]
pub struct FieldDescription {
    /// The name, such as `q_x`.
    pub name: &'static str,
    /// The unit, or nothing.
    pub unit: &'static str,
    /// How it continues across a pole.
    pub parity: Parity,
    /// For a component of the prognosed velocity, the axis on whose walls it is 0.
    pub wall_axis: Option<usize>,
    /// Whether terms, edges or an adjustment change it.
    pub is_forced: bool,
}

/// A named expression, or one component of it.
#[derive(Clone, Copy, Debug)]
pub struct DerivedDescription {
    /// The name, such as `flux_x`.
    pub name: &'static str,
    /// The unit, or nothing.
    pub unit: &'static str,
    /// The axes along which users get its values. It has length 1 along any other.
    pub axes: AxisSet,
}

/// A model's names and choices.
#[derive(Clone, Debug)]
pub struct Description {
    /// The struct's name.
    pub name: &'static str,
    /// The axis names.
    pub axes: &'static [&'static str],
    /// How they lie in space.
    pub coordinates: Coordinates,
    /// The variant of MPDATA.
    pub options: Options,
    /// The model's `rhs_scheme`.
    pub rhs_scheme: &'static str,
    /// The transported fields, then the `Aux` fields.
    pub fields: Vec<FieldDescription>,
    /// How many fields are transported.
    pub equations: usize,
    /// The named expressions.
    pub derived: Vec<DerivedDescription>,
    /// The parameter names.
    pub parameters: &'static [&'static str],
    /// The prognosed velocity.
    pub vip: Option<Vip>,
    /// Whether the velocity is an expression of transported fields, which has a history like `vip`.
    pub has_prognosed_expression: bool,
    /// The pressure scheme.
    pub pressure: Option<PressureScheme>,
}

impl Description {
    /// The equations of the `vip`, axis by axis, or none.
    pub(crate) fn velocity(&self) -> &[usize] {
        self.vip.as_ref().map_or(&[], |vip| &vip.components)
    }

    /// Whether a step changes the field of this number.
    pub(crate) fn evolves(&self, field: usize) -> bool {
        field < self.equations || self.fields[field].is_forced
    }
}
