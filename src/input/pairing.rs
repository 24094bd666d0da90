//! Which axis of a variable goes with which axis of the model.

use super::axis::FileAxis;
use super::target::ModelAxis;
use super::variable::Variable;

pub(super) struct Pairing<'a> {
    variable: &'a Variable,
    model: &'a [ModelAxis],
    /// For each of the model's axes, the variable's.
    pub pairs: Vec<Option<usize>>,
    /// The axes of the variable that still need one of the model.
    pub left: Vec<usize>,
}

impl<'a> Pairing<'a> {
    /// Pairs the `free` axes of the variable by each of the [`FileAxis::RULES`] in turn, apart from
    /// the pairs of the model's and the variable's that are `given`.
    pub fn by_names(
        variable: &'a Variable,
        free: Vec<usize>,
        model: &'a [ModelAxis],
        given: &[(usize, usize)],
    ) -> Self {
        let mut pairing = Self { variable, model, pairs: vec![None; model.len()], left: free };
        given.iter().for_each(|&(d, axis)| pairing.join(d, axis));
        for fits in FileAxis::RULES {
            for d in pairing.open() {
                let ModelAxis { ref name, direction, .. } = model[d];
                let left = pairing.left.iter().copied();
                let fitting = left.filter(|&axis| fits(&variable.axes[axis], name, direction));
                if let [axis] = Vec::from_iter(fitting)[..] {
                    pairing.join(d, axis);
                }
            }
        }
        pairing
    }

    fn join(&mut self, d: usize, axis: usize) {
        self.pairs[d] = Some(axis);
        self.left.retain(|&other| other != axis);
    }

    /// The model's axes that have no partner.
    pub fn open(&self) -> Vec<usize> {
        (0..self.model.len()).filter(|&d| self.pairs[d].is_none()).collect()
    }

    /// Pairs the axes that are left with the `open` ones of the model, in order. Returns a warning
    /// if another order would fit their lengths too.
    pub fn in_order(&mut self, open: &[usize]) -> Option<String> {
        let (variable, mut left) = (self.variable, std::mem::take(&mut self.left));
        let lens = Vec::from_iter(open.iter().map(|&d| self.model[d].len()));
        // MATLAB stores its arrays with the axes in the opposite order.
        let is_from_matlab = !variable.header.text("MATLAB_class").is_empty();
        if is_from_matlab && left.iter().rev().map(|&axis| &variable.axes[axis].len).eq(&lens) {
            left.reverse();
        }
        for (&d, &axis) in open.iter().zip(&left) {
            self.pairs[d] = Some(axis);
        }
        let has_twins = (1..lens.len()).any(|nth| lens[..nth].contains(&lens[nth]));
        (has_twins && !variable.store.is_from_mpdata()).then(|| {
            format!(
                "the order of the axes of {} is a guess: {:?} are taken as {:?}{}; name them in the \
                 file as the model does, or give an `Input` their order with `.axes(..)`",
                variable.title(),
                Vec::from_iter(left.iter().map(|&axis| &variable.axes[axis].name)),
                Vec::from_iter(open.iter().map(|&d| &self.model[d].name)),
                if is_from_matlab { ", in MATLAB's order of indices" } else { "" }
            )
        })
    }
}
