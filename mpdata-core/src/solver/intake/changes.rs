//! Tells which arrays users may have changed, so that only those are checked again.

use mpdata_ir::{Input, Program};
use smallvec::{SmallVec, smallvec};

use crate::field::{Revision, Scalar};
use crate::flow::Velocity;
use crate::parallel::Ranks;
use crate::simd::Real;
use crate::solver::dynamics::Dynamics;

/// One value for each array that users can change.
#[derive(Clone, Debug, PartialEq)]
pub struct PerArray<V> {
    /// In the order of the description.
    pub fields: SmallVec<[V; 64]>,
    /// For G.
    pub g_factor: V,
    /// For the advector.
    pub advector: V,
}

impl<V: Copy> PerArray<V> {
    /// The values of the fields, then G's, then the advector's.
    pub fn iter(&self) -> impl Iterator<Item = V> {
        self.fields.iter().copied().chain([self.g_factor, self.advector])
    }

    /// From values in the order of [`iter`](Self::iter), of which there must be at least two.
    pub fn from_values(values: impl Iterator<Item = V>) -> Option<Self> {
        let mut fields: SmallVec<_> = values.collect();
        let (advector, g_factor) = (fields.pop()?, fields.pop()?);
        Some(Self { fields, g_factor, advector })
    }

    fn zip<W: Copy, R>(&self, other: &PerArray<W>, f: impl Fn(V, W) -> R) -> PerArray<R> {
        PerArray {
            fields: self.fields.iter().zip(&other.fields).map(|(&a, &b)| f(a, b)).collect(),
            g_factor: f(self.g_factor, other.g_factor),
            advector: f(self.advector, other.advector),
        }
    }
}

impl PerArray<bool> {
    /// Whether it holds for G or a field that `velocity` is made of.
    pub(crate) fn touches<T: Real, const N: usize>(&self, velocity: &Velocity<T, N>) -> bool {
        self.g_factor || self.fields.iter().enumerate().any(|(f, &flag)| flag && velocity.uses(f))
    }

    /// The same, where a change of what the solids are made of counts as one of G.
    pub(crate) fn with_solids(mut self, program: &Program, parameters: &[bool]) -> Self {
        self.g_factor |= Edits { arrays: &self, parameters }.reach(program.solid_inputs());
        self
    }

    fn on_any_rank(self, ranks: &Ranks) -> Self {
        if ranks.size() == 1 {
            return self;
        }
        let mut flags: Vec<u8> = self.iter().map(u8::from).collect();
        ranks.reduce(&mut flags, u8::max);
        Self::from_values(flags.into_iter().map(|flag| flag == 1)).unwrap_or(self)
    }
}

/// What users have changed since the last step.
#[derive(Clone, Copy)]
pub(crate) struct Edits<'a> {
    pub arrays: &'a PerArray<bool>,
    pub parameters: &'a [bool],
}

impl Edits<'_> {
    /// Whether they change any of these `inputs`.
    pub fn reach(self, mut inputs: impl Iterator<Item = Input>) -> bool {
        inputs.any(|input| match input {
            Input::Field(f) => self.arrays.fields[f],
            Input::Parameter(p) => self.parameters[p],
            Input::G => self.arrays.g_factor,
            _ => false,
        })
    }

    /// Whether they may change the `nth` advector, or its Courant number.
    pub fn reach_advector(self, program: &Program, nth: usize) -> bool {
        self.arrays.advector || self.arrays.g_factor || self.reach(program.advector_inputs(nth))
    }
}

/// The present revision of each array.
pub(crate) fn revisions<'a, T: Real, const N: usize>(
    fields: impl Iterator<Item = &'a Scalar<T, N>>,
    dynamics: &Dynamics<T, N>,
) -> PerArray<Revision> {
    PerArray {
        fields: fields.map(|field| field.revision).collect(),
        g_factor: dynamics.geometry.revision,
        advector: dynamics.flow.advector.revision,
    }
}

