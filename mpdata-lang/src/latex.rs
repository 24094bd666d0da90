//! A model's equations in LaTeX, for a notebook to show.

use crate::mistakes::Mistakes;
use crate::model::{Field, FlowArgument, Model};
use crate::parse;
use crate::source::{Kind, Source};
use crate::syntax::{Expr, Form};

const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma \
                     tau phi chi psi omega Gamma Delta Theta Lambda Phi Psi Omega";

/// How tightly a piece of a formula holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Either,
    Both,
    Comparison,
    Sum,
    Product,
    Power,
    Atom,
}

const SOLID: &str = r"\text{solid}";

/// One `aligned` block, with a row for each equation, edge, adjustment and definition.
pub fn latex(source: &Source) -> String {
    let model = parse::model(source, &mut Mistakes::default());
    let printer = Printer(&model);
    let rows = model.fields.iter().flat_map(|field| printer.rows(field)).chain(printer.flow());
    let solid = model.arguments.solid.iter().filter_map(|solid| solid.expr.as_ref());
    let rows = rows.chain(solid.map(|expr| format!("{SOLID} &: {}", printer.whole(expr))));
    let bed = model.arguments.bed.iter().filter_map(|bed| bed.expr.as_ref());
    let rows = rows.chain(bed.map(|expr| format!(r"\text{{bed}} &= {}", printer.whole(expr))));
    format!(r"\begin{{aligned}} {} \end{{aligned}}", Vec::from_iter(rows).join(r" \\ "))
}

struct Printer<'a>(&'a Model);

