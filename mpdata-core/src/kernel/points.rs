//! Windows on arrays, centred on the cell being computed.

use std::marker::PhantomData;
use std::ops::Index;

use ndarray::{ArrayView, Dim, Dimension};

use crate::index::{Face, Point};
use crate::simd::Lanes;
use crate::storage::Map;

/// Where the elements of an array lie in memory.
#[derive(Clone, Copy, Debug)]
pub(super) struct Address {
    /// The address that index (0, 0, 0) would have.
    pub origin: *const u8,
    /// In bytes.
    pub strides: [isize; 3],
    /// Wraps the first index around a ring; all ones for a whole array.
    pub ring_mask: isize,
}

// SAFETY: an address is only a number. `Points` and `Cell` read and write through it, each with a
// proof of its own.
unsafe impl Sync for Address {}

impl Address {
    pub const NONE: Self = Self { origin: std::ptr::null(), strides: [0; 3], ring_mask: 0 };

    #[inline(always)]
    pub fn new<T>(first: *const T, map: &Map) -> Self {
        let ([a, b, c], size) = (map.strides, size_of::<T>() as isize);
        Self {
            origin: first.wrapping_offset(map.origin).cast(),
            strides: [a * size, b * size, c * size],
            ring_mask: map.ring_mask,
        }
    }

    /// The same address with a constant unit stride on the last axis, which a sweep has checked.
    /// The compiler can then fold offsets along that axis into its loads.
    #[inline(always)]
    pub fn contiguous<T, const N: usize>(mut self) -> Self {
        self.strides[N - 1] = size_of::<T>() as isize;
        if N == 1 {
            self.ring_mask = -1;
        }
        self
    }

    #[inline(always)]
    pub fn of(&self, [i, j, k]: [isize; 3]) -> *const u8 {
        self.origin
            .wrapping_offset((i & self.ring_mask).wrapping_mul(self.strides[0]))
            .wrapping_offset(j.wrapping_mul(self.strides[1]))
            .wrapping_offset(k.wrapping_mul(self.strides[2]))
    }
}

/// A scalar field on the points around a cell, indexed by [`Point`].
#[derive(Clone, Copy, Debug)]
pub struct Points<'a, V> {
    address: Address,
    centre: [isize; 3],
    /// A `V` can be read at every offset from `least` to `most`. In a sweep these bounds and the
    /// offsets are constants, so the check costs nothing.
    least: [isize; 3],
    most: [isize; 3],
    /// In a sweep, the axis along which the lanes of a `V` lie. Along it, the bounds hold when they are
    /// rounded out to whole vectors too.
    lanes_along: Option<usize>,
    borrow: PhantomData<&'a V>,
}

impl<'a, V> Points<'a, V> {
    pub(super) const NONE: Self = Self {
        address: Address::NONE,
        centre: [0; 3],
        least: [1; 3],
        most: [0; 3],
        lanes_along: None,
        borrow: PhantomData,
    };

    /// The points of `values` around index `centre`. Indexing beyond the array panics.
    pub fn around<const N: usize>(
        values: ArrayView<'a, V, Dim<[usize; N]>>,
        centre: [usize; N],
    ) -> Self
    where
        Dim<[usize; N]>: Dimension,
    {
        const { assert!(N <= 3, "a stencil has at most three axes") };
        let address = Address { origin: values.as_ptr().cast(), strides: [0; 3], ring_mask: -1 };
        let mut points = Self { address, least: [0; 3], ..Self::NONE };
        for (d, centre) in centre.into_iter().enumerate() {
            let centre = isize::try_from(centre).unwrap_or(isize::MAX);
            points.address.strides[d] = values.strides()[d] * size_of::<V>() as isize;
            points.centre[d] = centre;
            points.least[d] = -centre;
            points.most[d] = values.shape()[d] as isize - 1 - centre;
        }
        points
    }

    /// # Safety
    /// For `'a`, a `V` must be readable at every index within `reach` of `centre`. Along the `last` axis, that
    /// must hold for the reach rounded up to whole vectors.
    #[inline(always)]
    pub(super) unsafe fn new(
        address: Address,
        centre: [isize; 3],
        reach: [isize; 3],
        last: usize,
    ) -> Self {
        let least = [-reach[0], -reach[1], -reach[2]];
        Self { address, centre, least, most: reach, lanes_along: Some(last), borrow: PhantomData }
    }

    #[inline(always)]
    fn checked(&self, d: usize, point: Point) -> isize {
        let offset = point.offset[d];
        assert!(self.least[d] <= offset && offset <= self.most[d], "stencil index out of bounds");
        offset
    }

    /// A `V` can be read here.
    #[inline(always)]
    fn address_of(&self, at: Point) -> *const u8 {
        let [di, dj, dk] = [self.checked(0, at), self.checked(1, at), self.checked(2, at)];
        let [i, j, k] = self.centre;
        self.address.of([i.wrapping_add(di), j.wrapping_add(dj), k.wrapping_add(dk)])
    }
}

impl<V: Lanes> Points<'_, V> {
    /// The same as `self[point]`, but faster in a kernel that reads many neighbours along the last axis.
    ///
    /// A vector as wide as a cache line would straddle two at such a neighbour, which takes several times as
    /// long to load. So this puts it together from the vectors on either side, which the other neighbours share.
    #[inline(always)]
    pub(crate) fn at(&self, point: Point) -> V {
        let address = self.address_of(point);
        if const { V::FILLS_A_CACHE_LINE }
            && let Some(last) = self.lanes_along
            && let step @ (-1 | 1) = point.offset[last]
        {
            let own = address.cast::<V::Real>().wrapping_offset(-step).cast::<V>();
            // SAFETY: both lie within the bounds, if those are rounded out to whole vectors.
            let (own, other) = unsafe { (*own, *own.wrapping_offset(step)) };
            return if step == 1 { own.followed(other) } else { own.preceded(other) };
        }
        // SAFETY: the offset is within the bounds that the constructor established.
        unsafe { *address.cast() }
    }
}

impl<V> Index<Point> for Points<'_, V> {
    type Output = V;

    #[inline(always)]
    fn index(&self, at: Point) -> &V {
        // SAFETY: the offset is within the bounds that the constructor established.
        unsafe { &*self.address_of(at).cast() }
    }
}

/// A vector field on the faces around a cell. A [`Face`] picks the component normal to it.
#[derive(Clone, Copy, Debug)]
pub struct Faces<'a, V> {
    /// Face i+½ is stored at index i.
    pub(super) components: [Points<'a, V>; 3],
}

impl<'a, V: Copy> Faces<'a, V> {
    /// The faces around point `centre`, from one array per axis with face i+½ at index i.
    /// Indexing beyond an array panics.
    pub fn around<const N: usize>(
        components: [ArrayView<'a, V, Dim<[usize; N]>>; N],
        centre: [usize; N],
    ) -> Self
    where
        Dim<[usize; N]>: Dimension,
    {
        let mut given = components.into_iter().map(|view| Points::around(view, centre));
        Self { components: std::array::from_fn(|_| given.next().unwrap_or(Points::NONE)) }
    }
}

impl<V: Lanes> Faces<'_, V> {
    /// The same as `self[face]`, in the manner of [`Points::at`].
    #[inline(always)]
    pub(crate) fn at(&self, face: Face) -> V {
        self.components[face.below.axis].at(face.below)
    }
}

impl<V> Index<Face> for Faces<'_, V> {
    type Output = V;
    #[inline(always)]
    fn index(&self, face: Face) -> &V {
        &self.components[face.below.axis][face.below]
    }
}