/// The revisions that the solver knows.
pub(crate) struct Changes {
    /// Those that passed the checks, or that a step made.
    checked: PerArray<Revision>,
    /// Those that a checkpoint gave back exactly as a step had left them.
    restored: PerArray<Revision>,
    /// The values of the parameters that were taken in. NaN differs from any.
    parameters: Vec<f64>,
    /// Those that were taken in or given back by a checkpoint, whichever came last.
    known_parameters: Vec<f64>,
}

/// For each parameter, whether it has another value than the `known` one, on any rank.
fn differing<T: Real>(
    values: impl Iterator<Item = T>,
    known: &[f64],
    ranks: &Ranks,
) -> SmallVec<[bool; 64]> {
    let differs = |(value, known): (T, &f64)| u8::from(value.into().to_bits() != known.to_bits());
    let mut flags: SmallVec<[u8; 64]> = values.zip(known).map(differs).collect();
    ranks.reduce(&mut flags, u8::max);
    flags.into_iter().map(|flag| flag == 1).collect()
}

impl Changes {
    pub fn new(fields: usize, parameters: usize) -> Self {
        let none = Revision::NONE;
        let none = PerArray { fields: smallvec![none; fields], g_factor: none, advector: none };
        let parameters = vec![f64::NAN; parameters];
        Self {
            checked: none.clone(),
            restored: none,
            known_parameters: parameters.clone(),
            parameters,
        }
    }

    /// The arrays that need to be checked and to have their halos filled, on any rank.
    pub fn unchecked(&self, present: &PerArray<Revision>, ranks: &Ranks) -> PerArray<bool> {
        present.zip(&self.checked, |a, b| a != b).on_any_rank(ranks)
    }

    /// The arrays whose values users may have chosen, on any rank.
    pub fn edited(&self, present: &PerArray<Revision>, ranks: &Ranks) -> PerArray<bool> {
        let differs = |known| present.zip(known, |a, b| a != b);
        differs(&self.checked).zip(&differs(&self.restored), |a, b| a && b).on_any_rank(ranks)
    }

    /// For each parameter, whether it has another value than was taken in, on any rank.
    pub fn changed_parameters<T: Real>(
        &self,
        values: impl Iterator<Item = T>,
        ranks: &Ranks,
    ) -> SmallVec<[bool; 64]> {
        differing(values, &self.parameters, ranks)
    }

    /// For each parameter, whether users have chosen another value, on any rank.
    pub fn edited_parameters<T: Real>(
        &self,
        values: impl Iterator<Item = T>,
        ranks: &Ranks,
    ) -> SmallVec<[bool; 64]> {
        differing(values, &self.known_parameters, ranks)
    }

    /// Has these parameters count as changed, whatever their values, until they are accepted.
    pub fn doubt_parameters(&mut self, flags: &[bool]) {
        let known = self.parameters.iter_mut().zip(flags);
        known.filter(|(_, flag)| **flag).for_each(|(value, _)| *value = f64::NAN);
    }

    pub fn accept<T: Real>(
        &mut self,
        present: PerArray<Revision>,
        parameters: impl Iterator<Item = T>,
    ) {
        self.checked = present;
        self.parameters.iter_mut().zip(parameters).for_each(|(known, value)| *known = value.into());
        self.known_parameters.copy_from_slice(&self.parameters);
    }

    /// Notes that the solver itself has written field number `index`. Its revision is renewed all
    /// the same, for another model that may know the old one.
    pub fn renew<T, const N: usize>(&mut self, index: usize, field: &mut Scalar<T, N>) {
        field.revision = Revision::new();
        self.checked.fields[index] = field.revision;
    }

    /// Notes what a checkpoint has given back: arrays, of which some had been `edited`, and `parameters`.
    pub fn restore(
        &mut self,
        present: &PerArray<Revision>,
        edited: &PerArray<bool>,
        parameters: &[f64],
    ) {
        self.known_parameters.copy_from_slice(parameters);
        self.restored =
            present.zip(edited, |revision, edited| if edited { Revision::NONE } else { revision });
    }

    /// Has every array checked again.
    pub fn forget(&mut self) {
        *self = Self::new(self.checked.fields.len(), self.parameters.len());
    }
}
