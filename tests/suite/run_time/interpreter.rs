//! A second back end, which evaluates the IR's kernels point by point and solves by plain methods.

use mpdata::Real;
use mpdata_core::{Constants, Formula, Source};
use mpdata_ir::{
    Body, Constant, EdgeKind, Elementary, Instruction, Kernel, Primitive, Statement, Value,
};

/// `functions` has one for each call in the IR.
pub fn formula<T: Real, const N: usize>(
    kernel: Kernel,
    functions: Vec<fn(&[f64]) -> f64>,
) -> Formula<T, N> {
    Formula(Box::new(move |job, constants, reads, targets| {
        let (swept, functions) = (kernel.swept, &functions[..]);
        for at in job.points() {
            let old = Vec::from_iter(targets.iter().map(|target| target[at]));
            let (unknowns, values) = (old.clone(), Vec::new());
            let point =
                Point::<T, N> { constants, reads, swept, functions, at, old, unknowns, values };
            targets
                .iter_mut()
                .zip(point.outputs(&kernel))
                .for_each(|(target, value)| target[at] = value);
        }
        false
    }))
}

/// A condition is 1 or 0.
struct Point<'a, T, const N: usize> {
    constants: &'a Constants<T, &'a [T]>,
    reads: &'a [Source<'a, T>],
    swept: usize,
    functions: &'a [fn(&[f64]) -> f64],
    at: [isize; 3],
    old: Vec<T>,
    unknowns: Vec<T>,
    values: Vec<T>,
}

