//! A kernel as text. A statement without operands has no line, and is spelt out where it is used.

use super::joined;
use crate::Ir;
use crate::description::Description;
use crate::kernel::Constant::Parameter;
use crate::kernel::Instruction::{self, *};
use crate::kernel::{Body, Interior, Kernel, Statement, Value};
use crate::named::Named;

/// The lines of a `kernel` that reads the arrays of these names.
pub(super) fn lines(ir: &Ir, kernel: &Kernel, reads: &[String]) -> Vec<String> {
    let mut text = KernelText { ir, reads, names: Vec::new(), numbered: 0, lines: Vec::new() };
    if let Some(Interior { tests, unless, statements, outputs }) = &kernel.interior {
        text.statements(tests, "  ");
        text.lines.push(format!("  unless any {}:", text.names[unless.0]));
        text.statements(statements, "    ");
        text.lines.push(format!("    give [{}]", text.values(outputs)));
    }
    text.statements(&kernel.statements, "  ");
    text.lines.extend(kernel.iteration.first().map(|_| "  in each iteration:".to_owned()));
    text.statements(&kernel.iteration, "    ");
    let row = |values: &Vec<Value>| format!("[{}]", text.values(values));
    let matrix = |rows: &Vec<Vec<Value>>| format!("[{}]", joined(rows.iter().map(row), " "));
    let body = match &kernel.body {
        Body::Explicit(values) => format!("give {}", row(values)),
        Body::Linear { constant, jacobian } => {
            format!("solve {} + {} x", row(constant), matrix(jacobian))
        }
        Body::Newton { rate, jacobian, size, poles, may_saturate } => {
            let ([rate, size, poles], slope) = ([rate, size, poles].map(row), matrix(jacobian));
            let saturating = if *may_saturate { ", saturating" } else { "" };
            format!("newton {rate}, slope {slope}, size {size}, poles {poles}{saturating}")
        }
        Body::Response { jacobian, entries } => {
            format!("respond {} at {entries:?}", matrix(jacobian))
        }
    };
    text.lines.push(format!("  {body}{}", if kernel.is_scalar { ", point by point" } else { "" }));
    text.lines
}

struct KernelText<'a> {
    ir: &'a Ir,
    reads: &'a [String],
    /// One for each value so far.
    names: Vec<String>,
    /// How many of them have a line.
    numbered: usize,
    lines: Vec<String>,
}

impl KernelText<'_> {
    fn values(&self, values: &[Value]) -> String {
        joined(values.iter().map(|value| &self.names[value.0]), " ")
    }

    fn statements(&mut self, statements: &[Statement], indent: &str) {
        for Statement { instruction, .. } in statements {
            let name = self.instruction(instruction, indent);
            self.names.push(name);
        }
    }

    /// Adds any line that an instruction needs, and returns what its value is called.
    fn instruction(&mut self, instruction: &Instruction, indent: &str) -> String {
        let Description { axes, parameters, .. } = &self.ir.blueprint.description;
        match *instruction {
            Number(number) => number.to_string(),
            Constant(Parameter(nth)) => parameters[nth].clone(),
            Constant(constant) => format!("{constant:?}"),
            Load(array, [0, 0, 0]) => self.reads[array].clone(),
            Load(array, offset) => format!("{}{:?}", self.reads[array], &offset[..axes.len()]),
            On(kind, side) => format!("On{kind:?}({})", side.name(axes)),
            Below(kind, d) => format!("Below{kind:?}({})", axes[d]),
            Old(_) | Unknown(_) | True => format!("{instruction:?}"),
            Primitive(primitive, ref operands) => self.line(primitive.name(), operands, indent),
            Elementary(function, ref operands) => self.line(function.name(), operands, indent),
            Call(nth, ref operands) => self.line(&self.ir.functions[nth], operands, indent),
            OnEdge { edge, ref statements, value } => {
                self.lines.push(format!("{indent}if any {}:", self.names[edge.0]));
                self.statements(statements, &format!("{indent}  "));
                self.line("only", &[edge, value], indent)
            }
        }
    }

    fn line(&mut self, operation: &str, operands: &[Value], indent: &str) -> String {
        let name = format!("%{}", self.numbered);
        self.lines.push(format!("{indent}{name} = {operation} {}", self.values(operands)));
        self.numbered += 1;
        name
    }
}
