//! The values of a model's named expressions.

use mpdata_core::{Error, Real, Result};
use ndarray::{Array, Dim, Dimension};

use crate::model::Model;
use crate::text::missing;

/// The method of a model that has [`Derived`](crate::Derived) fields. The prelude brings it into
/// scope, and only the macro implements it.
pub trait Evaluate<T: Real, const N: usize>: Model<T, N>
where
    Dim<[usize; N]>: Dimension,
{
    /// Computes a `Derived` field, or a component such as `"flux_x"`, from the model as it is now.
    ///
    /// The array has as many axes as the model. If the definition holds a `mean` or the like, it has
    /// length 1 on each axis along which it cannot vary. Under MPI it is this rank's part, and all ranks
    /// must call this together.
    ///
    /// ```
    /// use mpdata::prelude::*;
    ///
    /// #[mpdata_model(dims(x, z))]
    /// struct Layer {
    ///     tht: Scalar,
    ///     #[define(mean(tht, [x]))]
    ///     profile: Derived,
    /// }
    ///
    /// let mut layer = Layer::builder(Grid::new([Axis::periodic(4), Axis::rigid(5)])).build()?;
    /// layer.tht.set(|[x, z]| x + z);
    /// let profile = layer.evaluate("profile")?;
    /// assert_eq!((profile.dim(), profile[[0, 2]]), ((1, 5), 3.5));
    /// # Ok::<(), mpdata::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model has no such `Derived`, or one of its values is not finite.
    fn evaluate(&self, name: &str) -> Result<Array<T, Dim<[usize; N]>>> {
        let (simulation, state) = self.__parts();
        let names =
            || simulation.solver.description().derived.iter().map(|derived| derived.name.as_str());
        let nth = names().position(|known| known == name).ok_or_else(|| {
            let unknown = missing("scalar `Derived` or component", name, names());
            Error::invalid(format!("{unknown}, or declare a `Derived` for what you want"))
        })?;
        let values = simulation.solver.evaluate(&state, nth)?.mapv(T::of);
        Ok(values.into_dimensionality().expect("a derived field has the model's axes"))
    }
}