impl<T: Real, const N: usize> Point<'_, T, N> {
    fn outputs(mut self, kernel: &Kernel) -> Vec<T> {
        if let Some(interior) = &kernel.interior {
            self.run(&interior.tests);
            if self.values[interior.unless.0] == T::of(0.0) {
                self.run(&interior.statements);
                return self.row(&interior.outputs);
            }
        }
        self.run(&kernel.statements);
        let (h, old) = (self.constants.dt * T::of(0.5), self.old.clone());
        match &kernel.body {
            Body::Explicit(values) => self.row(values),
            Body::Linear { constant, jacobian } => {
                self.solve(jacobian, old.iter().zip(self.row(constant)).map(|(&x, c)| x + h * c))
            }
            Body::Newton { rate, jacobian, .. } => {
                for _ in 0..30 {
                    self.run(&kernel.iteration);
                    let (rate, x) = (self.row(rate), &self.unknowns);
                    let change =
                        self.solve(jacobian, (0..x.len()).map(|m| old[m] + h * rate[m] - x[m]));
                    self.unknowns.iter_mut().zip(change).for_each(|(x, change)| *x += change);
                }
                self.unknowns
            }
            Body::Response { jacobian, entries } => {
                let unit =
                    |column| (0..jacobian.len()).map(move |row| T::of(f64::from(row == column)));
                entries
                    .iter()
                    .map(|&(row, column)| self.solve(jacobian, unit(column))[row])
                    .collect()
            }
        }
    }

    fn row(&self, values: &[Value]) -> Vec<T> {
        values.iter().map(|value| self.values[value.0]).collect()
    }

    /// (I − ½Δt `jacobian`)⁻¹ `side`, by Gauss and Jordan.
    fn solve(&self, jacobian: &[Vec<Value>], side: impl Iterator<Item = T>) -> Vec<T> {
        let (h, count) = (self.constants.dt * T::of(0.5), jacobian.len());
        let mut rows =
            Vec::from_iter(jacobian.iter().zip(side).enumerate().map(|(m, (row, b))| {
                let entries = self.row(row).into_iter().enumerate();
                Vec::from_iter(
                    entries.map(|(n, slope)| T::of(f64::from(m == n)) - h * slope).chain([b]),
                )
            }));
        for m in 0..count {
            let pivot = rows[m].clone();
            for row in rows.iter_mut().enumerate().filter(|(other, _)| *other != m).map(|it| it.1) {
                let factor = row[m] / pivot[m];
                row.iter_mut().zip(&pivot).for_each(|(entry, &above)| *entry -= factor * above);
            }
        }
        (0..count).map(|m| rows[m][count] / rows[m][m]).collect()
    }

    fn run(&mut self, statements: &[Statement]) {
        for Statement { value, instruction } in statements {
            let result = self.evaluate(instruction);
            self.values.resize(self.values.len().max(value.0 + 1), T::of(f64::NAN));
            self.values[value.0] = result;
        }
    }

    fn evaluate(&mut self, instruction: &Instruction) -> T {
        let (Constants { mesh, parameters, .. }, zero) = (self.constants, T::of(0.0));
        let truth = |holds: bool| T::of(f64::from(holds));
        let ends = |kind| match kind {
            EdgeKind::Wall => mesh.walls,
            EdgeKind::Pole => mesh.poles,
            EdgeKind::Any => mesh.edges,
        };
        match *instruction {
            Instruction::Number(number) => T::of(number),
            Instruction::Constant(Constant::Parameter(nth)) => parameters[nth],
            Instruction::Constant(Constant::Time) => self.constants.time,
            Instruction::Constant(Constant::Dt) => self.constants.dt,
            Instruction::Constant(Constant::VipEps) => self.constants.vip_eps,
            Instruction::Constant(Constant::Caution) => self.constants.caution,
            Instruction::Constant(Constant::Step(d)) => mesh.step[d],
            Instruction::Constant(Constant::InverseStep(d)) => mesh.inverse_step[d],
            Instruction::Load(array, offset) => {
                let varies = |d| d + 1 < N || array < self.swept;
                self.reads[array]
                    [[0, 1, 2].map(|d| if varies(d) { self.at[d] + offset[d] } else { 0 })]
            }
            Instruction::Old(nth) => self.old[nth],
            Instruction::Unknown(nth) => self.unknowns[nth],
            Instruction::True => truth(true),
            Instruction::On(kind, side) => {
                truth(self.at[side.axis] == ends(kind)[side.axis][side.end])
            }
            Instruction::Below(kind, d) => truth(self.at[d] + 1 == ends(kind)[d][0]),
            Instruction::Primitive(primitive, ref operands) => {
                match (primitive, &self.row(operands)[..]) {
                    (Primitive::Neg, &[a]) => -a,
                    (Primitive::Add, &[a, b]) => a + b,
                    (Primitive::Sub, &[a, b]) => a - b,
                    (Primitive::Mul | Primitive::And, &[a, b]) => a * b,
                    (Primitive::Div, &[a, b]) => a / b,
                    (Primitive::Abs, &[a]) => a.abs(),
                    (Primitive::Min, &[a, b]) => [b, a][usize::from(a < b)],
                    (Primitive::Max | Primitive::Or, &[a, b]) => [b, a][usize::from(a > b)],
                    (Primitive::Sqrt, &[a]) => a.sqrt(),
                    (Primitive::Select, &[holds, a, b]) => [a, b][usize::from(holds == zero)],
                    (Primitive::Less, &[a, b]) => truth(a < b),
                    (Primitive::LessOrEqual, &[a, b]) => truth(a <= b),
                    (Primitive::Equal, &[a, b]) => truth(a == b),
                    (Primitive::Not, &[a]) => truth(a == zero),
                    other => panic!("{other:?} has the wrong number of operands"),
                }
            }
            Instruction::Elementary(function, ref operands) => {
                match (function, &self.row(operands)[..]) {
                    (Elementary::Exp, &[a]) => a.exp(),
                    (Elementary::Ln, &[a]) => a.ln(),
                    (Elementary::Sin, &[a]) => a.sin(),
                    (Elementary::Cos, &[a]) => a.cos(),
                    (Elementary::Tanh, &[a]) => a.tanh(),
                    (Elementary::Powf, &[a, b]) => a.powf(b),
                    other => panic!("{other:?} has the wrong number of operands"),
                }
            }
            Instruction::Call(_, ref operands) if self.values[operands[0].0] == zero => zero,
            Instruction::Call(nth, ref operands) => {
                let arguments = self.row(&operands[1..]).into_iter().map(Into::into);
                T::of(self.functions[nth](&Vec::from_iter(arguments)))
            }
            Instruction::OnEdge { edge, .. } if self.values[edge.0] == zero => zero,
            Instruction::OnEdge { ref statements, value, .. } => {
                self.run(statements);
                self.values[value.0]
            }
        }
    }
}
