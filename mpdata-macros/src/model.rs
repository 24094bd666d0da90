//! A model as the user declared it.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;

use crate::syntax::Expr;

/// The options. Each is a field of the core's `Options` and a type of its `OptionSet`.
pub const OPTIONS: [&str; 8] = ["iga", "abs", "fct", "tot", "div_3rd", "dfl", "nug", "khn"];

/// The built-in names that stand for a number.
pub const CONSTANTS: [&str; 3] = ["pi", "π", "t"];

/// A parameter's setter would hide the builder's own. A setting added later must not join this
/// list: a model that already has such a parameter keeps its setter.
const SETTERS: [&str; 14] = [
    "adaptive",
    "build",
    "distributed",
    "dt",
    "max_courant",
    "max_divergence",
    "n_iters",
    "progress",
    "prs_max_iters",
    "prs_tol",
    "simd",
    "threads",
    "vip_eps",
    "warnings",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    Trapez,
    EulerA,
    EulerB,
    Backward,
}

impl Scheme {
    pub const ALL: [Self; 4] = [Self::Trapez, Self::EulerA, Self::EulerB, Self::Backward];
    pub const NAMES: [&str; 4] = ["trapez", "euler_a", "euler_b", "backward"];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// The weight of a term at the end of the step.
    pub fn implicitness(self) -> f64 {
        match self {
            Self::EulerA | Self::EulerB => 0.0,
            Self::Trapez => 0.5,
            Self::Backward => 1.0,
        }
    }
}

/// These are the variants of the core's `Coordinates`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinates {
    Box,
    Stretched,
    Terrain,
    Sphere,
}

impl Coordinates {
    /// Those that the argument can name.
    pub const NAMED: [Self; 3] = [Self::Stretched, Self::Terrain, Self::Sphere];
    pub const NAMES: [&str; 3] = ["stretched", "terrain", "sphere"];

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

/// The argument `velocity` or `stream_function`.
pub struct Flow {
    pub is_stream_function: bool,
    pub span: Span,
    pub tokens: Vec<TokenTree>,
    /// It is read once the names of the fields are known.
    pub expr: Option<Expr>,
}

/// The arguments of the attribute.
pub struct Arguments {
    pub axes: Vec<String>,
    /// With where they are named.
    pub coordinates: (Coordinates, Span),
    pub options: Vec<&'static str>,
    pub real: &'static str,
    pub scheme: Scheme,
    /// `Some(None)` if it was given but could not be read.
    pub vip: Option<Option<Expr>>,
    /// Where `vip_scheme = predictor` stands.
    pub predictor: Option<Span>,
    pub flow: Option<Flow>,
    /// The variant of `PressureScheme`.
    pub pressure: Option<(&'static str, Span)>,
}

impl Arguments {
    pub fn has(&self, option: &str) -> bool {
        self.options.contains(&option)
    }

    pub fn is_sphere(&self) -> bool {
        self.coordinates.0 == Coordinates::Sphere
    }

    /// The names of the time step and the spacings, each with its axis if it is a spacing. An axis
    /// hides the time, so the spacings come first.
    pub fn steps(&self) -> Vec<(String, Option<usize>)> {
        let axes = self.axes.iter().enumerate().map(|(d, axis)| (axis.as_str(), Some(d)));
        let spellings = |(name, axis)| [(format!("d{name}"), axis), (format!("Δ{name}"), axis)];
        axes.chain([("t", None)]).flat_map(spellings).collect()
    }

    /// The names of a tensor's components, row by row.
    pub fn axis_pairs(&self) -> Vec<String> {
        let row = |first: &String| {
            Vec::from_iter(self.axes.iter().map(|second| format!("{first}{second}")))
        };
        self.axes.iter().flat_map(row).collect()
    }

