//! One kernel as a function: the loops over its region, its statements, and any solve.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;

use mpdata_core::routines::Room;
use mpdata_ir::{Body, Constant, Instruction, Interior, Kernel, Primitive, Statement, Value};

use super::function::{Function, Level, call};
use super::instructions::{Printer, ZERO, is_condition};
use super::{Context, frame, routines};

/// The function `name`, and for Newton's method the one that evaluates its equations.
pub fn print(context: &Context<'_>, kernel: &Kernel, name: &str) -> String {
    let mut printer = Printer::new(context, kernel);
    if context.dims() == 3 && context.lanes(kernel) > 1 {
        printer.function.fetch_ahead();
    }
    kernel.interior.iter().for_each(|interior| printer.interior(interior));
    printer.statements(&kernel.statements);
    let (outputs, equations) = match &kernel.body {
        Body::Explicit(values) => (printer.all(values), None),
        _ => printer.solve(&format!("@{name}.equations")),
    };
    printer.give(&outputs);
    printer.function.go_on_in("done");
    let loops = loops(printer.function);
    format!("define void @{name}(i64* %frame) nounwind {{\n{loops}}}\n")
        + &equations.unwrap_or_default()
}

/// The lines of a `function` in a loop over each axis. The region is not empty.
fn loops(mut function: Function<'_>) -> String {
    let (dims, lanes) = (function.context.dims(), function.lanes);
    let bounds = Vec::from_iter(
        (0..dims).map(|d| [frame::FIRST, frame::END].map(|it| function.word(it + d))),
    );
    let [once, per_row, per_vector] = function.lines;
    let mut text = format!("start:\n{once}");
    for (d, [first, _]) in bounds.iter().enumerate() {
        let outer = d.checked_sub(1).map_or("start".to_owned(), |outer| format!("loop{outer}"));
        text += if d + 1 == dims { &per_row } else { "" };
        let _ = writeln!(
            text,
            "  br label %loop{d}\nloop{d}:\n  %i{d} = phi i64 [{first}, %{outer}], [%next{d}, %end{d}]"
        );
    }
    text += &per_vector;
    for (d, [_, end]) in bounds.iter().enumerate().rev() {
        // The empty assembly hides the index from LLVM, which would else step a pointer for each row.
        let _ = writeln!(
            text,
            "  br label %end{d}
end{d}:
  %sum{d} = add i64 %i{d}, {}
  %next{d} = call i64 asm \"\", \"=r,0\"(i64 %sum{d}) nounwind readnone
  %more{d} = icmp slt i64 %next{d}, {end}
  br i1 %more{d}, label %loop{d}, label %after{d}
after{d}:",
            if d + 1 == dims { lanes } else { 1 }
        );
    }
    text + "  ret void\n"
}

/// Adds the numbers of the values that `statements` use.
fn collect_operands(statements: &[Statement], used: &mut BTreeSet<usize>) {
    for Statement { instruction, .. } in statements {
        match instruction {
            Instruction::Primitive(_, all)
            | Instruction::Elementary(_, all)
            | Instruction::Call(_, all) => {
                used.extend(all.iter().map(|value| value.0));
            }
            Instruction::OnEdge { edge, statements, value } => {
                used.extend([edge.0, value.0]);
                collect_operands(statements, used);
            }
            _ => {}
        }
    }
}

impl<'a> Printer<'a> {
    fn new(context: &'a Context<'a>, kernel: &'a Kernel) -> Self {
        Self { function: Function::new(context, kernel), names: HashMap::new() }
    }

    /// Writes the targets.
    fn give(&mut self, outputs: &[String]) {
        for (nth, output) in outputs.iter().enumerate() {
            let address = self.function.in_target(nth);
            self.function.store(&address, output);
        }
    }

    /// A vector in the interior goes from here to the block `done`.
    fn interior(&mut self, Interior { tests, unless, statements, outputs }: &Interior) {
        self.statements(tests);
        let any = self.any(*unless);
        let odds = r#"!prof !{!"branch_weights", i32 1, i32 100}"#;
        self.function
            .line(format_args!("br i1 {any}, label %general, label %interior, {odds}\ninterior:"));
        self.statements(statements);
        self.give(&self.all(outputs));
        self.function.line("br label %done\ngeneral:");
    }

    fn put(&mut self, vectors: &str, nth: usize, value: &str) {
        let address = self.function.in_vectors(vectors, nth);
        self.function.store(&address, value);
    }

    fn put_all(&mut self, vectors: &str, first: usize, values: &[Value]) {
        for (nth, &value) in values.iter().enumerate() {
            self.put(vectors, first + nth, &self.name(value));
        }
    }

    fn get(&mut self, vectors: &str, nth: usize) -> String {
        let address = self.function.in_vectors(vectors, nth);
        self.function.load(&address)
    }

