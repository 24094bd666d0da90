//! The gnuplot commands that draw one picture.

use crate::output::picture::Picture;
use crate::output::picture::arrows::{Arrow, Arrows};
use crate::output::picture::colours::colour;
use crate::output::picture::frame::Frame;
use crate::output::picture::mesh::Mesh;
use crate::output::picture::ticks::{Ticks, extent};
use crate::output::ruler::Ruler;

/// Of a picture without an `aspect`, which gnuplot fills whatever the shape of the grid.
pub(super) const SIZE: (u32, u32) = (800, 600);
/// About the frame that it then draws around a map.
const FRAME: Frame = Frame { across: (80, 680), up: (540, 50), size: SIZE };

/// gnuplot's own tick labels have no more digits than this. From a million on they have an exponent,
/// and run into each other with more than two.
const MAX_DIGITS: f64 = 5.0;
/// The colours that it is given of the diverging scale.
const STOPS: u32 = 20;

/// The commands that come before every picture's own.
pub(super) fn preamble(svg: bool, (width, height): (u32, u32)) -> String {
    let terminal = if svg { "svg background 'white'" } else { "pngcairo" };
    format!(
        "set encoding utf8\nset terminal {terminal} size {width},{height} noenhanced\nunset key\nset format '%h'\n"
    )
}

/// The user's `commands` come after all settings, and so can change any of them.
pub(super) fn of(picture: &Picture, svg: bool, commands: &str) -> String {
    let Picture { title, axes, style, .. } = picture;
    let frame = style.aspect.map_or(FRAME, |_| Frame::of(picture));
    let mut script = preamble(svg, frame.size) + &format!("set title {}\n", quoted(title));
    script.extend(style.aspect.map(|aspect| format!("set size ratio {:e}\n", aspect.recip())));
    let (settings, plot) = match axes.len() {
        1 if picture.is_profile() => {
            (line(picture, ["y", "x"]), "plot '-' using 2:1 with lines linewidth 2")
        }
        1 => (line(picture, ["x", "y"]), "plot '-' with lines linewidth 2"),
        _ if is_surface(picture) => {
            (map(picture, frame) + "set view map\nset ylabel offset -2\n", "splot '-' with pm3d")
        }
        _ => (map(picture, frame), "plot '-' with image"),
    };
    format!("{script}{settings}{commands}\n{plot}\n{}e\n", data(picture))
}

/// An image needs even cells. Any others are a surface that is seen from above.
fn is_surface(Picture { axes, heights, .. }: &Picture) -> bool {
    axes.len() == 2 && (heights.is_some() || !axes.iter().all(Ruler::is_even))
}

