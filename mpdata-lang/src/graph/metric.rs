//! The metric terms of a model's `coordinates`, as nodes. In a box they are all 0 or 1, and drop out.

use mpdata_ir::{AxisSet, Constant, Coordinates, Metric};

use super::{Array, Graph, Id, LATITUDE, Op};

impl Graph {
    pub fn last_axis(&self) -> usize {
        self.dims - 1
    }

    /// Whether the coordinate of `axis` is a height that the builder was given.
    pub fn is_height(&self, axis: usize) -> bool {
        self.coordinates.has_heights() && axis == self.last_axis()
    }

    /// The axes along which the levels slope.
    pub fn sloping_axes(&self) -> std::ops::Range<usize> {
        0..if self.coordinates == Coordinates::Terrain { self.last_axis() } else { 0 }
    }

    /// Whether the faces and the edges of `axis` slope.
    pub fn is_sloping(&self, axis: usize) -> bool {
        self.coordinates == Coordinates::Terrain && axis == self.last_axis()
    }

    /// The axes along which the coordinate of `axis` varies.
    pub fn axes_of_coordinate(&self, axis: usize) -> AxisSet {
        [0, 1, 2].map(|d| d == axis || self.is_sloping(axis) && d < axis)
    }

    pub(super) fn axes_of_metric(&self, metric: Metric) -> AxisSet {
        match (self.coordinates, metric) {
            (_, Metric::Extent(_)) => [false; 3],
            (Coordinates::Sphere, Metric::Scale(LATITUDE) | Metric::Bulge(_)) => [false; 3],
            (Coordinates::Sphere, _) => self.axes_of_coordinate(LATITUDE),
            _ => self.axes_of_coordinate(self.last_axis()),
        }
    }

    pub fn metric(&mut self, metric: Metric) -> Id {
        self.load(Array::Metric(metric))
    }

    pub fn inverse(&mut self, id: Id) -> Id {
        let one = self.number(1.0);
        self.div(one, id)
    }

    /// h, the distance per unit of an axis of the grid.
    pub fn scale_factor(&mut self, axis: usize) -> Id {
        if self.is_height(axis) || self.coordinates == Coordinates::Sphere && axis <= LATITUDE {
            self.metric(Metric::Scale(axis))
        } else {
            self.number(1.0)
        }
    }

    /// `value` / h. The inverse is a node of its own, so that a profile can hold it.
    pub fn per_distance(&mut self, axis: usize, value: Id) -> Id {
        let scale = self.scale_factor(axis);
        let inverse = self.inverse(scale);
        self.mul(value, inverse)
    }

    /// The product of the scale factors of the axes that are `wanted`.
    pub fn product_of_scales(&mut self, wanted: impl Fn(usize) -> bool) -> Id {
        let one = self.number(1.0);
        (0..self.dims).filter(|&axis| wanted(axis)).fold(one, |product, axis| {
            let scale = self.scale_factor(axis);
            self.mul(product, scale)
        })
    }

    /// ρ, the user's G factor.
    pub fn density(&mut self) -> Id {
        if self.has_density { self.load(Array::G) } else { self.number(1.0) }
    }

    /// J
    pub fn jacobian(&mut self) -> Id {
        self.product_of_scales(|_| true)
    }

    /// The vector across the faces of `axis` that is as long as their area, by the axes along which
    /// it has a component. That along `axis` comes first. `slope` is the kind of slope to take.
    pub fn normal(&mut self, axis: usize, slope: fn(usize) -> Metric) -> Vec<(usize, Id)> {
        let mut normal = vec![(axis, self.product_of_scales(|other| other != axis))];
        for across in 0..if self.is_sloping(axis) { axis } else { 0 } {
            let slope = self.metric(slope(across));
            normal.push((across, self.make(Op::Neg, &[slope])));
        }
        normal
    }

    /// 1 + Σ s²: the square of the area of a level, per area of the map.
    pub fn squared_area_of_level(&mut self, slope: fn(usize) -> Metric) -> Id {
        let normal = self.normal(self.last_axis(), slope);
        let (one, slopes) = (self.number(1.0), normal[1..].iter());
        let squares = Vec::from_iter(slopes.map(|&(_, slope)| self.mul(slope, slope)));
        self.sum([one].into_iter().chain(squares))
    }

    /// The local distance between points, in the unit of the coordinate.
    pub fn spacing(&mut self, axis: usize) -> Id {
        let step = self.constant(Constant::Step(axis));
        let scale = if self.is_height(axis) { self.scale_factor(axis) } else { self.number(1.0) };
        self.mul(scale, step)
    }

    /// A component of ∇`operand`. On the sphere, the derivative itself is per radian.
    pub fn gradient(&mut self, axis: usize, operand: Id) -> Id {
        let derivative = self.make(Op::Derivative(axis), &[operand]);
        if self.is_height(axis) { derivative } else { self.per_distance(axis, derivative) }
    }

    /// The part of a curl that has the derivative along `d` of the `component` along `e`. On the
    /// sphere it is ∂d(he v) / (hd he).
    pub fn circulation(&mut self, d: usize, e: usize, component: Id) -> Id {
        if self.coordinates != Coordinates::Sphere || (d, e) != (LATITUDE, 0) {
            return self.gradient(d, component);
        }
        let scale = self.scale_factor(e);
        let per_radian = self.mul(scale, component);
        let covariant = self.make(Op::AsScalar, &[per_radian]);
        let gradient = self.gradient(d, covariant);
        self.per_distance(e, gradient)
    }
}
