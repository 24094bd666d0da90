//! The statements of a kernel, one by one. No instruction has a flag that would let LLVM fuse or reorder it.

use std::collections::HashMap;

use mpdata_core::is_of_kind;
use mpdata_ir::{EdgeKind, Elementary, Instruction, Primitive, RealType, Side, Statement, Value};

use super::function::{Function, Level, call, type_name};
use super::{Callee, frame, routines};

/// A vector of +0, or a condition that holds nowhere.
pub const ZERO: &str = "zeroinitializer";

fn intrinsic(name: &str, real: RealType, lanes: usize) -> String {
    format!("@llvm.{name}.v{lanes}{}", mpdata_ir::Named::name(real))
}

/// Of the intrinsics for vectors of so many `lanes`.
pub fn declarations(real: RealType, lanes: usize) -> String {
    let vector = format!("<{lanes} x {}>", type_name(real));
    let declare = |name| format!("declare {vector} {}({vector})\n", intrinsic(name, real, lanes));
    declare("fabs") + &declare("sqrt")
}

/// Whether it gives a condition, and no real.
pub fn is_condition(instruction: &Instruction) -> bool {
    use Primitive::{And, Equal, Less, LessOrEqual, Not, Or};
    matches!(
        instruction,
        Instruction::True
            | Instruction::On(..)
            | Instruction::Below(..)
            | Instruction::Primitive(Less | LessOrEqual | Equal | And | Or | Not, _)
    )
}

pub struct Printer<'a> {
    pub function: Function<'a>,
    /// The register or the constant that stands for each value, by its number.
    pub names: HashMap<usize, String>,
}

