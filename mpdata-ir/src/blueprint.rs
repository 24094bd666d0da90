//! What a solver is built from, and which of the core's code that calls for.

use crate::description::{Coordinates, Description, FieldDescription, Options, PressureScheme};
use crate::program::Program;

/// A model without its code.
#[derive(Clone, Debug)]
pub struct Blueprint {
    pub description: Description,
    pub program: Program,
}

/// How the pressure's equation is solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PressureMethod {
    /// By transforms alone.
    Direct,
    /// By transforms where they are exact, and else by an iteration that they precondition.
    Preconditioned,
    /// By an iteration alone.
    Iterative,
}

/// Which of the core's pressure solvers a model needs.
#[derive(Clone, Copy, Debug)]
pub struct PressureNeeds {
    pub method: PressureMethod,
    /// Whether implicit terms hold the velocity.
    pub responds: bool,
    pub has_heights: bool,
    /// Whether it projects the flow on the faces, some of which are closed.
    pub has_solids: bool,
}

/// The parts of the core that a model needs. The macro has only these compiled.
#[derive(Clone, Debug)]
pub struct Needs {
    /// The options of the transport kernels. To those, a Jacobian is a G factor like any other.
    pub transport: Options,
    pub has_drifts: bool,
    pub has_metric: bool,
    pub has_bed: bool,
    /// The number of fields in each solve per column.
    pub columns: Vec<usize>,
    /// Whether it has solved fields, or `backward` terms along more than the last axis.
    pub is_elliptic: bool,
    pub pressure: Option<PressureNeeds>,
}

impl Blueprint {
    /// The parts of the core that its solver is made of.
    pub fn needs(&self) -> Needs {
        let (Description { coordinates, options, pressure, has_solids, .. }, program) =
            (&self.description, &self.program);
        let (has_metric, responds) = (*coordinates != Coordinates::Box, program.response.is_some());
        let has_g = options.nug || has_metric;
        let pressure = pressure.map(|scheme| {
            let method = match scheme {
                PressureScheme::Fft if responds || has_g || *has_solids => {
                    PressureMethod::Preconditioned
                }
                PressureScheme::Fft => PressureMethod::Direct,
                PressureScheme::Cr | PressureScheme::Mr => PressureMethod::Iterative,
            };
            PressureNeeds {
                method,
                responds,
                has_heights: coordinates.has_heights(),
                has_solids: *has_solids,
            }
        });
        Needs {
            transport: Options { nug: has_g, ..*options },
            has_drifts: program.drifts().next().is_some(),
            has_metric,
            has_bed: self.description.has_bed,
            columns: program.columns().map(|rule| rule.members.len()).collect(),
            is_elliptic: program.elliptic_rules().next().is_some(),
            pressure,
        }
    }

    /// The same with a field for each tracer of its arrays, whose `lengths` come in their order.
    ///
    /// The compiler counts an array as one field, since its tracers share their tasks, and since only
    /// Rust's own compiler knows a length that is a constant.
    #[must_use]
    pub fn with_tracers(mut self, lengths: &[usize]) -> Self {
        let (model, mut lengths) = (&mut self.description, lengths.iter());
        // The new number of each field's first tracer. The last entry ends the last range.
        let mut first = vec![0];
        for field in std::mem::take(&mut model.fields) {
            match field.is_array.then(|| lengths.next()).flatten() {
                Some(&length) => model.fields.extend((0..length).map(|nth| FieldDescription {
                    name: format!("{}_{nth}", field.name),
                    is_array: false,
                    ..field.clone()
                })),
                None => model.fields.push(field),
            }
            first.push(model.fields.len());
        }
        let mut renumber = |field: &mut usize| *field = first[*field];
        renumber(&mut model.equations);
        if let Some(vip) = &mut model.vip {
            vip.components.iter_mut().chain(&mut vip.denominator).for_each(&mut renumber);
        }
        self.program.visit_fields(&mut renumber);
        self
    }
}
