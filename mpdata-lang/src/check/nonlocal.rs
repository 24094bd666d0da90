//! The functions that reach along whole axes: `mean`, `integral`, `max`, `min`, `at` and `delta`.

use mpdata_ir::{AxisSet, Location, Nonlocal, Side};

use super::typing::{Checker, Value};
use crate::graph::{Array, Id, Op};
use crate::mistakes::Place;
use crate::syntax::{Expr, Form};

impl Checker<'_> {
    /// Whether a call has an argument that no function of reals could take, and so is none of the user's.
    pub fn is_nonlocal(&self, name: &str, arguments: &[Expr]) -> bool {
        let is_location = |argument: &Expr| match &argument.form {
            Form::Name(name) => self.model.find(name).is_none() && self.side(name).is_some(),
            form => matches!(form, Form::Setting(..)),
        };
        match (name, arguments) {
            ("mean" | "integral" | "max" | "min", [_, Expr { form: Form::Vector(_), .. }])
            | ("integral", [_, Expr { form: Form::Range(..), .. }])
            | ("delta", [Expr { form: Form::Vector(_), .. }]) => true,
            ("at", [_, locations @ ..]) => locations.iter().any(is_location),
            _ => false,
        }
    }

    /// How to call the function of this `name`, if it is one of these.
    pub fn usage_of_nonlocal(&self, name: &str) -> Option<String> {
        let axes = &self.model.arguments.axes;
        let (axis, place) = (&axes[0], axes.join("0, "));
        Some(match name {
            "mean" => format!("`mean` takes a value and a list of axes, as in `mean(s, [{axis}])`"),
            "integral" => format!(
                "`integral` takes a value and a list of axes or a range, as in `integral(s, [{axis}])` or `integral(s, ..{axis})`"
            ),
            "at" => format!(
                "`at` takes a value and coordinates or edges, as in `at(s, {axis} = 0)` or `at(s, {axis}_min)`"
            ),
            "delta" => {
                format!("`delta` takes one coordinate for each axis, as in `delta([{place}0])`")
            }
            _ => return None,
        })
    }

    /// A call that [`is_nonlocal`](Self::is_nonlocal).
    pub fn nonlocal(&mut self, name: &str, arguments: &[Expr], place: &Place) -> Option<Value> {
        let (operand, last) = (&arguments[0], &arguments[arguments.len() - 1]);
        let op = match (name, &last.form) {
            ("delta", Form::Vector(coordinates)) => return self.delta(coordinates, place),
            ("at", _) => return self.sample(operand, &arguments[1..]),
            (_, Form::Range(axis, end)) => {
                Op::Cumulative(Side { axis: self.axis(axis, &last.place)?, end: *end })
            }
            (_, Form::Vector(axes)) => {
                let along = self.axis_set(name, axes, &last.place)?;
                match name {
                    "mean" => Op::Mean(along),
                    "integral" => Op::Integral(along),
                    "max" => Op::Nonlocal(Nonlocal::Greatest(along)),
                    _ => Op::Nonlocal(Nonlocal::Least(along)),
                }
            }
            _ => unreachable!("no other call is nonlocal"),
        };
        self.each_component(operand, op)
    }

    fn side(&self, name: &str) -> Option<Side> {
        let mut sides =
            (0..self.model.dims()).flat_map(|axis| [0, 1].map(|end| Side { axis, end }));
        sides.find(|side| side.name(&self.model.arguments.axes) == name)
    }

    fn axis_set(&mut self, function: &str, axes: &[Expr], place: &Place) -> Option<AxisSet> {
        let (mut along, article) = ([false; 3], if function == "integral" { "an" } else { "a" });
        for item in axes {
            let Form::Name(name) = &item.form else {
                return self.refuse(
                    &item.place,
                    format!("the list of {article} `{function}` holds the names of axes"),
                );
            };
            if std::mem::replace(&mut along[self.axis(name, &item.place)?], true) {
                return self.refuse(&item.place, named_twice(name));
            }
        }
        if axes.is_empty() {
            let axis = &self.model.arguments.axes[0];
            return self.refuse(
                place,
                format!("{article} `{function}` needs at least one axis, as in `[{axis}]`"),
            );
        }
        Some(along)
    }

    /// One coordinate of a place, for use by `user`.
    fn coordinate(&mut self, expr: &Expr, user: &str) -> Option<Id> {
        let id = self.scalar(expr, user)?;
        let Some(axis) = self.graph.variation(id).axes.iter().position(|&varies| varies) else {
            return Some(id);
        };
        let axis = &self.model.arguments.axes[axis];
        self.refuse(&expr.place, format!(
            "{user} needs one number for each coordinate, but this may vary along `{axis}`; make it of numbers, \
             parameters and `t`, or reduce it, as in `mean(.., [{axis}])`"
        ))
    }

    fn sample(&mut self, operand: &Expr, arguments: &[Expr]) -> Option<Value> {
        let (mut locations, mut coordinates) = ([None; 3], [None; 3]);
        for Expr { form, place, .. } in arguments {
            let side = if let Form::Name(name) = form { self.side(name) } else { None };
            let (axis, location) = match (form, side) {
                (Form::Setting(axis, coordinate), _) => {
                    let axis = self.axis(axis, place)?;
                    coordinates[axis] = Some(self.coordinate(coordinate, "`at`")?);
                    (axis, Location::Given)
                }
                (_, Some(side)) => (side.axis, Location::Edge(side.end)),
                _ => return self.refuse(place, self.usage_of_nonlocal("at")?),
            };
            if locations[axis].replace(location).is_some() {
                let axis = &self.model.arguments.axes[axis];
                return self.refuse(place, named_twice(axis));
            }
        }
        let value = self.value(operand)?;
        self.map(value, &operand.place, |graph, id| {
            let operands =
                Vec::from_iter([id].into_iter().chain(coordinates.into_iter().flatten()));
            graph.make(Op::Nonlocal(Nonlocal::Sample(locations)), &operands)
        })
    }

    /// The product of the shares along each axis, over G.
    fn delta(&mut self, coordinates: &[Expr], place: &Place) -> Option<Value> {
        if coordinates.len() != self.model.dims() {
            return self.refuse(place, self.usage_of_nonlocal("delta")?);
        }
        let checked =
            Vec::from_iter(coordinates.iter().map(|expr| self.coordinate(expr, "`delta`")));
        let (coordinates, graph) =
            (checked.into_iter().collect::<Option<Vec<Id>>>()?, &mut self.graph);
        let mut product = graph.number(1.0);
        for axis in 0..coordinates.len() {
            let first = if graph.is_sloping(axis) { 0 } else { axis };
            let share = graph.make(Op::Nonlocal(Nonlocal::Share(axis)), &coordinates[first..=axis]);
            let share = graph.per_distance(axis, share);
            product = graph.mul(product, share);
        }
        if self.model.arguments.solid.is_some() {
            // The points of fluid take the shares of the solid ones too.
            let (fluid, along) =
                (graph.load(Array::Fluid), [0, 1, 2].map(|d| d < coordinates.len()));
            let around = graph.make(
                Op::Nonlocal(Nonlocal::FluidAround(along)),
                &[&[fluid], &coordinates[..]].concat(),
            );
            let part = graph.div(fluid, around);
            product = graph.mul(product, part);
        }
        let density = graph.density();
        Some(Value::Scalar(graph.div(product, density)))
    }
}

fn named_twice(axis: &str) -> String {
    format!("the axis `{axis}` is named twice; keep one")
}