/// A gnuplot string in which nothing can act: all of ASCII but letters is written in octal.
fn quoted(text: &str) -> String {
    let escape = |c: char| {
        if c.is_ascii() && !c.is_ascii_alphabetic() {
            format!("\\{:03o}", c as u8)
        } else {
            c.to_string()
        }
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// Labels the axis that gnuplot calls `name`, which has about this `range`. It keeps the range if
/// that `is_fixed`, or so narrow that gnuplot's own ticks would be unreadable.
fn axis(name: &str, label: &str, range: (f64, f64), is_fixed: bool) -> String {
    let ticks = Ticks::new(range, 6);
    let mut commands = format!("set {name}label {}\n", quoted(&ticks.caption(label)));
    let is_narrow = ticks.digits > if range.1.max(-range.0) < 1e6 { MAX_DIGITS } else { 2.0 };
    if is_fixed || is_narrow {
        commands += &format!("set {name}range [{:e}:{:e}]\n", range.0, range.1);
    }
    if is_narrow {
        let marks = ticks.marks.iter().map(|(value, text)| format!("{} {value:e}", quoted(text)));
        commands += &format!("set {name}tics ({})\n", Vec::from_iter(marks).join(", "));
    }
    commands
}

/// Whether the user has given a range, or the values differ only by rounding and so get a wider one.
fn has_own_range(picture: &Picture) -> bool {
    let (low, _) = extent(picture.values.iter());
    picture.style.range.is_some() || !picture.values.iter().any(|&value| value == low)
}

/// A rectangle behind the data, for the ground or a solid.
fn grey(from: &str, to: &str) -> String {
    format!("set object rectangle from {from} to {to} behind fillcolor 'grey50'\n")
}

/// A line has its coordinate `along` one of gnuplot's axes, and its values `across` that.
fn line(picture: &Picture, [along, across]: [&str; 2]) -> String {
    let ruler = &picture.axes[0];
    let solids = picture.solid_stretches().into_iter().map(|[from, to]| match along {
        "x" => grey(&format!("first {from:e},graph 0"), &format!("first {to:e},graph 1")),
        _ => grey(&format!("graph 0,first {from:e}"), &format!("graph 1,first {to:e}")),
    });
    format!("set autoscale {along}fix\n")
        + &String::from_iter(solids)
        + &axis(along, &ruler.label(), extent(ruler.points.iter()), false)
        + &axis(across, &picture.label, picture.line_range(&[]), has_own_range(picture))
}

fn map(picture: &Picture, frame: Frame) -> String {
    let (colours, mut extents, labels) =
        (picture.colours(), Mesh::of(picture).extents(), picture.axis_labels());
    if is_surface(picture) {
        // A surface ends at its outer points, and an image half a cell beyond them.
        extents[0] = extent(picture.axes[0].points.iter());
    }
    let is_fixed = has_own_range(picture) || colours.is_diverging;
    let mut commands = "set autoscale xfix\nset autoscale yfix\n".to_owned()
        + &axis("x", &labels[0], extents[0], false)
        + &axis("y", &labels[1], extents[1], false)
        + &axis("cb", &picture.label, colours.range, is_fixed);
    if Ticks::new(colours.range, 6).width() > 6 {
        commands += "set rmargin at screen 0.75\n";
    }
    if picture.heights.is_some() || picture.has_solids {
        commands += &grey("graph 0,0", "graph 1,1");
    }
    if colours.is_diverging {
        let stop = |n: u32| {
            let (low, high) = colours.range;
            let value = low + (high - low) * f64::from(n) / f64::from(STOPS);
            let [red, green, blue] = colour(true, colours.fraction(value));
            format!("{n} '#{red:02x}{green:02x}{blue:02x}'")
        };
        commands += &format!(
            "set palette defined ({})\n",
            Vec::from_iter((0..=STOPS).map(stop)).join(", ")
        );
    }
    if let Some(Arrows { all, key: (length, label) }) = Arrows::of(picture, frame) {
        for Arrow { ends: [[x0, y0], [x1, y1]], is_on_dark } in all {
            let colour = if is_on_dark { "white" } else { "black" };
            commands += &format!(
                "set arrow from {x0:e},{y0:e} to {x1:e},{y1:e} front linecolor '{colour}'\n"
            );
        }
        let (length, row) = (length / f64::from(frame.size.0), 15.0 / f64::from(frame.size.1));
        commands += &format!("set arrow from screen 0.9,{row} rto screen {length:e},0\n");
        commands += &format!("set label {} at screen 0.89,{row} right\n", quoted(&label));
    }
    commands
}

fn data(picture @ Picture { axes, heights, values, .. }: &Picture) -> String {
    let (mut data, is_surface) = (String::new(), is_surface(picture));
    for (index, value) in values.indexed_iter() {
        let coordinate = |d: usize| match heights {
            Some(heights) if d == 1 => heights[&index],
            _ => axes[d].points[index[d]],
        };
        data.extend((0..axes.len()).map(|d| format!("{:e} ", coordinate(d))));
        data += &format!("{:e}\n", if value.is_finite() { *value } else { f64::NAN });
        if is_surface && index[1] + 1 == axes[1].points.len() {
            data += "\n";
        }
    }
    data
}