    /// The path of the real type.
    pub fn real_type(&self) -> TokenStream {
        let real = Ident::new(self.real, Span::call_site());
        quote!(::core::primitive::#real)
    }
}

pub enum Kind {
    Scalar,
    Vector,
    /// With the length of the array.
    Tracers(Box<syn::Expr>),
    Aux,
    /// With its default.
    Parameter(Option<Box<syn::Expr>>),
    /// With its definition, unless that was reported.
    Derived(Option<Expr>),
    /// A field whose mistake has been reported.
    Faulty,
}

/// One `#[rhs(..)]`.
pub struct Term {
    pub expr: Expr,
    /// As it was written.
    pub text: String,
    pub scheme: Scheme,
}

/// One end of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Side {
    pub axis: usize,
    /// 0 for the lower end, 1 for the upper.
    pub end: usize,
}

/// What an `#[edge(..)]` prescribes.
#[derive(Clone, Copy, PartialEq)]
pub enum Condition {
    Value,
    Inflow,
    Flux(Scheme),
}

impl Condition {
    pub fn name(self) -> &'static str {
        match self {
            Self::Value => "value",
            Self::Inflow => "inflow",
            Self::Flux(_) => "flux",
        }
    }
}

/// One `#[edge(..)]`.
pub struct Edge {
    pub sides: Vec<Side>,
    pub condition: Condition,
    pub expr: Expr,
    /// As it was written.
    pub text: String,
}

pub struct Field {
    pub ident: Ident,
    /// Without any `r#`.
    pub name: String,
    pub kind: Kind,
    pub unit: String,
    pub terms: Vec<Term>,
    pub edges: Vec<Edge>,
    pub drifts: Vec<Expr>,
    pub adjustment: Option<Expr>,
}

impl Field {
    /// Whether generated code needs its name.
    pub fn is_reserved(&self, arguments: &Arguments) -> bool {
        let mut setters = SETTERS.into_iter().chain(arguments.coordinates.0.setter());
        self.name.starts_with("__")
            || matches!(self.kind, Kind::Parameter(_)) && setters.any(|setter| setter == self.name)
    }

    pub fn is_transported(&self) -> bool {
        matches!(self.kind, Kind::Scalar | Kind::Vector | Kind::Tracers(_))
    }

    /// Whether terms, edges or an adjustment change it.
    pub fn is_forced(&self) -> bool {
        !self.terms.is_empty() || !self.edges.is_empty() || self.adjustment.is_some()
    }

    /// Whether a step changes it.
    pub fn evolves(&self) -> bool {
        self.is_transported() || self.is_forced()
    }
}

/// A scalar field of the model: a declaration, and for a vector one component of it. An array of
/// tracers counts as one, since they all have the same equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Component {
    pub field: usize,
    pub axis: usize,
}

pub struct Model {
    /// The struct, without the attributes that belong to the macro.
    pub item: syn::ItemStruct,
    pub arguments: Arguments,
    pub fields: Vec<Field>,
}

impl Model {
    pub fn dims(&self) -> usize {
        self.arguments.axes.len()
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.name == name)
    }

    /// The components of a gridded field.
    pub fn components(&self, field: usize) -> impl Iterator<Item = Component> + use<> {
        let count = match self.fields[field].kind {
            Kind::Vector => self.dims(),
            Kind::Scalar | Kind::Aux | Kind::Tracers(_) => 1,
            _ => 0,
        };
        (0..count).map(move |axis| Component { field, axis })
    }

    /// The components of all the fields, in order of declaration.
    pub fn all_components(&self) -> impl Iterator<Item = Component> {
        (0..self.fields.len()).flat_map(|field| self.components(field))
    }

    pub fn name_of(&self, component: Component) -> String {
        let Field { name, kind, .. } = &self.fields[component.field];
        match kind {
            Kind::Vector => format!("{name}_{}", self.arguments.axes[component.axis]),
            _ => name.clone(),
        }
    }

    pub fn parameters(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| matches!(field.kind, Kind::Parameter(_)))
    }
}
