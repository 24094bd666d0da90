//! The model's arguments.

use std::collections::HashSet;

use mpdata_ir::{Coordinates, Named, Options, PressureScheme, RealType, Scheme};

use super::phrase::Phrase;
use crate::mistakes::{Mark, Mistakes, Place, Result};
use crate::model::{Arguments, FlowArgument, Ground};
use crate::source::Item;
use crate::syntax::Vocabulary;

/// The name of each argument, and what may follow it.
const ARGUMENTS: [(&str, &str); 12] = [
    ("dims", "(x, y)"),
    ("opts", "(iga, fct)"),
    ("real", " = f32"),
    ("rhs_scheme", " = euler_b"),
    ("vip", " = v"),
    ("vip_scheme", " = predictor"),
    ("prs_scheme", " = fft"),
    ("velocity", " = [-y, x]"),
    ("stream_function", " = x * y"),
    ("coordinates", " = terrain"),
    ("solid", " = x < 0"),
    ("bed", " = b"),
];

/// The expressions that are read once the names of the axes are known.
#[derive(Default)]
pub struct Unread<'a> {
    pub flow: Option<Phrase<'a>>,
    pub solid: Option<Phrase<'a>>,
    pub bed: Option<Phrase<'a>>,
}

pub fn parse<'a>(items: &'a [Item], mistakes: &mut Mistakes) -> (Arguments, Unread<'a>) {
    let mut arguments = Arguments {
        axes: Vec::new(),
        coordinates: (Coordinates::Box, Mark::MODEL.into()),
        options: Options { iga: true, fct: true, ..Options::default() },
        real: RealType::F64,
        scheme: Scheme::Trapez,
        vip: None,
        predictor: None,
        flow: None,
        pressure: None,
        solid: None,
        bed: None,
    };
    let (mut seen, mut all_read, mut unread) = (HashSet::new(), true, Unread::default());
    for argument in items.iter().map(Phrase::of) {
        let names = ARGUMENTS.map(|(name, _)| name);
        let read = argument.key().word("argument", &names).and_then(|name| {
            if !seen.insert(name) {
                return Err(argument.place().error(format!("`{name}` is given twice; keep one")));
            }
            parse_one(&mut arguments, name, &argument, &mut unread, mistakes)
        });
        all_read &= mistakes.check(read).is_some();
    }
    if arguments.axes.is_empty() {
        if all_read {
            let message = "the model needs one to three axes; name them, as in `dims(x, y)`";
            mistakes.add(Mark::MODEL, message);
        }
        arguments.axes.push("x".to_owned());
    } else {
        check_coordinates(&arguments, mistakes);
    }
    if arguments.axes.len() == 1 && arguments.is_sphere() {
        arguments.coordinates.0 = Coordinates::Box;
    }
    if arguments.is_sphere() {
        arguments.pressure = None;
    }
    check_solid(&arguments, mistakes);
    if let Some(Ground { place, .. }) = &arguments.bed {
        let extrapolates = seen.contains("vip_scheme") && arguments.predictor.is_none();
        if let Some(misfit) = misfit_of_bed(&arguments, extrapolates).filter(|_| all_read) {
            mistakes.add(place.clone(), misfit);
        }
        arguments.predictor = Some(place.clone());
    }
    (arguments, unread)
}

fn check_solid(arguments: &Arguments, mistakes: &mut Mistakes) {
    let Some(Ground { place, .. }) = &arguments.solid else { return };
    if arguments.coordinates.0 == Coordinates::Terrain {
        mistakes.add(
            place.clone(),
            "`solid` does not work over terrain; make the hills solid too, with `coordinates = stretched` or in a box",
        );
    }
    if arguments.options.div_3rd {
        mistakes.add(
            place.clone(),
            "`solid` does not work with `div_3rd`, whose flux would cross a closed face; remove `div_3rd`",
        );
    }
}

/// What keeps a `bed` from working with the other `arguments`, given whether `vip_scheme` `extrapolates`.
fn misfit_of_bed(arguments: &Arguments, extrapolates: bool) -> Option<&'static str> {
    Some(if arguments.axes.len() > 2 {
        "`bed` is for shallow water, which has one or two axes; remove the vertical axis, or make the ground `solid`"
    } else if arguments.pressure.is_some() {
        "`bed` does not work with a pressure, since the slope of the surface drives shallow water; remove `prs_scheme`"
    } else if arguments.coordinates.0 == Coordinates::Terrain {
        "`bed` does not work over terrain, since it is the ground itself; remove `coordinates`"
    } else if arguments.options.div_3rd {
        "`bed` does not work with `div_3rd`, since its scheme is of second order; remove `div_3rd`"
    } else if !arguments.options.fct {
        "`bed` needs the limiter, which keeps a cell that drains from running away; add `fct` to `opts(..)`"
    } else if extrapolates {
        "`bed` brings its own predictor; remove `vip_scheme`"
    } else {
        return None;
    })
}

fn check_coordinates(arguments: &Arguments, mistakes: &mut Mistakes) {
    let (place, message) = match (&arguments.coordinates, arguments.axes.len(), &arguments.pressure)
    {
        ((Coordinates::Terrain, place), 1, _) => (
            place,
            "terrain needs two or three axes; for one column, write `coordinates = stretched`",
        ),
        ((Coordinates::Sphere, place), 1, _) => (
            place,
            "the sphere needs a longitude and a latitude; name both, as in `dims(lon, lat)`",
        ),
        ((Coordinates::Sphere, _), _, Some((_, place))) => (
            place,
            "there is no pressure solver on the sphere; remove `prs_scheme` and write the force as a term, \
             as shallow water does, or remove `coordinates` for a flat region",
        ),
        _ => return,
    };
    mistakes.add(place.clone(), message);
}

