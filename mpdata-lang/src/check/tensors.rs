//! The algebra and calculus of vectors and tensors, component by component.

use super::typing::{CONDITION_AS_VALUE, Checker, Value};
use crate::graph::{Graph, Id, Op};
use crate::mistakes::{Place, list};
use crate::syntax::Expr;

/// A value, with where it was written.
pub type Placed<'a> = (Value, &'a Place);

/// ∇ᵢ of each of `components`, with a row for each axis i.
pub fn derivatives(graph: &mut Graph, dims: usize, components: &[Id]) -> Vec<Id> {
    let pairs = (0..dims).flat_map(|axis| components.iter().map(move |&id| (axis, id)));
    pairs.map(|(axis, id)| graph.gradient(axis, id)).collect()
}

fn columns(tensor: &[Id], dims: usize) -> Vec<Vec<Id>> {
    (0..dims).map(|j| tensor[j..].iter().step_by(dims).copied().collect()).collect()
}

fn inner(graph: &mut Graph, a: &[Id], b: &[Id]) -> Id {
    let products: Vec<Id> = a.iter().zip(b).map(|(&a, &b)| graph.mul(a, b)).collect();
    graph.sum(products)
}

impl Checker<'_> {
    /// `[a, b]`, or a tensor by its rows.
    pub fn literal(&mut self, items: &[Expr], place: &Place) -> Option<Value> {
        let (values, dims) = (self.values(items)?, self.model.dims());
        let row = values.iter().find(|(value, _)| matches!(value, Value::Vector(_))).cloned();
        let mut ids = Vec::new();
        for (value, place) in values {
            match &row {
                Some((row, _)) => ids.extend(self.as_vector(
                    self.widened(value, row),
                    place,
                    "a row of a tensor",
                )?),
                None => ids.push(self.as_scalar(value, place, "a component")?),
            }
        }
        if items.len() != dims {
            let rule =
                if row.is_some() { "a tensor has one row" } else { "a vector has one component" };
            return self
                .refuse(place, format!("{rule} per axis: {dims} here, not {}", items.len()));
        }
        Some(if row.is_some() { Value::Tensor(ids) } else { Value::Vector(ids) })
    }

    /// `v.x` or `t.xz`.
    pub fn component(&mut self, whole: &Expr, name: &str, place: &Place) -> Option<Id> {
        let value = self.value(whole)?;
        if let Value::Tensor(ids) = &value {
            let pairs = self.model.arguments.axis_pairs();
            let found = pairs.iter().position(|pair| pair == name).map(|nth| ids[nth]);
            return found.or_else(|| {
                self.refuse(
                    place,
                    format!("a tensor has no component `{name}`; choose from {}", list(&pairs)),
                )
            });
        }
        let (vector, axis) =
            (self.as_vector(value, &whole.place, &format!("`.{name}`")), self.axis(name, place));
        Some(vector?[axis?])
    }

    /// (∇v)ᵢⱼ = ∂ᵢvⱼ
    pub fn gradient(&mut self, (value, place): Placed) -> Option<Value> {
        let ids = derivatives(&mut self.graph, self.model.dims(), value.ids());
        match value {
            Value::Scalar(_) => Some(Value::Vector(ids)),
            Value::Vector(_) => Some(Value::Tensor(ids)),
            Value::Tensor(_) => {
                let fix = self.advice_for_a_scalar(&value);
                self.refuse(
                    place,
                    format!("`grad` needs a scalar or a vector, but this is a tensor; {fix}"),
                )
            }
            Value::Condition(_) => self.refuse(place, CONDITION_AS_VALUE),
        }
    }

    /// (∇·t)ⱼ = Σᵢ ∂ᵢtᵢⱼ
    pub fn divergence(&mut self, (value, place): Placed) -> Option<Value> {
        if let Value::Tensor(ids) = &value {
            let fluxes = columns(ids, self.model.dims());
            return Some(Value::Vector(
                fluxes.iter().map(|flux| self.graph.make(Op::Divergence, flux)).collect(),
            ));
        }
        let flux = self.as_vector(value, place, "`div`")?;
        Some(Value::Scalar(self.graph.make(Op::Divergence, &flux)))
    }

    /// ½ (∂ᵢvⱼ + ∂ⱼvᵢ)
    pub fn strain(&mut self, (value, place): Placed) -> Option<Value> {
        let (v, dims) = (self.as_vector(value, place, "`strain`")?, self.model.dims());
        let gradient = derivatives(&mut self.graph, dims, &v);
        let transposed = columns(&gradient, dims).concat();
        // In this order, the two sides of the diagonal are the same node.
        let symmetric = |(a, b): (Id, Id)| self.graph.midway(a.min(b), a.max(b));
        Some(Value::Tensor(gradient.into_iter().zip(transposed).map(symmetric).collect()))
    }

    fn tensor(&mut self, (value, place): Placed, user: &str) -> Option<Vec<Id>> {
        let Value::Tensor(ids) = value else {
            let fix = "make one with `grad(v)`, `strain(v)` or `outer(v, w)`";
            return self.refuse(
                place,
                format!("{user} needs a tensor, but this is a {}; {fix}", value.kind()),
            );
        };
        Some(ids)
    }

    pub fn transpose(&mut self, operand: Placed) -> Option<Value> {
        let tensor = self.tensor(operand, "`transpose`")?;
        Some(Value::Tensor(columns(&tensor, self.model.dims()).concat()))
    }

    pub fn trace(&mut self, operand: Placed) -> Option<Value> {
        let diagonal = self.tensor(operand, "`trace`")?.into_iter().step_by(self.model.dims() + 1);
        Some(Value::Scalar(self.graph.sum(diagonal)))
    }

    /// The root of the sum of squares.
    pub fn norm(&mut self, (value, place): Placed) -> Option<Value> {
        Some(Value::Scalar(match (&value, value.ids()) {
            (Value::Condition(_), _) => return self.refuse(place, CONDITION_AS_VALUE),
            (_, &[only]) => self.graph.make(Op::Abs, &[only]),
            (_, ids) => {
                let squares = inner(&mut self.graph, ids, ids);
                self.graph.make(Op::Sqrt, &[squares])
            }
        }))
    }

    /// (v ⊗ w)ᵢⱼ = vᵢ wⱼ
    pub fn outer(&mut self, operands: [Placed; 2]) -> Option<Value> {
        let [v, w] = operands.map(|(value, place)| self.as_vector(value, place, "`outer`"));
        let (v, w) = (v?, w?);
        let pairs = v.iter().flat_map(|&a| w.iter().map(move |&b| (a, b)));
        Some(Value::Tensor(pairs.map(|(a, b)| self.graph.mul(a, b)).collect()))
    }

    /// Sums over the last index of the first operand and the first index of the second.
    pub fn dot(&mut self, operands: [Placed; 2]) -> Option<Value> {
        let tensors =
            operands.iter().filter(|(value, _)| matches!(value, Value::Tensor(_))).count();
        let [a, b] = operands.map(|(value, place)| match value {
            Value::Tensor(ids) => Some(ids),
            _ => self.as_vector(value, place, "`dot`"),
        });
        let (a, b, dims) = (a?, b?, self.model.dims());
        let right = columns(&b, b.len() / dims);
        let pairs = a.chunks(dims).flat_map(|row| right.iter().map(move |column| (row, column)));
        let ids: Vec<Id> = pairs.map(|(row, column)| inner(&mut self.graph, row, column)).collect();
        Some(match tensors {
            0 => Value::Scalar(ids[0]),
            1 => Value::Vector(ids),
            _ => Value::Tensor(ids),
        })
    }

    pub fn cross(&mut self, a: &[Id], b: &[Id], place: &Place) -> Option<Value> {
        self.antisymmetric("`cross`", place, |graph, d, e| graph.mul(a[d], b[e]))
    }

    /// `term(d, e) − term(e, d)` over the pairs of axes: a scalar in 2D and a vector in 3D.
    pub fn antisymmetric(
        &mut self,
        user: &str,
        place: &Place,
        term: impl Fn(&mut Graph, usize, usize) -> Id,
    ) -> Option<Value> {
        let dims = self.model.dims();
        let mut pair = |(d, e)| {
            let (forward, backward) = (term(&mut self.graph, d, e), term(&mut self.graph, e, d));
            self.graph.sub(forward, backward)
        };
        match dims {
            2 => Some(Value::Scalar(pair((0, 1)))),
            3 => Some(Value::Vector([(1, 2), (2, 0), (0, 1)].map(pair).to_vec())),
            _ => {
                self.refuse(place, format!("{user} needs two or three axes, and the model has one"))
            }
        }
    }
}
