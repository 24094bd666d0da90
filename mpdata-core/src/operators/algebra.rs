//! Pointwise arithmetic on whole arrays.

use crate::executor::kernel;
use crate::index::Point;
use crate::kernel::OnPoints;

const HERE: Point = Point::HERE;

kernel! {
    /// y ← `factor` y
    pub(crate) struct Scale {
        constants { factor: f64 }
        reads {} within 0
        writes { y }
    }
    |_| y = y * factor
}

kernel! {
    /// y ← y + `factor` x
    pub(crate) struct AddScaled {
        constants { factor: T }
        reads { x: OnPoints } within 0
        writes { y }
    }
    |_| y = y + V::splat(factor) * x[HERE]
}

kernel! {
    /// (a + b) / 2
    pub(crate) struct Mean {
        constants {}
        reads { a: OnPoints, b: OnPoints } within 0
        writes { mean }
    }
    |_| mean = (a[HERE] + b[HERE]) * 0.5
}

kernel! {
    /// A weighted sum of a and b. It is exactly one of them where the other has no share.
    pub(crate) struct Blend {
        constants { weight_of_a: T, weight_of_b: T }
        reads { a: OnPoints, b: OnPoints } within 0
        writes { blend }
    }
    |_| blend = V::splat(weight_of_a) * a[HERE] + V::splat(weight_of_b) * b[HERE]
}

kernel! {
    /// a b
    pub(crate) struct Product {
        constants {}
        reads { a: OnPoints, b: OnPoints } within 0
        writes { product }
    }
    |_| product = a[HERE] * b[HERE]
}
