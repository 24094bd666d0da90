//! The elliptic operator L, for a velocity that responds to a force by the identity or by a matrix.

pub(super) mod anisotropic;
pub(super) mod laplacian;
pub(super) mod response;
