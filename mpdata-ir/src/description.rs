//! A model's names and choices. Files store some of these words, so they never change.

/// The variant of MPDATA, as chosen in `opts(..)`.
#[derive(Clone, Copy, Debug, Default)]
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

impl Options {
    /// The name of each option, and its switch.
    pub fn switches(&mut self) -> [(&'static str, &mut bool); 8] {
        let Self { iga, abs, fct, tot, div_3rd, dfl, nug, khn } = self;
        macro_rules! by_name {
            ($($option:ident),*) => { [$((stringify!($option), $option)),*] };
        }
        by_name!(iga, abs, fct, tot, div_3rd, dfl, nug, khn)
    }

    /// The chosen options, separated by spaces.
    pub fn names(mut self) -> String {
        let chosen = self.switches().into_iter().filter_map(|(name, on)| on.then_some(name));
        Vec::from_iter(chosen).join(" ")
    }
}

named! {
    pub enum RealType {
        F32 = "f32",
        F64 = "f64",
    }
}

named! {
    /// How a term is integrated in time.
    pub enum Scheme {
        Trapez = "trapez",
        EulerA = "euler_a",
        EulerB = "euler_b",
        Backward = "backward",
    }
}

impl Scheme {
    /// The weight of a term at the end of the step.
    pub fn implicitness(self) -> f64 {
        match self {
            Self::EulerA | Self::EulerB => 0.0,
            Self::Trapez => 0.5,
            Self::Backward => 1.0,
        }
    }
}

named! {
    /// How the pressure is found.
    pub enum PressureScheme {
        /// Transforms: a direct solve, or where that is not exact a preconditioner.
        Fft = "fft",
        /// Conjugate residual.
        Cr = "cr",
        /// Minimal residual.
        Mr = "mr",
    }
}

named! {
    /// How the grid lies in space.
    pub enum Coordinates {
        /// Its points are evenly spaced.
        Box = "box",
        /// Those of the last axis lie at given heights.
        Stretched = "stretched",
        /// Each has its own height.
        Terrain = "terrain",
        /// The first two axes are longitude and latitude.
        Sphere = "sphere",
    }
}

impl Coordinates {
    /// Whether the builder is given the heights of the points.
    pub fn has_heights(self) -> bool {
        matches!(self, Self::Stretched | Self::Terrain)
    }

    /// The method that they add to the builder.
    pub fn setter(self) -> Option<&'static str> {
        match self {
            Self::Box => None,
            Self::Stretched => Some("levels"),
            Self::Terrain => Some("heights"),
            Self::Sphere => Some("radius"),
        }
    }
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
    pub fn axes<const N: usize>(&self) -> [usize; N] {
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

/// For each axis, whether it is in the set. That of an array also has the axes that the model lacks.
pub type AxisSet = [bool; 3];

/// One gridded field: a scalar, or one component of a vector such as `q_x`.
#[derive(Clone, Debug)]
pub struct FieldDescription {
    pub name: String,
    pub unit: String,
    pub parity: Parity,
    /// Whether terms, edges or an adjustment change it.
    pub is_forced: bool,
    /// Whether it stands for an array of tracers, which has yet to be given its length.
    pub is_array: bool,
}

/// A named expression, or one component of it.
#[derive(Clone, Debug)]
pub struct DerivedDescription {
    pub name: String,
    pub unit: String,
    /// The axes along which users get its values. It has length 1 along any other.
    pub axes: AxisSet,
}

/// A model's names and choices.
#[derive(Clone, Debug)]
pub struct Description {
    pub name: String,
    pub axes: Vec<String>,
    pub coordinates: Coordinates,
    pub real: RealType,
    pub options: Options,
    pub rhs_scheme: Scheme,
    /// The transported fields, then the `Aux` fields. All else names them by their place here.
    pub fields: Vec<FieldDescription>,
    /// How many fields are transported.
    pub equations: usize,
    pub derived: Vec<DerivedDescription>,
    pub parameters: Vec<String>,
    pub vip: Option<Vip>,
    /// Whether the velocity is an expression of transported fields, which has a history like `vip`.
    pub has_prognosed_expression: bool,
    pub pressure: Option<PressureScheme>,
    pub has_solids: bool,
    /// Whether the denominator of the `vip` is a depth over a bed.
    pub has_bed: bool,
}

impl Description {
    /// The equations of the `vip`, axis by axis, or none.
    pub fn velocity(&self) -> &[usize] {
        self.vip.as_ref().map_or(&[], |vip| &vip.components)
    }

    /// With a bed, the field that is the depth.
    pub fn depth(&self) -> Option<usize> {
        self.vip.as_ref().filter(|_| self.has_bed)?.denominator
    }

    /// Whether a step changes the field of this number.
    pub fn evolves(&self, field: usize) -> bool {
        field < self.equations || self.fields[field].is_forced
    }
}
