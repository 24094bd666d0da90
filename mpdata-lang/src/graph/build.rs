//! Shorthands that make nodes.

use std::collections::BTreeSet;

use mpdata_ir::{Constant, EdgeKind, Offset, Side};

use super::{Array, Graph, Id, Op};
use crate::model::Component;

impl Graph {
    pub fn leaf(&mut self, op: Op) -> Id {
        self.make(op, &[])
    }

    pub fn number(&mut self, value: f64) -> Id {
        self.leaf(Op::Number(value.to_bits()))
    }

    pub fn constant(&mut self, constant: Constant) -> Id {
        self.leaf(Op::Constant(constant))
    }

    pub fn load(&mut self, array: Array) -> Id {
        self.leaf(Op::Load(array, [0; 3]))
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        self.make(Op::Add, &[a, b])
    }

    pub fn sub(&mut self, a: Id, b: Id) -> Id {
        self.make(Op::Sub, &[a, b])
    }

    /// `a` − `b`, which is 0 if they are the same node.
    pub fn difference(&mut self, a: Id, b: Id) -> Id {
        if a == b { self.number(0.0) } else { self.sub(a, b) }
    }

    /// The mean of two values.
    pub fn midway(&mut self, a: Id, b: Id) -> Id {
        // Where both have the same number as their divisor, as `km / 0.42` has, it takes no division.
        if let [(Op::Div, &[x, divisor]), (Op::Div, &[y, other])] =
            [a, b].map(|id| (self[id].op, &self[id].operands[..]))
            && a != b
            && divisor == other
            && self.variation(divisor).axes == [false; 3]
        {
            let (mean, inverse) = (self.midway(x, y), self.inverse(divisor));
            return self.mul(inverse, mean);
        }
        let sum = self.add(a, b);
        if a == b { a } else { self.scale(0.5, sum) }
    }

    pub fn mul(&mut self, a: Id, b: Id) -> Id {
        self.make(Op::Mul, &[a, b])
    }

    pub fn div(&mut self, a: Id, b: Id) -> Id {
        self.make(Op::Div, &[a, b])
    }

    pub fn scale(&mut self, factor: f64, a: Id) -> Id {
        let factor = self.number(factor);
        self.mul(factor, a)
    }

    pub fn sum(&mut self, terms: impl IntoIterator<Item = Id>) -> Id {
        let zero = self.number(0.0);
        terms.into_iter().fold(zero, |sum, term| self.add(sum, term))
    }

    /// The greatest of `values`, which are not negative.
    pub fn greatest(&mut self, values: impl IntoIterator<Item = Id>) -> Id {
        let distinct = BTreeSet::from_iter(values.into_iter().filter(|&id| !self.is_zero(id)));
        let greatest = distinct.into_iter().reduce(|a, b| self.make(Op::Max, &[a, b]));
        greatest.unwrap_or_else(|| self.number(0.0))
    }

    /// max(`value`, 0), which is 0 for NaN.
    pub fn positive_part(&mut self, value: Id) -> Id {
        let zero = self.number(0.0);
        match self.value(value) {
            Some(number) => self.number(if number > 0.0 { number } else { 0.0 }),
            None => self.make(Op::Max, &[value, zero]),
        }
    }

    pub fn square(&mut self, value: Id) -> Id {
        self.mul(value, value)
    }

    pub fn root(&mut self, value: Id) -> Id {
        if self.is_zero(value) { value } else { self.make(Op::Sqrt, &[value]) }
    }

    pub fn magnitude(&mut self, value: Id) -> Id {
        if self.is_zero(value) { value } else { self.make(Op::Abs, &[value]) }
    }

    pub fn select(&mut self, condition: Id, yes: Id, no: Id) -> Id {
        self.make(Op::Select, &[condition, yes, no])
    }

    /// `value` where `condition` holds, and 0 elsewhere.
    pub fn only_where(&mut self, condition: Id, value: Id) -> Id {
        let zero = self.number(0.0);
        self.select(condition, value, zero)
    }

