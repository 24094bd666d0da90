//! The arguments of `#[mpdata_model(..)]`.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::ext::IdentExt;

use super::{choice, split_at_commas};
use crate::mistakes::Mistakes;
use crate::model::{Arguments, Coordinates, Flow, OPTIONS, Scheme};
use crate::syntax::{self, Vocabulary};

const NAMES: [&str; 10] = [
    "dims",
    "opts",
    "real",
    "rhs_scheme",
    "vip",
    "vip_scheme",
    "prs_scheme",
    "velocity",
    "stream_function",
    "coordinates",
];
const EXAMPLES: [&str; 10] = [
    "dims(x, y)",
    "opts(iga, fct)",
    "real = f32",
    "rhs_scheme = euler_b",
    "vip = v",
    "vip_scheme = predictor",
    "prs_scheme = fft",
    "velocity = [-y, x]",
    "stream_function = x * y",
    "coordinates = terrain",
];

pub fn parse(tokens: TokenStream, mistakes: &mut Mistakes) -> Arguments {
    let mut arguments = Arguments {
        axes: Vec::new(),
        coordinates: (Coordinates::Box, Span::call_site()),
        options: vec!["iga", "fct"],
        real: "f64",
        scheme: Scheme::Trapez,
        vip: None,
        predictor: None,
        flow: None,
        pressure: None,
    };
    let (mut seen, mut all_read) = (Vec::new(), true);
    for argument in split_at_commas(tokens) {
        let span = argument[0].span();
        let read = choice("argument", &argument[..1], &NAMES, span).and_then(|which| {
            if seen.contains(&which) {
                return Err(syn::Error::new(
                    span,
                    format!("`{}` is given twice; keep one", NAMES[which]),
                ));
            }
            seen.push(which);
            parse_one(&mut arguments, which, span, &argument[1..], mistakes)
        });
        all_read &= mistakes.check(read).is_some();
    }
    if arguments.axes.is_empty() {
        if all_read {
            mistakes.add(
                Span::call_site(),
                "the model needs one to three axes; name them, as in `dims(x, y)`",
            );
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
    arguments
}

fn check_coordinates(arguments: &Arguments, mistakes: &mut Mistakes) {
    match (arguments.coordinates, arguments.axes.len(), arguments.pressure) {
        ((Coordinates::Terrain, span), 1, _) => mistakes.add(
            span,
            "terrain needs two or three axes; for one column, write `coordinates = stretched`",
        ),
        ((Coordinates::Sphere, span), 1, _) => mistakes.add(
            span,
            "the sphere needs a longitude and a latitude; name both, as in `dims(lon, lat)`",
        ),
        ((Coordinates::Sphere, _), _, Some((_, span))) => mistakes.add(
            span,
            "there is no pressure solver on the sphere; remove `prs_scheme` and write the force as a term, as shallow water does, or remove `coordinates` for a flat region",
        ),
        _ => {}
    }
}

/// Parses what follows the name of the argument `NAMES[which]`.
fn parse_one(
    arguments: &mut Arguments,
    which: usize,
    span: Span,
    rest: &[TokenTree],
    mistakes: &mut Mistakes,
) -> syn::Result<()> {
    match (NAMES[which], rest) {
        (name @ ("dims" | "opts"), [TokenTree::Group(list)])
            if list.delimiter() == Delimiter::Parenthesis =>
        {
            let items = split_at_commas(list.stream());
            if name == "dims" {
                arguments.axes = axes(&items, mistakes);
            } else {
                arguments.options = options(&items, mistakes);
            }
        }
        (name, [TokenTree::Punct(equals), value @ ..])
            if equals.as_char() == '=' && !matches!(name, "dims" | "opts") && !value.is_empty() =>
        {
            match name {
                "real" => {
                    arguments.real =
                        ["f32", "f64"][choice("real type", value, &["f32", "f64"], span)?]
                }
                "rhs_scheme" => {
                    arguments.scheme = Scheme::ALL[choice("scheme", value, &Scheme::NAMES, span)?]
                }
                "coordinates" => {
                    let kind = choice("kind of coordinates", value, &Coordinates::NAMES, span)?;
                    arguments.coordinates = (Coordinates::NAMED[kind], span);
                }
                "vip" => {
                    arguments.vip =
                        Some(mistakes.check(syntax::parse(value, &Vocabulary::default())))
                }
                "vip_scheme" => {
                    let scheme =
                        choice("velocity scheme", value, &["extrapolate", "predictor"], span)?;
                    arguments.predictor = (scheme == 1).then_some(span);
                }
                "velocity" | "stream_function" if arguments.flow.is_some() => {
                    let message = "`velocity` and `stream_function` both give the flow; keep one";
                    return Err(syn::Error::new(span, message));
                }
                "velocity" | "stream_function" => {
                    let (is_stream_function, tokens) = (name == "stream_function", value.to_vec());
                    arguments.flow = Some(Flow { is_stream_function, span, tokens, expr: None });
                }
                _ => {
                    let scheme = choice("pressure scheme", value, &["fft", "cr", "mr"], span)?;
                    arguments.pressure = Some((["Fft", "Cr", "Mr"][scheme], span));
                }
            }
        }
        (name, _) => {
            return Err(syn::Error::new(
                span,
                format!("write `{name}` as in `{}`", EXAMPLES[which]),
            ));
        }
    }
    Ok(())
}

fn axes(items: &[Vec<TokenTree>], mistakes: &mut Mistakes) -> Vec<String> {
    let mut axes = Vec::new();
    for (nth, item) in items.iter().enumerate() {
        let span = item[0].span();
        let mut name = format!("axis{nth}");
        match item.as_slice() {
            [TokenTree::Ident(ident)] if axes.contains(&ident.unraw().to_string()) => {
                mistakes.add(
                    span,
                    format!("the axis `{ident}` is named twice; give each axis its own name"),
                );
            }
            [TokenTree::Ident(ident)] => name = ident.unraw().to_string(),
            _ => mistakes.add(span, "`dims` takes the names of the axes, as in `dims(x, y)`"),
        }
        if nth == 3 {
            mistakes.add(span, format!("a model has at most three axes; remove `{name}`"));
        }
        axes.push(name);
    }
    axes
}

fn options(items: &[Vec<TokenTree>], mistakes: &mut Mistakes) -> Vec<&'static str> {
    let (mut options, mut third_order, mut all_read) = (Vec::new(), None, true);
    for item in items {
        let span = item[0].span();
        let Some(option) =
            mistakes.check(choice("option", item, &OPTIONS, span)).map(|n| OPTIONS[n])
        else {
            all_read = false;
            continue;
        };
        let is_gauge = |option: &&str| ["iga", "abs"].contains(option);
        if options.contains(&option) {
            mistakes.add(span, format!("the option `{option}` is given twice; keep one"));
        } else if is_gauge(&option) && options.iter().any(is_gauge) {
            mistakes.add(span, "`iga` and `abs` exclude each other: both deal with fields of either sign, so keep one");
        } else {
            options.push(option);
            third_order = third_order.or((option == "div_3rd").then_some(span));
        }
    }
    // A misspelt option may be the one that `div_3rd` needs.
    if let Some(span) = third_order.filter(|_| all_read) {
        check_third_order(&options, span, mistakes);
    }
    options
}

fn check_third_order(options: &[&str], span: Span, mistakes: &mut Mistakes) {
    let cause = match ["iga", "abs", "tot"].map(|option| options.contains(&option)) {
        [true, _, false] => return,
        [true, _, true] => "`div_3rd` excludes `tot`, since it has third-order terms of its own",
        [false, false, false] => "`div_3rd` needs `iga`",
        [false, false, true] => "`div_3rd` needs `iga`, and excludes `tot`",
        [false, true, false] => "`div_3rd` needs `iga` in place of `abs`",
        [false, true, true] => "`div_3rd` needs `iga` in place of `abs`, and excludes `tot`",
    };
    let others = options.iter().filter(|option| !["iga", "abs", "tot"].contains(option));
    let mended: Vec<&str> = ["iga"].iter().chain(others).copied().collect();
    mistakes.add(span, format!("{cause}; write `opts({})`", mended.join(", ")));
}
