//! Symbolic calculus in the unknowns of an implicit solve.

use std::collections::BTreeSet;

use mpdata_ir::{Elementary, Standard};

use crate::graph::{Array, Callee, Graph, Id, Op};
use crate::model::Component;

/// `root` with the fields of `group` as the unknowns, in their order.
pub fn with_unknowns(graph: &mut Graph, root: Id, group: &[Component]) -> Id {
    graph.rewrite(root, |op| match op {
        Op::Load(Array::Field(field), _) => {
            group.iter().position(|&member| member == field).map_or(op, Op::Unknown)
        }
        _ => op,
    })
}

/// Whether `root` is a constant plus a linear combination of the unknowns.
pub fn is_linear(graph: &mut Graph, root: Id) -> bool {
    let degree = graph.fold(root, |graph, id, degrees: &[u8]| match (graph[id].op, degrees) {
        (Op::Unknown(_), _) => 1,
        (Op::Neg | Op::Named, &[a]) | (Op::Div, &[a, 0]) => a,
        (Op::Add | Op::Sub, &[a, b]) | (Op::Select, &[0, a, b]) => a.max(b),
        (Op::Mul, &[a, b]) => (a + b).min(2),
        _ => 2 * u8::from(degrees.iter().any(|&degree| degree > 0)),
    });
    degree < 2
}

/// Whether any of `roots` can level off as an unknown grows, as no polynomial does.
pub fn may_saturate(graph: &Graph, roots: &[Id]) -> bool {
    graph.reachable(roots).into_iter().any(|id| match (graph[id].op, &graph[id].operands[..]) {
        (Op::Div, &[_, divisor]) => graph.variation(divisor).has_unknown,
        (Op::Elementary(_) | Op::Call(..), _) => graph.variation(id).has_unknown,
        _ => false,
    })
}

/// The values that change their sign where an unknown takes one of `roots` through a pole. Each is
/// 0 where its branch of an `if` does not hold.
pub fn poles(graph: &mut Graph, roots: &[Id]) -> Vec<Id> {
    let mut all = BTreeSet::new();
    for &root in roots {
        all.extend(graph.fold(root, |graph, id, inner: &[BTreeSet<Id>]| {
            let node = graph[id].clone();
            let own = match (node.op, &node.operands[..]) {
                _ if !graph.variation(id).has_unknown => None,
                (Op::Select, &[condition, ..]) => {
                    let mut poles = BTreeSet::new();
                    poles.extend(inner[1].iter().map(|&pole| graph.only_where(condition, pole)));
                    poles.extend(inner[2].iter().map(|&pole| graph.except_where(condition, pole)));
                    return poles;
                }
                (Op::Div, &[_, divisor]) => Some(divisor),
                (Op::Elementary(Elementary::Powf), &[base, exponent]) => {
                    let zero = graph.number(0.0);
                    let divides = graph.make(Op::Less, &[exponent, zero]);
                    Some(graph.only_where(divides, base))
                }
                (Op::Call(_, Callee::Standard(Standard::Tan)), &[_, angle]) => {
                    Some(graph.make(Op::Elementary(Elementary::Cos), &[angle]))
                }
                _ => None,
            };
            // A square has its factor's zero, but not its change of sign.
            let is_product = |id: Id| matches!(graph[id].op, Op::Mul | Op::Named);
            let factors = graph.reachable_through(own.as_slice(), is_product).into_iter();
            let factors = factors.filter(|&id| !is_product(id) && graph.variation(id).has_unknown);
            factors.chain(inner.iter().flatten().copied()).collect()
        }));
    }
    all.into_iter().collect()
}

/// `root` where all the unknowns are 0.
pub fn at_zero(graph: &mut Graph, root: Id) -> Id {
    graph.rewrite(root, |op| if let Op::Unknown(_) = op { Op::Number(0) } else { op })
}