    /// Lays out the kernel's solve and calls the core for it. Returns the outputs, and for Newton's method the
    /// function of this `name` that evaluates its equations.
    fn solve(&mut self, name: &str) -> (Vec<String>, Option<String>) {
        let Function { context, kernel, real, .. } = self.function;
        let room = frame::room(kernel).expect("the kernel is a solve");
        let vectors = self.function.reals(frame::VECTORS);
        let factors = [self.function.constant(Constant::Dt), self.function.numbers(|_| 0.5)];
        let h = self.primitive(Primitive::Mul, &factors);
        self.put(&vectors, Room::H, &h);

        let (mut outputs, mut equations) = (Vec::from_iter(0..room.unknowns), None);
        if let Body::Response { entries, .. } = &kernel.body {
            outputs = entries.iter().map(|(row, column)| column * room.unknowns + row).collect();
        } else {
            for nth in 0..room.unknowns {
                let address = self.function.in_target(nth);
                let old = self.function.load(&address);
                self.put(&vectors, Room::START + nth, &old);
            }
        }
        if let Body::Linear { constant, .. } = &kernel.body {
            self.put_all(&vectors, room.constant(), constant);
        }
        match &kernel.body {
            Body::Linear { jacobian, .. } | Body::Response { jacobian, .. } => {
                self.put_all(&vectors, room.jacobian(), &jacobian.concat());
            }
            _ => equations = Some(self.equations(name, room)),
        }

        let reals = format!("{real}*");
        let evaluate = format!("void (i64*{})*", format!(", {reals}").repeat(5));
        let [option, unknowns, poles] =
            [routines::option(&kernel.body, context.dims()), room.unknowns, room.poles]
                .map(|it| it.to_string());
        let live = self.function.live();
        let arguments = [
            ("i64", option.as_str()),
            ("i64", &unknowns),
            ("i64", &poles),
            ("i64", &live),
            (&evaluate, if equations.is_some() { name } else { "null" }),
            ("i64*", "%frame"),
        ];
        let address = routines::solver(context.real, context.simd_of(kernel));
        self.function.line(call("void", address, &arguments));
        (
            outputs.into_iter().map(|nth| self.get(&vectors, room.result() + nth)).collect(),
            equations,
        )
    }

    /// The function `name` that evaluates Newton's equations. This one hands it the present index, and the
    /// values that it needs of those that do not depend on the unknowns.
    fn equations(&mut self, name: &str, room: Room) -> String {
        let Function { context, kernel, real, .. } = self.function;
        let Body::Newton { rate, jacobian, size, poles, .. } = &kernel.body else {
            unreachable!("only Newton's method evaluates equations")
        };
        let (mut inner, mut indices) = (Printer::new(context, kernel), String::new());
        for d in 0..context.dims() {
            let [here, there] =
                [&mut *self, &mut inner].map(|it| it.function.place(frame::INDEX + d));
            self.function.line(format_args!("store i64 %i{d}, i64* {here}"));
            let _ = writeln!(indices, "  %i{d} = load i64, i64* {there}");
        }

        let mut used = BTreeSet::from_iter(kernel.body.roots().iter().map(|value| value.0));
        collect_operands(&kernel.iteration, &mut used);
        let [here, there] = [&mut *self, &mut inner].map(|it| it.function.reals(frame::VECTORS));
        for statement in kernel.statements.iter().filter(|it| used.contains(&it.value.0)) {
            let (value, place) = (self.name(statement.value), room.end() + statement.value.0);
            let handed = match &statement.instruction {
                Instruction::Number(_) => value,
                condition if is_condition(condition) => {
                    let one = self.function.numbers(|_| 1.0);
                    let real = self.primitive(Primitive::Select, &[value, one, ZERO.to_owned()]);
                    self.put(&here, place, &real);
                    let real = inner.get(&there, place);
                    inner.primitive(Primitive::Less, &[ZERO.to_owned(), real])
                }
                _ => {
                    self.put(&here, place, &value);
                    inner.get(&there, place)
                }
            };
            inner.names.insert(statement.value.0, handed);
        }
        inner.statements(&kernel.iteration);
        let results = [
            ("%rate", rate),
            ("%jacobian", &jacobian.concat()),
            ("%size", size),
            ("%poles", poles),
        ];
        results.iter().for_each(|(vectors, values)| inner.put_all(vectors, 0, values));

        let arguments =
            String::from_iter(results.map(|(vectors, _)| format!(", {real}* noalias {vectors}")));
        let [once, rest @ ..] = [Level::Once, Level::PerRow, Level::PerVector]
            .map(|it| inner.function.lines[it as usize].as_str());
        format!(
            "define internal void {name}(i64* %frame, {real}* %unknowns{arguments}) nounwind {{
start:
{once}{indices}{}  ret void
}}
",
            rest.concat()
        )
    }
}