impl Printer<'_> {
    pub fn name(&self, value: Value) -> String {
        self.names[&value.0].clone()
    }

    pub fn all(&self, values: &[Value]) -> Vec<String> {
        values.iter().map(|&value| self.name(value)).collect()
    }

    /// Whether a `condition` holds in any lane.
    pub fn any(&mut self, condition: Value) -> String {
        let (condition, lanes) = (self.name(condition), self.function.lanes);
        let bits = self.function.result(format!("bitcast <{lanes} x i1> {condition} to i{lanes}"));
        self.function.result(format!("icmp ne i{lanes} {bits}, 0"))
    }

    pub fn statements(&mut self, statements: &[Statement]) {
        for Statement { value, instruction } in statements {
            let name = self.instruction(instruction);
            self.names.insert(value.0, name);
        }
    }

    fn instruction(&mut self, instruction: &Instruction) -> String {
        match *instruction {
            Instruction::Number(number) => self.function.numbers(|_| number),
            Instruction::Constant(constant) => self.function.constant(constant),
            Instruction::Load(array, offset) if array >= self.function.kernel.swept => {
                self.function.uniform(array, offset)
            }
            Instruction::Load(array, offset) => {
                let address = self.function.in_array(array, offset);
                self.function.load(&address)
            }
            Instruction::Old(nth) => {
                let address = self.function.in_target(nth);
                self.function.load(&address)
            }
            Instruction::Unknown(nth) => {
                let address = self.function.in_vectors("%unknowns", nth);
                self.function.load(&address)
            }
            Instruction::True => self.truth(),
            Instruction::On(kind, side) => self.is_at(kind, side, 0),
            Instruction::Below(kind, axis) => self.is_at(kind, Side { axis, end: 0 }, -1),
            Instruction::Primitive(primitive, ref operands) => {
                self.primitive(primitive, &self.all(operands))
            }
            Instruction::Elementary(function, ref operands) => {
                self.elementary(function, &self.all(operands))
            }
            Instruction::Call(nth, ref operands) => {
                self.call(&self.function.context.callees[nth], &self.all(operands))
            }
            Instruction::OnEdge { edge, ref statements, value } => {
                self.on_edge(edge, statements, value)
            }
        }
    }

    fn truth(&self) -> String {
        format!("<{}>", vec!["i1 true"; self.function.lanes].join(", "))
    }

    /// Which lanes lie so many `steps` from the last point before an edge.
    fn is_at(&mut self, kind: EdgeKind, side: Side, steps: isize) -> String {
        let (function, axis) = (&mut self.function, side.axis);
        if !function.context.boundaries.get(axis).is_some_and(|it| is_of_kind(it[side.end], kind)) {
            return ZERO.to_owned();
        }
        let is_last = axis + 1 == function.context.dims();
        let level = if is_last { Level::PerVector } else { Level::PerRow };
        let edge = function.word(frame::edge(kind, side));
        let index = function.result_at(Level::Once, format!("add i64 {edge}, {steps}"));
        let distance = function.result_at(level, format!("sub i64 {index}, %i{axis}"));
        let distance =
            function.result_at(level, format!("sitofp i64 {distance} to {}", function.real));
        let distance = function.splat(level, &distance);
        let lanes = function.numbers(|lane| if is_last { lane as f64 } else { 0.0 });
        function.result_at(level, format!("fcmp oeq {} {distance}, {lanes}", function.vector))
    }

    pub fn primitive(&mut self, primitive: Primitive, operands: &[String]) -> String {
        let Function { context, lanes, vector, mask, .. } = &self.function;
        let of_reals = |name: &str| format!("{name} {vector} {}", operands.join(", "));
        let unary = |name| {
            format!(
                "call {vector} {}({vector} {})",
                intrinsic(name, context.real, *lanes),
                operands[0]
            )
        };
        let instruction = match primitive {
            Primitive::Neg => of_reals("fneg"),
            Primitive::Add => of_reals("fadd"),
            Primitive::Sub => of_reals("fsub"),
            Primitive::Mul => of_reals("fmul"),
            Primitive::Div => of_reals("fdiv"),
            Primitive::Abs => unary("fabs"),
            Primitive::Sqrt => unary("sqrt"),
            Primitive::Less => of_reals("fcmp olt"),
            Primitive::LessOrEqual => of_reals("fcmp ole"),
            Primitive::Equal => of_reals("fcmp oeq"),
            Primitive::And => format!("and {mask} {}", operands.join(", ")),
            Primitive::Or => format!("or {mask} {}", operands.join(", ")),
            Primitive::Not => format!("xor {mask} {}, {}", operands[0], self.truth()),
            Primitive::Select => {
                format!("select {mask} {}", operands.join(&format!(", {vector} ")))
            }
            // As in the core, these give the second operand if either is NaN.
            Primitive::Min | Primitive::Max => {
                let test =
                    of_reals(if primitive == Primitive::Min { "fcmp olt" } else { "fcmp ogt" });
                let is_first = self.function.result(test);
                return self.primitive(Primitive::Select, &[&[is_first], operands].concat());
            }
        };
        self.function.result(instruction)
    }

    fn elementary(&mut self, which: Elementary, operands: &[String]) -> String {
        let function = &mut self.function;
        let (real, count) = (function.real, 2 * function.lanes);
        let pair = function.result_at(Level::Once, format!("alloca {real}, i32 {count}, align 64"));
        for nth in 0..2 {
            let address = function.in_vectors(&pair, nth);
            function.store(&address, &operands[nth % operands.len()]);
        }
        let simd = function.context.simd_of(function.kernel);
        let address = routines::elementary(function.context.real, simd, which);
        function.line(call("void", address, &[(&format!("{real}*"), &pair)]));
        function.load(&pair)
    }

    fn converted(&mut self, value: String, from: RealType, to: RealType) -> String {
        match (from, to) {
            (RealType::F32, RealType::F64) => {
                self.function.result(format!("fpext float {value} to double"))
            }
            (RealType::F64, RealType::F32) => {
                self.function.result(format!("fptrunc double {value} to float"))
            }
            _ => value,
        }
    }

    /// A loop over the lanes, which calls the function for each point where the first of the `operands` holds.
    fn call(&mut self, callee: &Callee, operands: &[String]) -> String {
        let (at, live) = (self.function.fresh(), self.function.live());
        let Function { context, lanes, real, .. } = self.function;
        let (vector, mask) = (self.function.vector.clone(), self.function.mask.clone());
        self.function.go_on_in(format_args!("{at}.start"));
        self.function.go_on_in(format_args!("{at}.test"));
        self.function.line(format_args!(
            "%{at}.lane = phi i64 [0, %{at}.start], [%{at}.following, %{at}.next]
  %{at}.before = phi {vector} [{ZERO}, %{at}.start], [%{at}.after, %{at}.next]
  %{at}.wanted = extractelement {mask} {}, i64 %{at}.lane
  %{at}.live = icmp slt i64 %{at}.lane, {live}
  %{at}.called = and i1 %{at}.wanted, %{at}.live
  br i1 %{at}.called, label %{at}.call, label %{at}.next
{at}.call:",
            operands[0]
        ));
        let mut values = Vec::new();
        for (operand, &kind) in operands[1..].iter().zip(&callee.arguments) {
            let value =
                self.function.result(format!("extractelement {vector} {operand}, i64 %{at}.lane"));
            values.push((type_name(kind), self.converted(value, context.real, kind)));
        }
        let arguments = Vec::from_iter(values.iter().map(|(kind, value)| (*kind, value.as_str())));
        let value =
            self.function.result(call(type_name(callee.result), callee.address, &arguments));
        let value = self.converted(value, callee.result, context.real);
        self.function.line(format_args!(
            "%{at}.with = insertelement {vector} %{at}.before, {real} {value}, i64 %{at}.lane
  br label %{at}.next
{at}.next:
  %{at}.after = phi {vector} [%{at}.before, %{at}.test], [%{at}.with, %{at}.call]
  %{at}.following = add i64 %{at}.lane, 1
  %{at}.more = icmp slt i64 %{at}.following, {lanes}
  br i1 %{at}.more, label %{at}.test, label %{at}.end
{at}.end:"
        ));
        format!("%{at}.after")
    }

    fn on_edge(&mut self, edge: Value, statements: &[Statement], value: Value) -> String {
        let (at, any, edge) = (self.function.fresh(), self.any(edge), self.name(edge));
        self.function.go_on_in(format_args!("{at}.test"));
        self.function
            .line(format_args!("br i1 {any}, label %{at}.edge, label %{at}.end\n{at}.edge:"));
        self.statements(statements);
        let value = self.primitive(Primitive::Select, &[edge, self.name(value), ZERO.to_owned()]);
        self.function.go_on_in(format_args!("{at}.found"));
        self.function.go_on_in(format_args!("{at}.end"));
        let vector = &self.function.vector;
        self.function.result(format!("phi {vector} [{ZERO}, %{at}.test], [{value}, %{at}.found]"))
    }
}