/// ∂`root` / ∂(the value of `field` at the same point). At a kink such as |v| v at rest, the
/// symbolic slope is 0/0. This is 0 there.
pub fn slope_by_field(graph: &mut Graph, root: Id, field: Component) -> Id {
    let value = graph.load(Array::Field(field));
    let slope = slope_by(graph, root, value);
    // Any other slope is as finite as the term itself.
    if !graph.reachable(&[slope]).contains(&value) {
        return slope;
    }
    graph.finite_or_zero(slope)
}

/// ∂`root` / ∂(unknown `nth`)
pub fn slope(graph: &mut Graph, root: Id, nth: usize) -> Id {
    let unknown = graph.leaf(Op::Unknown(nth));
    slope_by(graph, root, unknown)
}

/// ∂`root` / ∂`variable`
fn slope_by(graph: &mut Graph, root: Id, variable: Id) -> Id {
    let zero = graph.number(0.0);
    graph.fold(root, |graph, id, slopes: &[Id]| {
        let node = graph[id].clone();
        match (node.op, node.operands.as_slice(), slopes) {
            _ if id == variable => graph.number(1.0),
            _ if slopes.iter().all(|&slope| slope == zero) => zero,
            (op @ (Op::Neg | Op::Add | Op::Sub), ..) => graph.make(op, slopes),
            (Op::Named, _, &[slope]) => slope,
            (Op::Select, &[condition, ..], &[_, da, db]) => graph.select(condition, da, db),
            (op @ (Op::Min | Op::Max), &[a, b], &[da, db]) => {
                let first = graph.make(Op::Less, &if op == Op::Min { [a, b] } else { [b, a] });
                graph.select(first, da, db)
            }
            _ => {
                let chain = |(operand, &slope): (usize, &Id)| {
                    let partial = partial(graph, id, operand);
                    graph.mul(partial, slope)
                };
                let terms: Vec<Id> = slopes.iter().enumerate().map(chain).collect();
                graph.sum(terms)
            }
        }
    })
}

/// The derivative of a smooth node `f` by one of its operands; 0 for a condition.
pub fn partial(graph: &mut Graph, f: Id, operand: usize) -> Id {
    let (node, zero, one) = (graph[f].clone(), graph.number(0.0), graph.number(1.0));
    match (node.op, node.operands.as_slice(), operand) {
        (Op::Mul, operands, _) => operands[1 - operand],
        (Op::Div, &[_, b], 0) => graph.div(one, b),
        (Op::Div, &[_, b], _) => {
            let ratio = graph.div(f, b);
            graph.scale(-1.0, ratio)
        }
        (Op::Abs, &[a], _) => {
            let (negative, minus_one) = (graph.make(Op::Less, &[a, zero]), graph.number(-1.0));
            graph.select(negative, minus_one, one)
        }
        (Op::Sqrt, ..) => {
            let half = graph.number(0.5);
            graph.div(half, f)
        }
        (Op::Elementary(Elementary::Exp), ..) => f,
        (Op::Elementary(Elementary::Ln), &[a], _) => graph.div(one, a),
        (Op::Elementary(Elementary::Sin), &[a], _) => {
            graph.make(Op::Elementary(Elementary::Cos), &[a])
        }
        (Op::Elementary(Elementary::Cos), &[a], _) => {
            let sine = graph.make(Op::Elementary(Elementary::Sin), &[a]);
            graph.scale(-1.0, sine)
        }
        (Op::Elementary(Elementary::Tanh), ..) => {
            let square = graph.mul(f, f);
            graph.sub(one, square)
        }
        (Op::Elementary(Elementary::Powf), &[a, b], 0) => {
            let lower = graph.sub(b, one);
            let power = graph.make(Op::Elementary(Elementary::Powf), &[a, lower]);
            graph.mul(b, power)
        }
        (Op::Elementary(Elementary::Powf), &[a, _], _) => {
            let log = graph.make(Op::Elementary(Elementary::Ln), &[a]);
            graph.mul(f, log)
        }
        (Op::Call(_, Callee::Standard(function)), [_, arguments @ ..], 1..) => {
            standard_partial(graph, function, f, arguments, operand - 1)
        }
        _ => zero,
    }
}

