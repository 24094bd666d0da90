//! The compiler's front end: from what a class declares to the IR, with a callee for each of its functions.

use std::collections::HashMap;

use mpdata_ir::{Instruction, Ir, Named, RealType, Standard, Statement};
use mpdata_lang::{
    Attribute, Compiled, Declaration, Diagnostic, Item, Kind, Mark, Path, Place, Source,
    UserFunction,
};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::errors::guarded;
use crate::llvm::{Callee, standard};

/// Any key, and a text.
type Given = (Option<String>, String);
/// A name, a kind, and attributes by their names.
type Declared = (String, String, Vec<(String, Vec<Given>)>);
/// An address, and the sizes in bytes of the arguments and of the result.
type Function = (usize, Vec<usize>, usize);

/// The label of its place, and its message.
type Mistake = (String, String);

/// What each mark stands for: a label such as `q.rhs`, and any text.
struct Marks(Vec<(String, String)>);

impl Marks {
    fn add(&mut self, label: &str, text: &str) -> Mark {
        self.0.push((label.to_owned(), text.to_owned()));
        Mark(self.0.len() - 1)
    }

    fn items(&mut self, label: Option<&str>, given: Vec<Given>) -> Vec<Item> {
        let item = |(key, text): Given| {
            let mark = self.add(label.or(key.as_deref()).unwrap_or_default(), &text);
            Item::Text { key, text, mark }
        };
        given.into_iter().map(item).collect()
    }

    fn declaration(&mut self, (name, kind, attributes): Declared) -> Declaration {
        let kind = match kind.as_str() {
            "Scalar" => Kind::Scalar,
            "Vector" => Kind::Vector,
            "Tracers" => Kind::Tracers,
            "Aux" => Kind::Aux,
            "Derived" => Kind::Derived,
            _ => Kind::Parameter,
        };
        let attribute = |(method, given): (String, _)| {
            let label = if method == "define" { name.clone() } else { format!("{name}.{method}") };
            Attribute {
                mark: self.add(&label, ""),
                items: self.items(Some(&label), given),
                name: method,
            }
        };
        let attributes = attributes.into_iter().map(attribute).collect();
        Declaration { mark: self.add(&name, ""), name, kind, attributes }
    }

    /// Where a function is first called in its string.
    fn place_of(&self, path: &Path) -> Place {
        let mark = path.segments.first().map_or(Mark::MODEL, |segment| segment.1);
        let text = self.0[mark.0].1.as_str();
        let is_call = |&(start, name): &(usize, &str)| {
            let is_whole = !text[..start].ends_with(|c: char| c.is_alphabetic() || c == '_');
            is_whole && text[start + name.len()..].trim_start().starts_with('(')
        };
        let within = text.match_indices(&path.name).find(is_call).map(|(start, name)| {
            let start = text[..start].chars().count();
            (text.into(), start..start + name.chars().count())
        });
        Place { mark, within }
    }
}

/// Notes how many arguments each function is called with.
fn collect_arities(statements: &[Statement], arities: &mut [Vec<usize>]) {
    for Statement { instruction, .. } in statements {
        match instruction {
            Instruction::Call(nth, operands) => arities[*nth].push(operands.len() - 1),
            Instruction::OnEdge { statements, .. } => collect_arities(statements, arities),
            _ => {}
        }
    }
}

struct Resolver<'a> {
    own: &'a HashMap<String, Function>,
    marks: &'a Marks,
    real: RealType,
}

