//! The IR as a text for people to read. Nothing parses it. The names that the user did not
//! give start with a capital, and the rules name their tasks by number.

mod kernel;

use std::fmt::{self, Debug, Display, Formatter};

use crate::Ir;
use crate::description::{AxisSet, Description, Parity};
use crate::named::Named;
use crate::program::{EdgeRule, Input, LimitRule, Nonlocal, Program, Slot, Task, Work};

impl Display for Ir {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (model, program) = (&self.blueprint.description, &self.blueprint.program);
        let mut text = Text { ir: self, model, program, lines: Vec::new() };
        text.description();
        text.rules();
        program.tasks.iter().enumerate().for_each(|(nth, task)| text.task(nth, task));
        text.lines.iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}

struct Text<'a> {
    ir: &'a Ir,
    model: &'a Description,
    program: &'a Program,
    lines: Vec<String>,
}

fn joined(items: impl IntoIterator<Item: ToString>, separator: &str) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(separator)
}

fn each(items: impl IntoIterator<Item: Debug>) -> Vec<String> {
    items.into_iter().map(|item| format!("{item:?}")).collect()
}

impl Text<'_> {
    /// Adds a line with a `label`, unless it has no items.
    fn list(&mut self, label: &str, items: impl IntoIterator<Item: ToString>) {
        let items = joined(items, ", ");
        self.lines.extend((!items.is_empty()).then(|| format!("{label}: {items}")));
    }

    fn axes(&self, axes: AxisSet) -> String {
        let chosen =
            self.model.axes.iter().zip(axes).filter_map(|(name, is_in)| is_in.then_some(name));
        format!("[{}]", joined(chosen, " "))
    }

    fn slot(&self, mut slot: Slot) -> String {
        let (whole, is_plain) = (format!("{slot:?}"), matches!(slot, Slot::Field(_)));
        match slot.field_mut().map(|field| &self.model.fields[*field].name) {
            Some(name) if is_plain => name.clone(),
            Some(name) => format!("{}({name})", whole.split('(').next().unwrap_or_default()),
            None => whole,
        }
    }

    fn description(&mut self) {
        let Description { name, coordinates, real, options, fields, vip, .. } = self.model;
        let (axes, real, options) = (self.axes([true; 3]), real.name(), options.names());
        self.lines
            .push(format!("model {name}: {} {axes}, {real}, opts({options})", coordinates.name()));
        let described = Vec::from_iter(fields.iter().map(|field| {
            let array = if field.is_array { "[..]" } else { "" };
            let odd = if field.parity == Parity::Odd { " (odd)" } else { "" };
            format!("{}{array}{odd}", field.name)
        }));
        let (transported, aux) = described.split_at(self.model.equations);
        self.list("transported", transported);
        self.list("aux", aux);
        self.list("parameters", &self.model.parameters);
        self.list("vip", each(vip));
        self.list("pressure", each(self.ir.blueprint.needs().pressure));
    }

    fn rules(&mut self) {
        let (model, program) = (self.model, self.program);
        self.list("predictor", program.predictor);
        self.list("explicit", &program.explicit);
        self.list("rows", program.rows);
        self.list("deferred", &program.deferred);
        self.list("implicit", each(&program.implicit));
        self.list("response", each(&program.response));
        self.list("after projection", each(&program.after_projection));
        self.list("adjust", program.adjust);
        self.list("flow", each(program.flow));
        for EdgeRule { fields, side, action, .. } in &program.edges {
            let (side, name) = (side.name(&model.axes), &model.fields[fields.start].name);
            self.lines.push(format!("edge {side} of {name}: {action:?}"));
        }
        self.list("waves", each(&program.waves));
        self.list("solids", each(&program.solids));
        self.list("bed", program.bed.map(|scratch| format!("Scratch({scratch})")));
        self.list("warnings", &program.warnings);
        self.list("solved", each(&program.solved));
        for own in &program.own_flows {
            self.list(&own.title(), each([own.motion]));
        }
        for (derived, scratch) in model.derived.iter().zip(&program.derived) {
            let (name, axes) = (&derived.name, self.axes(derived.axes));
            self.lines.push(format!("derived {name} along {axes}: Scratch({scratch})"));
        }
        for LimitRule { kind, rate, causes, .. } in &program.limits {
            self.list(&format!("limit {kind:?} by Scratch({rate})"), causes);
        }
    }

    fn task(&mut self, nth: usize, task: &Task) {
        let slots = |slots: &[Slot]| Vec::from_iter(slots.iter().map(|&slot| self.slot(slot)));
        let [reads, halos, writes] = [&task.reads, &task.halos, &task.writes].map(|it| slots(it));
        let inputs = Vec::from_iter(task.inputs.iter().map(|&input| match input {
            Input::Parameter(nth) => self.model.parameters[nth].clone(),
            Input::Field(field) => self.slot(Slot::Field(field)),
            _ => format!("{input:?}"),
        }));
        let place = if task.is_staggered { " on faces" } else { "" };
        let axes = task.writes.first().map_or([true; 3], |&slot| self.program.axes_of(slot));
        self.lines.extend([String::new(), format!("task {nth} along {}{place}", self.axes(axes))]);
        for (label, items) in [("  writes", writes), ("  halos", halos), ("  inputs", inputs)] {
            self.list(label, items);
        }
        match task.work {
            Work::Kernel(nth) => {
                self.lines.extend(kernel::lines(self.ir, &self.ir.kernels[nth], &reads))
            }
            Work::Nonlocal(Nonlocal::Mean(along)) => {
                self.list(&format!("  mean along {}", self.axes(along)), reads)
            }
            Work::Nonlocal(work) => self.list(&format!("  {work:?}"), reads),
            other => self.lines.push(format!("  {other:?}")),
        }
    }
}