/// The derivative of `f`, the standard `function`, by one of its `arguments`.
fn standard_partial(
    graph: &mut Graph,
    function: Standard,
    f: Id,
    arguments: &[Id],
    nth: usize,
) -> Id {
    let (a, one) = (arguments[0], graph.number(1.0));
    let square = graph.mul(a, a);
    let (numerator, denominator) = match function {
        Standard::Tan => {
            let square = graph.mul(f, f);
            (graph.add(one, square), one)
        }
        Standard::Asin | Standard::Acos => {
            let rest = graph.sub(one, square);
            (
                graph.number(if function == Standard::Asin { 1.0 } else { -1.0 }),
                graph.make(Op::Sqrt, &[rest]),
            )
        }
        Standard::Atan => (one, graph.add(one, square)),
        Standard::Atan2 => {
            let other = graph.mul(arguments[1], arguments[1]);
            (graph.scale([1.0, -1.0][nth], arguments[1 - nth]), graph.add(square, other))
        }
        Standard::Sinh | Standard::Cosh => {
            let rising = graph.make(Op::Elementary(Elementary::Exp), &[a]);
            let falling = graph.div(one, rising);
            (
                graph.make(
                    if function == Standard::Sinh { Op::Add } else { Op::Sub },
                    &[rising, falling],
                ),
                graph.number(2.0),
            )
        }
        Standard::Log10 => (graph.number(std::f64::consts::LOG10_E), a),
    };
    graph.div(numerator, denominator)
}

/// A first-order bound on the rounding error of `root`, in units of ε. Newton's method stops when
/// its residual is below this, which terms that cancel can put far above ε |`root`|.
pub fn size(graph: &mut Graph, root: Id) -> Id {
    graph.fold(root, |graph, id, sizes: &[Id]| {
        let node = graph[id].clone();
        if node.op.is_condition() {
            return id;
        }
        let own = graph.make(Op::Abs, &[id]);
        match node.op {
            Op::Select => graph.make(Op::Select, sizes),
            Op::Neg | Op::Named | Op::Abs | Op::Add | Op::Sub | Op::Min | Op::Max => {
                graph.sum(sizes.iter().copied())
            }
            Op::Mul => {
                let [a, b] = [0, 1].map(|n| {
                    let other = graph.make(Op::Abs, &[node.operands[1 - n]]);
                    graph.mul(sizes[n], other)
                });
                graph.add(a, b)
            }
            Op::Div => {
                let divisor = graph.make(Op::Abs, &[node.operands[1]]);
                graph.div(sizes[0], divisor)
            }
            _ => own,
        }
    })
}

#[cfg(test)]
mod tests {
    use mpdata_ir::Named;

    use super::*;
    use crate::{Source, parse};

