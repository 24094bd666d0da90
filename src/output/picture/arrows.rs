//! Arrows on a map. Each points along the flow as the map shows it, however that is stretched, and
//! its length is in proportion to the speed.

use ndarray::ArrayD;

use super::Picture;
use super::frame::Frame;
use super::mesh::{Mesh, Place};
use super::ticks::round_up;
use crate::text::readable;

/// About how many pixels apart they are.
const SPACING: f64 = 32.0;
/// A shorter one would be a dot.
const MIN_PIXELS: f64 = 2.0;
const MAX_PIXELS: f64 = 48.0;

/// A vector along the axes of a map.
#[derive(Clone)]
pub struct MapVector {
    pub components: [ArrayD<f64>; 2],
    pub unit: String,
    /// On the sphere.
    pub radius: Option<f64>,
    /// The latitude of a section along longitude, in degrees.
    pub latitude: Option<f64>,
}

pub struct Arrow {
    /// The tail and the head, in the coordinates of the map.
    pub ends: [[f64; 2]; 2],
    pub is_on_dark: bool,
}

pub struct Arrows {
    pub all: Vec<Arrow>,
    /// The length in pixels of an arrow for a round speed, and that speed as a text.
    pub key: (f64, String),
}

impl MapVector {
    /// How fast the coordinates of the map change in the cell `at`, at the height `up`.
    fn rates(&self, picture: &Picture, at: [usize; 2], up: f64) -> [f64; 2] {
        [0, 1].map(|d| {
            let degrees_per_distance =
                self.radius.map_or(1.0, |radius| radius.recip().to_degrees());
            self.components[d][at]
                * match picture.axes[d].angle {
                    Some(("longitude", _)) => {
                        degrees_per_distance / self.latitude.unwrap_or(up).to_radians().cos()
                    }
                    Some(_) => degrees_per_distance,
                    None => 1.0,
                }
        })
    }
}

impl Arrows {
    /// Nothing if the picture has no flow, or that is at rest.
    pub fn of(picture: &Picture, frame: Frame) -> Option<Self> {
        let (flow, mesh, pixels) = (picture.flow.as_ref()?, Mesh::of(picture), frame.lengths());
        let extents = mesh.extents();
        let per_pixel = [0, 1].map(|d| (extents[d].1 - extents[d].0) / pixels[d]);
        let counts =
            [0, 1].map(|d| picture.axes[d].points.len().min((pixels[d] / SPACING).ceil() as usize));
        let gaps = [0, 1].map(|d| pixels[d] / counts[d] as f64);
        let speed = |at: [usize; 2]| flow.components[0][at].hypot(flow.components[1][at]);
        let sample = |(i, j): (usize, usize)| {
            let [x, y] = [(0, i), (1, j)]
                .map(|(d, n)| extents[d].0 + (n as f64 + 0.5) * gaps[d] * per_pixel[d]);
            let Place::Cell(at) = mesh.column(x).place(y) else { return None };
            speed(at).is_finite().then_some(([x, y], at))
        };
        let samples = Vec::from_iter(ndarray::indices(counts).into_iter().filter_map(sample));
        let fastest = samples.iter().map(|&(_, at)| speed(at)).fold(0.0, f64::max);
        let (per_speed, colours) =
            (0.95 * gaps[0].min(gaps[1]).min(MAX_PIXELS) / fastest, picture.colours());
        let arrow = |&(centre, at): &([f64; 2], [usize; 2])| {
            let (length, rates) = (per_speed * speed(at), flow.rates(picture, at, centre[1]));
            let half = 0.5 * length / (rates[0] / per_pixel[0]).hypot(rates[1] / per_pixel[1]);
            let ends = [-half, half].map(|time| [0, 1].map(|d| centre[d] + time * rates[d]));
            let is_on_dark = colours.is_dark(picture.values[at]);
            (length >= MIN_PIXELS && half.is_finite()).then_some(Arrow { ends, is_on_dark })
        };
        let round = round_up(fastest / 2.0);
        let label = format!("{} {}", readable(round, 3), flow.unit).trim_end().to_owned();
        let all = samples.iter().filter_map(arrow).collect();
        per_speed.is_finite().then_some(Self { all, key: (per_speed * round, label) })
    }
}