impl Resolver<'_> {
    fn callee(&self, function: &UserFunction, arities: &[usize]) -> Result<Callee, Diagnostic> {
        let (path, is_own) = match function {
            UserFunction::Standard(function) => return Ok(standard(*function, self.real)),
            UserFunction::Own { path, .. }
            | UserFunction::OwnOrStandard { path, .. }
            | UserFunction::OwnOrMissing { path, .. } => (path, self.own.contains_key(&path.name)),
        };
        let (name, place) = (&path.name, self.marks.place_of(path));
        let callee = match (function, is_own, Standard::named(name)) {
            (UserFunction::OwnOrStandard { if_own: Some(doubt), .. }, true, _)
            | (UserFunction::OwnOrMissing { if_missing: doubt, .. }, false, _) => {
                return Err(doubt.mistake.clone());
            }
            (_, true, _) => {
                let real = |&bytes: &usize| {
                    if bytes == size_of::<f32>() { RealType::F32 } else { RealType::F64 }
                };
                let (address, arguments, result) = &self.own[name];
                Callee {
                    address: *address,
                    arguments: arguments.iter().map(real).collect(),
                    result: real(result),
                }
            }
            (UserFunction::OwnOrStandard { .. }, _, Some(function)) => {
                standard(function, self.real)
            }
            (UserFunction::Own { lookalike: Some((lookalike, _)), .. }, ..) => {
                return Err(
                    place.error(format!("unknown function `{name}`; did you mean `{lookalike}`?"))
                );
            }
            _ => {
                let remedy = "define it in the class, as a `numba.cfunc` or a ctypes function";
                return Err(place.error(format!("unknown function `{name}`; {remedy}")));
            }
        };
        let count = callee.arguments.len();
        match arities.iter().find(|&&given| given != count) {
            Some(given) => {
                Err(place.error(format!("`{name}` is given {given} arguments; give it {count}")))
            }
            None => Ok(callee),
        }
    }

    fn callees(
        &self,
        Compiled { ir, functions }: &Compiled,
    ) -> Result<Vec<Callee>, Vec<Diagnostic>> {
        let (mut arities, mut mistakes) = (vec![Vec::new(); functions.len()], Vec::new());
        for kernel in &ir.kernels {
            collect_arities(&kernel.statements, &mut arities);
            collect_arities(&kernel.iteration, &mut arities);
        }
        let found = functions
            .iter()
            .zip(arities)
            .map(|(function, arities)| self.callee(function, &arities));
        let callees =
            found.filter_map(|found| found.map_err(|it| mistakes.push(it)).ok()).collect();
        if mistakes.is_empty() { Ok(callees) } else { Err(mistakes) }
    }
}

/// A model that has passed the compiler.
#[pyclass(frozen, module = "mpdata._native")]
pub struct Equations {
    source: Source,
    pub ir: Ir,
    pub callees: Vec<Callee>,
}

/// The equations, or each mistake with the label of its place.
#[pyfunction]
pub fn compile(
    name: String,
    arguments: Vec<Given>,
    declarations: Vec<Declared>,
    lengths: Vec<usize>,
    functions: HashMap<String, Function>,
) -> PyResult<(Option<Equations>, Vec<Mistake>)> {
    let mut marks = Marks(vec![Default::default()]);
    let arguments = marks.items(None, arguments);
    let declarations = declarations.into_iter().map(|it| marks.declaration(it)).collect();
    let source = Source { name, mark: Mark::MODEL, arguments, declarations };
    let equations = guarded(|| {
        Ok(mpdata_lang::compile(&source).and_then(|compiled| {
            let real = compiled.ir.blueprint.description.real;
            let callees = Resolver { own: &functions, marks: &marks, real }.callees(&compiled)?;
            let ir = Ir { blueprint: compiled.ir.blueprint.with_tracers(&lengths), ..compiled.ir };
            Ok(Equations { source, ir, callees })
        }))
    })?;
    let labelled =
        |mistake: &Diagnostic| (marks.0[mistake.place.mark.0].0.clone(), mistake.to_string());
    let mistakes = equations.as_ref().err().into_iter().flatten().map(labelled).collect();
    Ok((equations.ok(), mistakes))
}

#[pymethods]
impl Equations {
    fn latex(&self) -> PyResult<String> {
        guarded(|| Ok(mpdata_lang::latex(&self.source)))
    }

    fn description<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (model, all) = (&self.ir.blueprint.description, PyDict::new(py));
        let has_own_flow = model.vip.is_some() || self.ir.blueprint.program.flow.is_some();
        all.set_item("axes", &model.axes)?;
        all.set_item("coordinates", model.coordinates.name())?;
        all.set_item("real", model.real.name())?;
        all.set_item("fields", Vec::from_iter(model.fields.iter().map(|field| &field.name)))?;
        all.set_item("equations", model.equations)?;
        all.set_item("derived", Vec::from_iter(model.derived.iter().map(|field| &field.name)))?;
        all.set_item("parameters", &model.parameters)?;
        let units = model.fields.iter().map(|field| (&field.name, &field.unit));
        let units = units.chain(model.derived.iter().map(|field| (&field.name, &field.unit)));
        all.set_item("units", HashMap::<_, _>::from_iter(units))?;
        all.set_item("has_own_flow", has_own_flow)?;
        all.set_item("has_g_factor", model.options.nug)?;
        all.set_item("has_pressure", model.pressure.is_some())?;
        Ok(all)
    }
}