    /// The value of `id` for the unknowns `x`, by the standard library. A condition is 1 or 0.
    fn evaluate(graph: &Graph, id: Id, x: [f64; 2]) -> f64 {
        let operands: Vec<f64> =
            graph[id].operands.iter().map(|&id| evaluate(graph, id, x)).collect();
        match (graph[id].op, &operands[..]) {
            (Op::Number(bits), _) => f64::from_bits(bits),
            (Op::Unknown(nth), _) => x[nth],
            (Op::Neg, &[a]) => -a,
            (Op::Abs, &[a]) => a.abs(),
            (Op::Sqrt, &[a]) => a.sqrt(),
            (Op::Elementary(Elementary::Exp), &[a]) => a.exp(),
            (Op::Elementary(Elementary::Ln), &[a]) => a.ln(),
            (Op::Elementary(Elementary::Sin), &[a]) => a.sin(),
            (Op::Elementary(Elementary::Cos), &[a]) => a.cos(),
            (Op::Elementary(Elementary::Tanh), &[a]) => a.tanh(),
            (Op::True, _) => 1.0,
            (Op::Named, &[a]) => a,
            (Op::Call(_, Callee::Standard(function)), [_, arguments @ ..]) => {
                match (function, arguments) {
                    (Standard::Tan, &[a]) => a.tan(),
                    (Standard::Asin, &[a]) => a.asin(),
                    (Standard::Acos, &[a]) => a.acos(),
                    (Standard::Atan, &[a]) => a.atan(),
                    (Standard::Atan2, &[a, b]) => a.atan2(b),
                    (Standard::Sinh, &[a]) => a.sinh(),
                    (Standard::Cosh, &[a]) => a.cosh(),
                    (Standard::Log10, &[a]) => a.log10(),
                    _ => panic!("add {function:?} to this test"),
                }
            }
            (Op::Add, &[a, b]) => a + b,
            (Op::Sub, &[a, b]) => a - b,
            (Op::Mul, &[a, b]) => a * b,
            (Op::Div, &[a, b]) => a / b,
            (Op::Min, &[a, b]) => a.min(b),
            (Op::Max, &[a, b]) => a.max(b),
            (Op::Elementary(Elementary::Powf), &[a, b]) => a.powf(b),
            (Op::Less, &[a, b]) => f64::from(a < b),
            (Op::Select, &[holds, a, b]) => {
                if holds == 1.0 {
                    a
                } else {
                    b
                }
            }
            (op, _) => panic!("add {op:?} to this test"),
        }
    }

    #[test]
    fn every_derivative_matches_finite_differences() {
        let empty = parse::model(&Source::new("Empty", [], []), &mut Default::default());
        let mut graph = Graph::new(&empty);
        // Both operands depend on both unknowns, so the chain rule is checked too.
        let [x, y] = [0, 1].map(|nth| graph.leaf(Op::Unknown(nth)));
        let (a, b) = (graph.mul(x, y), graph.add(x, y));
        let (signed, less) = (graph.sub(a, b), graph.make(Op::Less, &[a, b]));
        let mut functions = vec![graph.make(Op::Abs, &[signed]), graph.select(less, a, b)];
        let of_one = Elementary::ALL.iter().filter(|&&function| function != Elementary::Powf);
        let unary = of_one.copied().map(Op::Elementary).chain([Op::Neg, Op::Sqrt, Op::Named]);
        functions.extend(unary.map(|op| graph.make(op, &[a])));
        let binary = [
            Op::Add,
            Op::Sub,
            Op::Mul,
            Op::Div,
            Op::Min,
            Op::Max,
            Op::Elementary(Elementary::Powf),
        ];
        functions.extend(binary.map(|op| graph.make(op, &[a, b])));
        let (always, small) = (graph.leaf(Op::True), graph.scale(0.2, a));
        functions.extend(Standard::ALL.iter().map(|&function| {
            graph.make(
                Op::Call(0, Callee::Standard(function)),
                &[always, small, b][..=function.arity()],
            )
        }));

        // a is below b at the first point, and above it at the second.
        for (f, at) in functions.into_iter().flat_map(|f| [(f, [0.7, 1.3]), (f, [2.4, 1.9])]) {
            for nth in 0..2 {
                let [below, above] = [-1e-6, 1e-6].map(|step| {
                    let mut moved = at;
                    moved[nth] += step;
                    evaluate(&graph, f, moved)
                });
                let (expected, symbolic) = ((above - below) / 2e-6, slope(&mut graph, f, nth));
                let found = evaluate(&graph, symbolic, at);
                assert!(
                    (found - expected).abs() <= 1e-7 * (1.0 + expected.abs()),
                    "{:?} by unknown {nth} at {at:?}: {found}, not {expected}",
                    graph[f].op
                );
            }
        }
    }
}
