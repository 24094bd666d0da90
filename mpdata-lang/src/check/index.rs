//! Stencil indices: `h[i + 1, j]` and `h[i + 1/2, j]`.

use super::typing::{Checker, Value};
use crate::graph::Op;
use crate::mistakes::Place;
use crate::syntax::{Expr, Form};

const LETTERS: [&str; 3] = ["i", "j", "k"];
/// The farthest that an index can reach, in grid steps.
const MAX_OFFSET: f64 = 16.0;

/// An index as (how often `letter` occurs, the number added to it).
fn affine(expr: &Expr, letter: &str) -> Option<(f64, f64)> {
    match &expr.form {
        Form::Name(name) if name == letter => Some((1.0, 0.0)),
        Form::Number(value) => Some((0.0, *value)),
        Form::Prefix("-", a) => affine(a, letter).map(|(count, offset)| (-count, -offset)),
        Form::Infix(operator, a, b) => match (affine(a, letter)?, *operator, affine(b, letter)?) {
            (a, "+", b) => Some((a.0 + b.0, a.1 + b.1)),
            (a, "-", b) => Some((a.0 - b.0, a.1 - b.1)),
            ((0.0, a), "/", (0.0, b)) => Some((0.0, a / b)),
            _ => None,
        },
        _ => None,
    }
}

impl Checker<'_> {
    pub fn index(&mut self, base: &Expr, indices: &[Expr], place: &Place) -> Option<Value> {
        let (dims, always) = (self.model.dims(), self.graph.leaf(Op::True));
        let value = self.guarded(always, |checker| checker.value(base))?;
        // As in Rust code, `v[0]` is a component.
        if let (Value::Vector(components), [Expr { form: Form::Number(n), place, .. }]) =
            (&value, indices)
        {
            let component = components.get(*n as usize).filter(|_| n.fract() == 0.0).copied();
            return component.map(Value::Scalar).or_else(|| {
                self.refuse(place, format!("the components are numbered from 0 to {}", dims - 1))
            });
        }
        if indices.len() != dims {
            return self.refuse(
                place,
                format!(
                    "a stencil index names every axis; write `[{}]`",
                    LETTERS[..dims].join(", ")
                ),
            );
        }
        let mut halves = [0; 3];
        for ((index, letter), halves) in indices.iter().zip(LETTERS).zip(&mut halves) {
            *halves = match affine(index, letter) {
                Some((1.0, offset)) if offset.abs() > MAX_OFFSET => {
                    return self.refuse(
                        &index.place,
                        format!("an index reaches at most {MAX_OFFSET} points"),
                    );
                }
                Some((1.0, offset)) if (2.0 * offset).fract() == 0.0 => (2.0 * offset) as isize,
                _ => {
                    let forms = format!("`{letter}`, `{letter} + 1` or `{letter} - 1/2`");
                    return self.refuse(
                        &index.place,
                        format!("this index is `{letter}` plus whole or half steps, as in {forms}"),
                    );
                }
            };
        }
        self.map(value, place, |graph, id| graph.make(Op::Shift(halves), &[id]))
    }
}
