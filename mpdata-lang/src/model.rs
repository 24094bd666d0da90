//! A model whose arguments and attributes have been read, with a tree for each expression.

use std::ops::Range;

use mpdata_ir::{AxisSet, Coordinates, Options, PressureScheme, RealType, Scheme, Side};

use crate::mistakes::Place;
use crate::source::Kind;
use crate::syntax::Expr;

/// The built-in names that stand for a number.
pub const CONSTANTS: [&str; 3] = ["pi", "π", "t"];

/// A `velocity` or a `stream_function`, of the model or in a `#[flow(..)]`.
pub struct FlowArgument {
    pub is_stream_function: bool,
    pub place: Place,
    /// None if it could not be read.
    pub expr: Option<Expr>,
}

impl FlowArgument {
    /// As messages quote it.
    pub fn name(&self) -> &'static str {
        if self.is_stream_function { "`stream_function`" } else { "`velocity`" }
    }
}

/// The argument `solid` or `bed`.
pub struct Ground {
    pub place: Place,
    /// None if it could not be read.
    pub expr: Option<Expr>,
}

/// The model's arguments. Each place is where one is named.
pub struct Arguments {
    pub axes: Vec<String>,
    pub coordinates: (Coordinates, Place),
    pub options: Options,
    pub real: RealType,
    pub scheme: Scheme,
    /// `Some(None)` if it was given but could not be read.
    pub vip: Option<Option<Expr>>,
    /// With `vip_scheme = predictor`, or with a `bed`.
    pub predictor: Option<Place>,
    pub flow: Option<FlowArgument>,
    pub pressure: Option<(PressureScheme, Place)>,
    pub solid: Option<Ground>,
    pub bed: Option<Ground>,
}

impl Arguments {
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
}

/// One `#[rhs(..)]`.
pub struct Term {
    pub expr: Expr,
    /// As it was written.
    pub text: String,
    pub scheme: Scheme,
}

/// What an `#[edge(..)]` prescribes.
#[derive(Clone, Copy, PartialEq)]
pub enum Condition {
    Value,
    Inflow,
    /// The value of the outward component.
    Outflow,
    /// `outflow` by itself.
    FreeOutflow,
    Flux(Scheme),
}

impl Condition {
    pub fn name(self) -> &'static str {
        match self {
            Self::Value => "value",
            Self::Inflow => "inflow",
            Self::Outflow | Self::FreeOutflow => "outflow",
            Self::Flux(_) => "flux",
        }
    }

    /// Whether the points of the edge keep what it gives them.
    pub fn holds(self) -> bool {
        matches!(self, Self::Value | Self::Outflow)
    }
}

/// One `#[edge(..)]`.
pub struct Edge {
    /// Empty for the surface of the solids.
    pub sides: Vec<Side>,
    pub condition: Condition,
    /// Only a free outflow has none.
    pub expr: Option<Expr>,
    /// As it was written.
    pub text: String,
    /// That of the condition's name.
    pub place: Place,
}

pub struct Field {
    pub name: String,
    pub place: Place,
    pub kind: Kind,
    /// That of a `Derived`, unless its mistake has been reported.
    pub definition: Option<Expr>,
    pub has_default: bool,
    pub unit: String,
    pub terms: Vec<Term>,
    pub edges: Vec<Edge>,
    pub drifts: Vec<Expr>,
    pub flow: Option<FlowArgument>,
    pub adjustment: Option<Expr>,
    /// Whether it is an `Aux` with a `#[solve(..)]`.
    pub is_solved: bool,
    /// The equation in that, unless its mistake has been reported.
    pub equation: Option<Expr>,
}

impl Field {
    pub fn is_transported(&self) -> bool {
        matches!(self.kind, Kind::Scalar | Kind::Vector | Kind::Tracers)
    }

    /// Whether it moves with the water, if the model has a bed.
    pub fn is_waterborne(&self) -> bool {
        self.is_transported() && self.flow.is_none()
    }

    /// Whether terms, edges or an adjustment change it.
    pub fn is_forced(&self) -> bool {
        let has_rules =
            !self.terms.is_empty() || !self.edges.is_empty() || self.adjustment.is_some();
        has_rules && !self.is_solved
    }

    /// Whether a step takes it from one value to the next.
    pub fn evolves(&self) -> bool {
        self.is_transported() || self.is_forced()
    }

    /// Whether a step changes it in any way.
    pub fn changes(&self) -> bool {
        self.evolves() || self.is_solved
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
    pub name: String,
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
            Kind::Scalar | Kind::Aux | Kind::Tracers => 1,
            _ => 0,
        };
        (0..count).map(move |axis| Component { field, axis })
    }

    /// The `axes` of an array as the IR has them, with those that the model lacks.
    pub fn padded(&self, axes: AxisSet) -> AxisSet {
        [0, 1, 2].map(|d| axes[d] || d >= self.dims())
    }

    /// The components of all the fields, in order of declaration.
    pub fn all_components(&self) -> impl Iterator<Item = Component> {
        (0..self.fields.len()).flat_map(|field| self.components(field))
    }

    /// The same in the order of the IR, in which the transported ones come first.
    pub fn numbered(&self) -> impl Iterator<Item = Component> {
        let those = move |wanted: bool| {
            self.all_components().filter(move |it| self.fields[it.field].is_transported() == wanted)
        };
        those(true).chain(those(false))
    }

    /// What the IR calls a component.
    pub fn number(&self, component: Component) -> usize {
        self.numbered().take_while(|&other| other != component).count()
    }

    pub fn component(&self, number: usize) -> Component {
        self.numbered().nth(number).expect("it is the number of a component")
    }

    /// The numbers of all the components of a gridded field.
    pub fn numbers(&self, field: usize) -> Range<usize> {
        let first = self.number(Component { field, axis: 0 });
        first..first + self.components(field).count()
    }

    pub fn name_of(&self, component: Component) -> String {
        let Field { name, kind, .. } = &self.fields[component.field];
        match kind {
            Kind::Vector => format!("{name}_{}", self.arguments.axes[component.axis]),
            _ => name.clone(),
        }
    }

    pub fn parameters(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| matches!(field.kind, Kind::Parameter))
    }
}