/// Parses an `argument` that has this `name`.
fn parse_one<'a>(
    arguments: &mut Arguments,
    name: &str,
    argument: &Phrase<'a>,
    unread: &mut Unread<'a>,
    mistakes: &mut Mistakes,
) -> Result<()> {
    let place = argument.place();
    let usage = || {
        let examples = ARGUMENTS.iter().filter(|(other, _)| *other == name);
        let example = String::from_iter(examples.map(|(_, example)| *example));
        argument.place().error(format!("write `{name}` as in `{name}{example}`"))
    };
    let list = || argument.list().ok_or_else(usage);
    let value = || argument.value().filter(|value| !value.is_missing()).ok_or_else(usage);
    match name {
        "dims" => arguments.axes = axes(&list()?, mistakes),
        "opts" => arguments.options = options(&list()?, mistakes),
        "real" => arguments.real = value()?.choice("real type", RealType::ALL)?,
        "rhs_scheme" => arguments.scheme = value()?.choice("scheme", Scheme::ALL)?,
        "coordinates" => {
            let all_but_box = &Coordinates::ALL[1..];
            arguments.coordinates = (value()?.choice("kind of coordinates", all_but_box)?, place);
        }
        "vip" => arguments.vip = Some(mistakes.check(value()?.expr(&Vocabulary::default()))),
        "vip_scheme" => {
            let scheme = value()?.word("velocity scheme", &["extrapolate", "predictor"])?;
            arguments.predictor = (scheme == "predictor").then_some(place);
        }
        "prs_scheme" => {
            arguments.pressure =
                Some((value()?.choice("pressure scheme", PressureScheme::ALL)?, place));
        }
        "solid" => {
            unread.solid = Some(value()?);
            arguments.solid = Some(Ground { place, expr: None });
        }
        "bed" => {
            unread.bed = Some(value()?);
            arguments.bed = Some(Ground { place, expr: None });
        }
        _ if value().is_ok() && unread.flow.is_some() => {
            return Err(
                place.error("`velocity` and `stream_function` both give the flow; keep one")
            );
        }
        _ => {
            unread.flow = Some(value()?);
            let is_stream_function = name == "stream_function";
            arguments.flow = Some(FlowArgument { is_stream_function, place, expr: None });
        }
    }
    Ok(())
}

fn axes(items: &[Phrase], mistakes: &mut Mistakes) -> Vec<String> {
    let mut axes = Vec::new();
    for (nth, item) in items.iter().enumerate() {
        let (mut name, mut refuse) =
            (format!("axis{nth}"), |it: &str| mistakes.add(item.place(), it));
        match (item.as_name(), item.spelling()) {
            (Some(given), spelling) if axes.contains(&given) => {
                refuse(&format!(
                    "the axis `{spelling}` is named twice; give each axis its own name"
                ));
            }
            (Some(given), _) => name = given,
            (None, _) => refuse("`dims` takes the names of the axes, as in `dims(x, y)`"),
        }
        if nth == 3 {
            refuse(&format!("a model has at most three axes; remove `{name}`"));
        }
        axes.push(name);
    }
    axes
}

fn options(items: &[Phrase], mistakes: &mut Mistakes) -> Options {
    let (mut options, mut written) = (Options::default(), Vec::new());
    let (names, mut third_order, mut all_read) =
        (options.switches().map(|(name, _)| name), None, true);
    for item in items {
        let Some(option) = mistakes.check(item.word("option", &names)) else {
            all_read = false;
            continue;
        };
        let is_gauge = |option: &&str| ["iga", "abs"].contains(option);
        if written.contains(&option) {
            mistakes.add(item.place(), format!("the option `{option}` is given twice; keep one"));
        } else if is_gauge(&option) && written.iter().any(is_gauge) {
            mistakes.add(item.place(), "`iga` and `abs` exclude each other: both deal with fields of either sign, so keep one");
        } else {
            written.push(option);
            third_order = third_order.or((option == "div_3rd").then(|| item.place()));
        }
    }
    for (name, is_on) in options.switches() {
        *is_on = written.contains(&name);
    }
    // A misspelt option may be the one that `div_3rd` needs.
    if let Some(place) = third_order.filter(|_| all_read) {
        check_third_order(options, &written, place, mistakes);
    }
    options
}

fn check_third_order(options: Options, written: &[&str], place: Place, mistakes: &mut Mistakes) {
    let cause = match [options.iga, options.abs, options.tot] {
        [true, _, false] => return,
        [true, _, true] => "`div_3rd` excludes `tot`, since it has third-order terms of its own",
        [false, false, false] => "`div_3rd` needs `iga`",
        [false, false, true] => "`div_3rd` needs `iga`, and excludes `tot`",
        [false, true, false] => "`div_3rd` needs `iga` in place of `abs`",
        [false, true, true] => "`div_3rd` needs `iga` in place of `abs`, and excludes `tot`",
    };
    let others = written.iter().filter(|option| !["iga", "abs", "tot"].contains(option));
    let mended: Vec<&str> = ["iga"].iter().chain(others).copied().collect();
    mistakes.add(place, format!("{cause}; write `opts({})`", mended.join(", ")));
}
