//! The size of a picture, which fits the frame around its data.

use super::Picture;
use super::mesh::Mesh;

/// The ratios of width to height that can be asked for.
pub const ASPECTS: std::ops::RangeInclusive<f64> = 0.1..=10.0;
/// A map that is more elongated than these is stretched.
const TRUE_ASPECTS: (f64, f64) = (0.5, 4.0);
/// For a section in degrees and metres, which has no true shape.
const MIXED_ASPECT: f64 = 2.0;
const LINE_ASPECT: f64 = 655.0 / 475.0;
const PROFILE_ASPECT: f64 = 0.8;

/// The room for the title, and for the ticks and label below, in pixels.
const TOP: i32 = 55;
const BOTTOM: i32 = 65;

/// In pixels from the top left of the picture.
#[derive(Clone, Copy)]
pub struct Frame {
    /// Left and right.
    pub across: (i32, i32),
    /// Bottom and top.
    pub up: (i32, i32),
    /// The width and height of the whole picture.
    pub size: (u32, u32),
}

impl Frame {
    /// Frames of all shapes have about the same area.
    pub fn of(picture: &Picture) -> Self {
        let aspect = picture.style.aspect.unwrap_or_else(|| natural_aspect(picture));
        let (area, left, right) = if picture.axes.len() == 2 {
            (480.0 * 480.0, 125, 195)
        } else {
            (655.0 * 475.0, 110, 35)
        };
        let [width, height] =
            [area * aspect, area / aspect].map(|it: f64| it.sqrt().round() as i32);
        Self {
            across: (left, left + width),
            up: (TOP + height, TOP),
            size: ((left + width + right) as u32, (TOP + height + BOTTOM) as u32),
        }
    }

    pub fn lengths(self) -> [f64; 2] {
        [self.across.1 - self.across.0, self.up.0 - self.up.1].map(f64::from)
    }
}

fn natural_aspect(picture: &Picture) -> f64 {
    match &picture.axes[..] {
        [across, up] if across.angle.is_some() != up.angle.is_some() => MIXED_ASPECT,
        [_, _] => {
            let [width, height] = Mesh::of(picture).extents().map(|(low, high)| high - low);
            (width / height).clamp(TRUE_ASPECTS.0, TRUE_ASPECTS.1)
        }
        _ if picture.is_profile() => PROFILE_ASPECT,
        _ => LINE_ASPECT,
    }
}