impl Printer<'_> {
    fn flow(&self) -> Option<String> {
        let arguments = &self.0.arguments;
        match &arguments.flow {
            Some(flow) => self.given_flow(flow, ""),
            None => {
                Some(format!(r"\mathsf{{U}} &= {}", self.whole(arguments.vip.as_ref()?.as_ref()?)))
            }
        }
    }

    fn given_flow(&self, flow: &FlowArgument, subscript: &str) -> Option<String> {
        let left = if flow.is_stream_function { r"\text{stream function}" } else { r"\mathsf{U}" };
        Some(format!("{left}{subscript} &= {}", self.whole(flow.expr.as_ref()?)))
    }

    fn rows(&self, field: &Field) -> Vec<String> {
        let (arguments, name, mut rows) = (&self.0.arguments, self.name(&field.name), Vec::new());
        let mut terms =
            Vec::from_iter(field.terms.iter().map(|it| self.at(Binding::Sum, &it.expr)));
        let has_pressure = arguments.vip.iter().flatten().any(|vip| {
            arguments.pressure.is_some() && vip.names().iter().any(|it| it.0 == field.name)
        });
        terms.extend(has_pressure.then(|| r"-\nabla p".to_owned()));
        let right = if terms.is_empty() { "0".to_owned() } else { sum(terms) };
        let subscript = field.flow.as_ref().map_or(String::new(), |_| format!("_{{{name}}}"));
        if field.is_transported() {
            let drifts = field.drifts.iter().map(|drift| self.at(Binding::Sum, drift));
            let flow = sum([format!(r"\mathsf{{U}}{subscript}")].into_iter().chain(drifts));
            let flow = if field.drifts.is_empty() { flow } else { bracketed(&flow) };
            let advection = match arguments.options.nug {
                true => format!(r"\frac{{1}}{{G}} \nabla \cdot (G \, {flow} \, {name})"),
                false => format!(r"\nabla \cdot ({flow} \, {name})"),
            };
            rows.push(format!(r"\partial_t {name} + {advection} &= {right}"));
        } else if !field.terms.is_empty() {
            rows.push(format!(r"\partial_t {name} &= {right}"));
        }
        rows.extend(field.flow.iter().filter_map(|flow| self.given_flow(flow, &subscript)));
        if let Some(Expr { form: Form::Infix(_, left, right), .. }) = &field.equation {
            rows.push(format!("{} &= {}", self.whole(left), self.whole(right)));
        }
        for edge in &field.edges {
            let sides =
                Vec::from_iter(edge.sides.iter().map(|it| symbol(&it.name(&arguments.axes))));
            let sides = if sides.is_empty() { SOLID.to_owned() } else { sides.join(", ") };
            let value = edge.expr.as_ref().map_or(r"\text{free}".to_owned(), |it| self.whole(it));
            let kind = edge.condition.name();
            rows.push(format!(r"\text{{{kind} of }} {name} \text{{ at }} {sides} &= {value}"));
        }
        let replaced = field.adjustment.iter().map(|it| (r"\leftarrow", it));
        let all = replaced.chain(field.definition.iter().map(|it| ("=", it)));
        rows.extend(all.map(|(sign, expr)| format!("{name} &{sign} {}", self.whole(expr))));
        rows
    }

    /// A vector is bold.
    fn name(&self, name: &str) -> String {
        match self.0.find(name).map(|field| &self.0.fields[field].kind) {
            Some(Kind::Vector) => format!(r"\boldsymbol{{{}}}", symbol(name)),
            _ => symbol(name),
        }
    }

    fn whole(&self, expr: &Expr) -> String {
        self.piece(expr).0
    }

    /// In brackets unless it holds together at `least` so tightly.
    fn at(&self, least: Binding, expr: &Expr) -> String {
        let (text, binding) = self.piece(expr);
        if binding < least { bracketed(&text) } else { text }
    }

    fn list(&self, items: &[Expr]) -> String {
        Vec::from_iter(items.iter().map(|item| self.whole(item))).join(", ")
    }

    fn piece(&self, expr: &Expr) -> (String, Binding) {
        use Binding::{Atom, Power, Product, Sum};
        match &expr.form {
            Form::Number(value) => number(*value),
            Form::Name(name) => (self.name(name), Atom),
            Form::Prefix("-", a) => (format!("-{}", self.at(Product, a)), Sum),
            Form::Prefix(_, a) => (format!(r"\lnot {}", self.at(Atom, a)), Product),
            Form::Infix(operator, a, b) => self.infix(operator, a, b),
            Form::Component(a, axis) => {
                (format!("{{{}}}_{{{}}}", self.at(Atom, a), symbol(axis)), Atom)
            }
            Form::Index(a, at) => (format!("{{{}}}_{{{}}}", self.at(Atom, a), self.list(at)), Atom),
            Form::Vector(items) => (format!(r"\left[{}\right]", self.list(items)), Atom),
            Form::Call(path, arguments) => self.call(&path.name, arguments),
            Form::Builtin(name, arguments) => self.call(name, arguments),
            Form::Setting(axis, a) => (format!("{} = {}", symbol(axis), self.whole(a)), Atom),
            Form::Range(axis, 0) => (format!(r"\ldots {}", symbol(axis)), Atom),
            Form::Range(axis, _) => (format!(r"{} \ldots", symbol(axis)), Atom),
            Form::If(parts) => {
                let [condition, yes, no] = parts.each_ref().map(|part| self.whole(part));
                let rows =
                    format!(r"{yes} & \text{{if }} {condition} \\ {no} & \text{{otherwise}}");
                (format!(r"\begin{{cases}} {rows} \end{{cases}}"), Power)
            }
        }
    }

    fn infix(&self, operator: &str, a: &Expr, b: &Expr) -> (String, Binding) {
        use Binding::{Both, Comparison, Either, Power, Product, Sum};
        if operator == "/" {
            return (format!(r"\frac{{{}}}{{{}}}", self.whole(a), self.whole(b)), Power);
        }
        let (sign, own, right) = match operator {
            "||" => (r"\lor", Either, Both),
            "&&" => (r"\land", Both, Comparison),
            "<=" => (r"\le", Comparison, Sum),
            ">=" => (r"\ge", Comparison, Sum),
            "!=" => (r"\ne", Comparison, Sum),
            "==" => ("=", Comparison, Sum),
            "<" => (r"\lt", Comparison, Sum),
            ">" => (r"\gt", Comparison, Sum),
            "+" | "-" => (operator, Sum, Product),
            "·" => (r"\cdot", Product, Product),
            "×" => (r"\times", Product, Power),
            "⊗" => (r"\otimes", Product, Power),
            _ => (r"\,", Product, Product),
        };
        // A leading minus needs no brackets, but the product is then a sum's term.
        let (left, binding) = self.piece(a);
        let is_negated =
            own == Product && binding == Sum && !matches!(a.form, Form::Infix("+" | "-", ..));
        let left = if binding < own && !is_negated { bracketed(&left) } else { left };
        let right = self.at(right, b);
        let is_before_digit = sign == r"\," && right.starts_with(|c: char| c.is_ascii_digit());
        let sign = if is_before_digit { r"\cdot" } else { sign };
        (format!("{left} {sign} {right}"), if is_negated { Sum } else { own })
    }

    fn call(&self, name: &str, arguments: &[Expr]) -> (String, Binding) {
        use Binding::{Atom, Power, Product};
        let applied = |operator: &str, a| (format!("{operator} {}", self.at(Atom, a)), Product);
        match (name, arguments) {
            ("grad", [a]) => applied(r"\nabla", a),
            ("div", [a]) => applied(r"\nabla \cdot", a),
            ("curl", [a]) => applied(r"\nabla \times", a),
            ("laplace", [a]) => applied(r"\nabla^2", a),
            (_, [a]) if name.starts_with("d_") => {
                applied(&format!(r"\partial_{{{}}}", symbol(&name[2..])), a)
            }
            ("sqrt", [a]) => (format!(r"\sqrt{{{}}}", self.whole(a)), Atom),
            ("abs", [a]) => (format!(r"\left|{}\right|", self.whole(a)), Atom),
            ("norm", [a]) => (format!(r"\left\|{}\right\|", self.whole(a)), Atom),
            ("transpose", [a]) => (format!(r"{{{}}}^\top", self.at(Atom, a)), Power),
            ("powi" | "powf", [a, b]) => {
                (format!("{{{}}}^{{{}}}", self.at(Atom, a), self.whole(b)), Power)
            }
            ("dot", [a, b]) => self.infix("·", a, b),
            ("cross", [a, b]) => self.infix("×", a, b),
            ("outer", [a, b]) => self.infix("⊗", a, b),
            _ => {
                let (name, arguments) =
                    (name.replace('_', r"\_"), bracketed(&self.list(arguments)));
                (format!(r"\operatorname{{{name}}}{arguments}"), Atom)
            }
        }
    }
}

fn bracketed(text: &str) -> String {
    format!(r"\left({text}\right)")
}

fn sum(terms: impl IntoIterator<Item = String>) -> String {
    let add = |sum, term: String| {
        format!("{sum} {}{term}", if term.starts_with('-') { "" } else { "+ " })
    };
    terms.into_iter().reduce(add).unwrap_or_default()
}

fn number(value: f64) -> (String, Binding) {
    if value == 0.0 || (1e-3..1e5).contains(&value) {
        return (value.to_string(), Binding::Atom);
    }
    (format!("{value:e}}}").replace('e', r" \cdot 10^{"), Binding::Product)
}

/// What follows the first `_` is a subscript.
fn symbol(name: &str) -> String {
    match name.split_once('_') {
        Some((stem, rest)) if !stem.is_empty() && !rest.is_empty() => {
            format!("{{{}}}_{{{}}}", symbol(stem), symbol(rest))
        }
        _ if GREEK.split(' ').any(|letter| letter == name) => format!(r"\{name}"),
        None if name.chars().count() == 1 => name.to_owned(),
        _ => format!(r"\mathrm{{{}}}", name.replace('_', r"\_")),
    }
}
