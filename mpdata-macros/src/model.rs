//! A model as the user declared it.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::syntax::Expr;

/// The options. Each is a field of the core's `Options` and a type of its `OptionSet`.
pub const OPTIONS: [&str; 7] = ["iga", "abs", "fct", "tot", "dfl", "nug", "khn"];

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
}

impl Scheme {
    pub const ALL: [Self; 3] = [Self::Trapez, Self::EulerA, Self::EulerB];
    pub const NAMES: [&str; 3] = ["trapez", "euler_a", "euler_b"];
}

/// The arguments of the attribute.
pub struct Arguments {
    pub axes: Vec<String>,
    pub options: Vec<&'static str>,
    pub real: &'static str,
    pub scheme: Scheme,
    /// `Some(None)` if it was given but could not be read.
    pub vip: Option<Option<Expr>>,
    /// The variant of `PressureScheme`.
    pub pressure: Option<(&'static str, Span)>,
}

impl Arguments {
    pub fn has(&self, option: &str) -> bool {
        self.options.contains(&option)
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
    /// A field whose mistake has been reported.
    Faulty,
}

/// One `#[rhs(..)]`.
pub struct Term {
    pub expr: Expr,
    pub scheme: Scheme,
}

pub struct Field {
    pub ident: Ident,
    /// Without any `r#`.
    pub name: String,
    pub kind: Kind,
    pub unit: String,
    pub terms: Vec<Term>,
}

impl Field {
    /// Whether generated code needs its name.
    pub fn is_reserved(&self) -> bool {
        self.name.starts_with("__")
            || matches!(self.kind, Kind::Parameter(_)) && SETTERS.contains(&self.name.as_str())
    }

    pub fn is_transported(&self) -> bool {
        matches!(self.kind, Kind::Scalar | Kind::Vector | Kind::Tracers(_))
    }
}

/// A scalar field of the model: a declaration, and for a vector one component of it.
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

    /// The components of a scalar, vector or `Aux` field.
    pub fn components(&self, field: usize) -> impl Iterator<Item = Component> + use<> {
        let count = match self.fields[field].kind {
            Kind::Vector => self.dims(),
            Kind::Scalar | Kind::Aux => 1,
            _ => 0,
        };
        (0..count).map(move |axis| Component { field, axis })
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
