//! The fields and parameters that live on the user's struct, lent to the solver.

use smallvec::SmallVec;

use crate::field::Scalar;
use crate::storage::Block;
use crate::tasks::Fields;

/// A model's fields, transported ones first, and its parameters.
pub struct State<'a, T, const N: usize> {
    /// In the order of the description.
    pub fields: SmallVec<[&'a Scalar<T, N>; 64]>,
    /// In the order of the description.
    pub parameters: SmallVec<[T; 64]>,
}

/// A [`State`] to change.
pub struct StateMut<'a, T, const N: usize> {
    /// In the order of the description.
    pub fields: SmallVec<[&'a mut Scalar<T, N>; 64]>,
    /// In the order of the description.
    pub parameters: SmallVec<[&'a mut T; 64]>,
}

impl<'a, T: Copy, const N: usize> State<'a, T, N> {
    /// Collects the fields of each declaration in turn.
    pub fn new<const F: usize>(fields: [&'a [Scalar<T, N>]; F], parameters: &[T]) -> Self {
        Self { fields: fields.into_iter().flatten().collect(), parameters: parameters.into() }
    }

    /// A copy, for a shorter time.
    pub(super) fn reborrow<'b>(&self) -> State<'b, T, N>
    where
        'a: 'b,
    {
        State { fields: self.fields.iter().copied().collect(), parameters: self.parameters.clone() }
    }
}

impl<'a, T: Copy, const N: usize> StateMut<'a, T, N> {
    /// Collects the fields of each declaration in turn.
    pub fn new<const F: usize>(
        fields: [&'a mut [Scalar<T, N>]; F],
        parameters: impl IntoIterator<Item = &'a mut T>,
    ) -> Self {
        Self {
            fields: fields.into_iter().flatten().collect(),
            parameters: parameters.into_iter().collect(),
        }
    }

    pub(super) fn each_field(&self) -> impl Iterator<Item = &Scalar<T, N>> {
        self.fields.iter().map(|field| &**field)
    }

    pub(super) fn each_parameter(&self) -> impl Iterator<Item = T> {
        self.parameters.iter().map(|value| **value)
    }

    /// The same state, to read.
    pub fn shared(&self) -> State<'_, T, N> {
        State { fields: self.each_field().collect(), parameters: self.each_parameter().collect() }
    }
}

impl<T, const N: usize> Fields<T> for State<'_, T, N> {
    fn block(&self, field: usize) -> &Block<T> {
        &self.fields[field].block
    }
}

impl<T, const N: usize> Fields<T> for StateMut<'_, T, N> {
    fn block(&self, field: usize) -> &Block<T> {
        &self.fields[field].block
    }
}
