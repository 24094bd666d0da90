//! The arrays that stay live in NumPy.
//!
//! A step swaps a field's memory for another, so NumPy is lent a copy. Before each call of the model, a copy
//! that differs from its array is taken in, and after the call it is renewed. So the solver's own memory is
//! never exposed, and a copy is as sound after its model as before. One that NumPy no longer holds is dropped.
#![allow(unsafe_code)]

use std::cell::UnsafeCell;
use std::sync::Arc;

use mpdata::__private::embed::snapshot;
use mpdata::ndarray::ArrayD;
use mpdata::{Error, Record, Result};
use mpdata_ir::RealType;

use super::{AnyModel, Array};

/// The values of a NumPy array.
pub struct Memory {
    words: Box<[UnsafeCell<u64>]>,
    pub shape: Vec<usize>,
    pub real: RealType,
}

// SAFETY: it holds only numbers, and nothing relies on which. A Python thread that writes while another
// calls the model races as it would with any NumPy function that releases the GIL.
unsafe impl Sync for Memory {}

impl Memory {
    fn zeros(shape: Vec<usize>, real: RealType) -> Self {
        let mut memory = Self { words: Box::default(), shape, real };
        memory.words = (0..memory.len().div_ceil(size_of::<u64>())).map(|_| 0.into()).collect();
        memory
    }

    /// With `values`, rounded to the `real` type.
    pub fn of(values: &ArrayD<f64>, real: RealType) -> Self {
        let (memory, values) =
            (Self::zeros(values.shape().to_vec(), real), values.as_standard_layout());
        let values = values.as_slice().expect("the layout is the standard one");
        match real {
            RealType::F64 => memory.write(0, bytemuck::cast_slice(values)),
            RealType::F32 => {
                memory.write(
                    0,
                    bytemuck::cast_slice(&Vec::from_iter(values.iter().map(|&it| it as f32))),
                );
            }
        }
        memory
    }

    /// In bytes.
    fn len(&self) -> usize {
        self.shape.iter().product::<usize>() * if self.real == RealType::F32 { 4 } else { 8 }
    }

    pub fn address(&self) -> *mut u8 {
        UnsafeCell::raw_get(self.words.as_ptr()).cast()
    }

    fn bytes(&self) -> &[u8] {
        // SAFETY: the words hold so many bytes, and no caller keeps the slice across a `write`.
        unsafe { std::slice::from_raw_parts(self.address(), self.len()) }
    }

    fn write(&self, start: usize, bytes: &[u8]) {
        assert!(start + bytes.len() <= self.len(), "a row lies beyond its copy");
        // SAFETY: the range lies in the words, which are cells.
        unsafe { self.address().add(start).copy_from(bytes.as_ptr(), bytes.len()) };
    }

    fn show(&self, model: &dyn AnyModel, array: Array) {
        let mut start = 0;
        model.all_rows(array, &mut |row| {
            self.write(start, row);
            start += row.len();
            true
        });
    }
}

struct Live {
    array: Array,
    memory: Arc<Memory>,
    is_writable: bool,
    /// Whether it counts as edited even if its values are the same.
    is_assigned: bool,
}

#[derive(Default)]
pub struct LiveArrays(Vec<Live>);

impl LiveArrays {
    pub fn lend(&mut self, model: &dyn AnyModel, array: Array, is_writable: bool) -> Arc<Memory> {
        if let Some(live) = self.0.iter().find(|live| live.array == array) {
            return Arc::clone(&live.memory);
        }
        let memory = Arc::new(Memory::zeros(model.shape(array), model.description().real));
        memory.show(model, array);
        self.0.push(Live { array, memory: Arc::clone(&memory), is_writable, is_assigned: false });
        memory
    }

    /// The number of the field whose copy this is.
    pub fn field_of(&self, memory: &Arc<Memory>) -> Option<usize> {
        let live = self.0.iter().find(|live| Arc::ptr_eq(&live.memory, memory))?;
        if let Array::Field(nth) = live.array { Some(nth) } else { None }
    }

    /// Has an array that is lent count as edited, as it would after `view_mut`.
    pub fn mark_assigned(&mut self, array: Array) {
        self.0
            .iter_mut()
            .filter(|live| live.array == array)
            .for_each(|live| live.is_assigned = true);
    }

    /// Gives the `model` what users have written.
    pub fn take_in(&mut self, model: &mut dyn AnyModel) {
        self.0.retain_mut(|Live { array, memory, is_writable, is_assigned }| {
            let (is_held, mut rest) = (Arc::strong_count(memory) > 1, memory.bytes());
            let mut is_same = |row: &[u8]| rest.split_off(..row.len()) == Some(row);
            if *is_writable
                && (std::mem::take(is_assigned) || !model.all_rows(*array, &mut is_same))
            {
                model.assign(*array, memory.bytes());
            }
            is_held
        });
    }

    /// Shows the `model` as it is now.
    pub fn renew(&self, model: &dyn AnyModel) {
        self.0.iter().for_each(|live| live.memory.show(model, live.array));
    }

    /// Shows a `record` in the middle of a run. Returns a check that nothing has been written since.
    pub fn show(&self, record: &Record<'_>) -> Result<impl FnOnce() -> Result<()> + use<>> {
        let (model, mut shown) = (snapshot(record), Vec::new());
        for Live { array, memory, .. } in &self.0 {
            let name = match *array {
                Array::Field(nth) => model.description.fields[nth].name.clone(),
                Array::Advector(axis) => {
                    format!("solver/advector_{}", model.description.axes[axis])
                }
                Array::GFactor => "solver/g_factor".to_owned(),
                Array::Pressure => "solver/pressure".to_owned(),
            };
            for found in model.arrays.iter().filter(|other| other.name == name) {
                let values = Memory::of(&(found.values)()?, memory.real);
                memory.write(0, values.bytes());
                shown.push((found.name.clone(), Arc::clone(memory), values));
            }
        }
        Ok(move || match shown.iter().find(|(_, now, then)| now.bytes() != then.bytes()) {
            None => Ok(()),
            Some((name, ..)) => Err(Error::invalid(format!(
                "a sink has written to `{name}`, which cannot change during a run; change it between \
                 two calls of `advance`"
            ))),
        })
    }
}