    /// 0 where `condition` holds, and `value` elsewhere.
    pub fn except_where(&mut self, condition: Id, value: Id) -> Id {
        let zero = self.number(0.0);
        self.select(condition, zero, value)
    }

    /// The condition that `value` is neither infinite nor NaN.
    pub fn is_finite(&mut self, value: Id) -> Id {
        let (nothing, zero) = (self.sub(value, value), self.number(0.0));
        self.make(Op::Equal, &[nothing, zero])
    }

    /// `value` where it is finite, and 0 elsewhere.
    pub fn finite_or_zero(&mut self, value: Id) -> Id {
        if self.value(value).is_some_and(f64::is_finite) {
            return value;
        }
        let is_finite = self.is_finite(value);
        self.only_where(is_finite, value)
    }

    /// Whether the point is the last before an edge of this kind.
    pub fn on(&mut self, kind: EdgeKind, axis: usize, end: usize) -> Id {
        self.leaf(Op::On(kind, Side { axis, end }))
    }

    /// Whether a `condition` says that the point is on one of some edges, each of a kind that is `wanted`.
    pub fn is_test_of_edges(&self, condition: Id, wanted: fn(EdgeKind) -> bool) -> bool {
        match self[condition].op {
            Op::On(kind, _) => wanted(kind),
            Op::Or => self[condition].operands.iter().all(|&id| self.is_test_of_edges(id, wanted)),
            _ => false,
        }
    }

    /// Whether this `share` of fluid is none.
    pub fn is_solid(&mut self, share: Id) -> Id {
        let zero = self.number(0.0);
        self.make(Op::IsSolid, &[share, zero])
    }

    /// Whether the point at this `offset` is solid.
    pub fn is_solid_at(&mut self, offset: Offset) -> Id {
        let fluid = self.leaf(Op::Load(Array::Fluid, offset));
        self.is_solid(fluid)
    }

    /// Whether a `condition` asks only which points are solid.
    pub fn is_test_of_solids(&self, condition: Id) -> bool {
        match self[condition].op {
            Op::Or | Op::And => {
                self[condition].operands.iter().all(|&id| self.is_test_of_solids(id))
            }
            op => op == Op::IsSolid,
        }
    }

    /// `value` on the points of fluid, and 0 on any solid ones.
    pub fn in_fluid(&mut self, value: Id) -> Id {
        if !self.has_solids {
            return value;
        }
        let is_solid = self.is_solid_at([0; 3]);
        self.except_where(is_solid, value)
    }

    /// `value` where the field that is the `depth` is above `vip_eps`, and 0 elsewhere.
    pub fn where_wet(&mut self, depth: Component, value: Id) -> Id {
        let depth = self.load(Array::Field(depth));
        self.where_deep(depth, value)
    }

    /// The same for any `depth`.
    pub fn where_deep(&mut self, depth: Id, value: Id) -> Id {
        let eps = self.constant(Constant::VipEps);
        self.where_above(depth, eps, value)
    }

    /// `value` where a `depth` is above `eps`, and 0 elsewhere.
    pub fn where_above(&mut self, depth: Id, eps: Id, value: Id) -> Id {
        let is_wet = self.make(Op::Less, &[eps, depth]);
        self.only_where(is_wet, value)
    }

    /// Whether the point lies on either wall of `axis`.
    pub fn on_walls(&mut self, axis: usize) -> Id {
        let walls = [0, 1].map(|end| self.on(EdgeKind::Wall, axis, end));
        self.make(Op::Or, &walls)
    }

    /// `value` at these `ends` of `axis` if they are walls, and 0 elsewhere. A kernel computes it
    /// only there.
    pub fn only_on_walls(&mut self, axis: usize, ends: &[usize], value: Id) -> Id {
        let terms = Vec::from_iter(ends.iter().map(|&end| {
            let [edge, wall] = [EdgeKind::Any, EdgeKind::Wall].map(|kind| self.on(kind, axis, end));
            let value = self.only_where(wall, value);
            self.only_where(edge, value)
        }));
        self.sum(terms)
    }
}
