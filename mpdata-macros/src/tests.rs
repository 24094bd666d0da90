//! The macro on arbitrary input. Its messages are tested in `tests/ui` of the `mpdata` package.

use proc_macro2::TokenStream;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use quote::quote;

const WORDS: &str = r#"h v k b c x y z t pi i j e_x e_z grad div laplace curl d_x d_ dot cross powi
    powf sqrt max exp mine Self if else fn _ 0 1 2 0.5 1e999 2h + - * / < == && ! , . :: ^ = #
    scheme euler_a dims opts iga vip real f32 prs_scheme fft vip_scheme predictor
    'c' "h" a w dt dx mean norm strain
    trace transpose outer tan atan2 xy x_min y_max value flux inflow backward velocity stream_function
    coordinates terrain sphere stretched "#;
const SYMBOLS: &[&str] = &[
    "∇", "∇·", "∇×", "∇²", "∂", "∂x", "·", "×", "−", "²", "½", "ᵀ", "‖", "⊗", "Δt", "(", ")", "[",
    "]", "{", "}", " ",
];

fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(1984),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn word() -> impl Strategy<Value = &'static str> {
    select(WORDS.split_whitespace().collect::<Vec<_>>())
}

/// Words and balanced brackets in any order.
fn soup() -> impl Strategy<Value = String> {
    word().prop_map(String::from).prop_recursive(4, 24, 5, |inner| {
        (
            prop::collection::vec(inner, 0..5),
            select(&[("", ""), ("(", ")"), ("[", "]"), ("{", "}")][..]),
        )
            .prop_map(|(items, (open, close))| format!("{open}{}{close}", items.join(" ")))
    })
}

/// Scalar terms that are well typed, so that they reach the plan and the emitter.
fn scalar() -> impl Strategy<Value = String> {
    let shapes: &[&str] = &[
        "(A + B)",
        "(A * B)",
        "(A / B)",
        "(-A)",
        "d_x(A)",
        "laplace(A)",
        "div(A * grad(B))",
        "curl(A * v)",
        "mine(A)",
        "(A)[i + 1/2, j - 1]",
        "powf(A, B)",
        "powi(A, -3)",
        "tanh(A)",
        "min(A, B)",
        "(if A < B { A } else { 0 })",
        "div(if A < B { grad(A) } else { v })",
        "mean(A, [x])",
        "mean(A * B, [y, x])",
        "atan2(A, B)",
        "norm(A * v)",
        "strain(A * v).xy",
        "trace(dot(transpose(grad(w)), outer(v, A * w)))",
        "div(A * strain(w)).y",
        "div(A * d_y(B) * e_y)",
    ];
    select(&["h", "v.x", "k", "b", "x", "t", "0", "1", "a", "w.y", "dt", "dy"][..])
        .prop_map(String::from)
        .prop_recursive(4, 16, 2, move |inner| {
            (select(shapes), inner.clone(), inner)
                .prop_map(|(shape, a, b)| shape.replace('A', &a).replace('B', &b))
        })
}

/// Expands a model and returns whether it was accepted. The output is valid Rust either way.
fn accepts(arguments: &TokenStream, term: &TokenStream) -> bool {
    accepts_attribute(arguments, &quote!(rhs(#term)), &quote!(h * h))
}

/// Likewise, with any `attribute` on a scalar, and the `definition` of the name `d`.
fn accepts_attribute(
    arguments: &TokenStream,
    attribute: &TokenStream,
    definition: &TokenStream,
) -> bool {
    let item = quote!(
        struct M {
            #[#attribute]
            h: Scalar,
            #[define(#definition)]
            d: Derived,
            #[define(exp(h) * d_x(b))]
            a: Derived,
            #[define(k * v)]
            w: Derived,
            v: Vector,
            b: Aux,
            c: [Scalar; 2],
            k: f64,
        }
    );
    expands(arguments, item)
}

/// Likewise, for any struct.
fn expands(arguments: &TokenStream, item: TokenStream) -> bool {
    let output = crate::expand(arguments.clone(), item);
    syn::parse2::<syn::File>(output.clone()).expect("the output parses");
    !output.to_string().contains("compile_error")
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn random_tokens_expand_to_valid_rust(arguments in soup(), term in soup()) {
        let (arguments, term): (TokenStream, TokenStream) = (arguments.parse().unwrap(), term.parse().unwrap());
        accepts(&quote!(dims(x, y)), &term);
        accepts(&quote!(dims(x), #arguments), &quote!(k));
        accepts(&quote!(dims(x, y), vip = #arguments), &quote!(k));
        accepts(&quote!(dims(x, y), velocity = #arguments), &quote!(k));
        for attribute in [quote!(edge(#term)), quote!(edge(y, flux = #term)), quote!(drift(#term)), quote!(adjust(#term))] {
            accepts_attribute(&quote!(dims(x, y)), &attribute, &arguments);
        }
    }

    #[test]
    fn random_strings_expand_to_valid_rust(
        pieces in prop::collection::vec(prop_oneof![
            4 => word().prop_map(|word| format!("{word} ")),
            4 => select(SYMBOLS).prop_map(String::from),
            1 => any::<char>().prop_map(String::from),
        ], 0..10),
    ) {
        let text = pieces.concat();
        accepts(&quote!(dims(x, y, z)), &quote!(#text));
        accepts_attribute(&quote!(dims(x, y), stream_function = #text), &quote!(edge(x, value = #text)), &quote!(#text));
    }

    #[test]
    fn every_well_typed_explicit_term_is_accepted(term in scalar()) {
        let term: TokenStream = term.parse().unwrap();
        prop_assert!(accepts(&quote!(dims(x, y), opts(nug), rhs_scheme = euler_b), &term));
        accepts(&quote!(dims(x, y)), &term);
        accepts(&quote!(dims(x, y), rhs_scheme = backward), &term);
    }

    #[test]
    fn a_term_in_the_velocity_is_solved_with_a_pressure_or_refused(term in scalar()) {
        let term: TokenStream = term.parse().unwrap();
        let model = |arguments: TokenStream| {
            let fields = quote!(#[rhs(-v.y)] h: Scalar, #[rhs(#term * e_x + h * e_y)] v: Vector);
            let item = quote!(struct M { #fields, #[define(exp(h))] a: Derived, #[define(k * v)] w: Derived, b: Aux, k: f64 });
            expands(&quote!(dims(x, y), #arguments), item)
        };
        let is_pointwise = ["d_", "laplace", "div", "curl", "mine", "[", "strain", "grad"]
            .iter()
            .all(|word| !term.to_string().contains(word));
        prop_assert!(model(quote!(vip = v, prs_scheme = cr)) || !is_pointwise);
        prop_assert!(model(quote!(vip = v / b, vip_scheme = predictor)) || !is_pointwise);
    }

    #[test]
    fn every_well_typed_expression_serves_in_each_attribute(value in scalar()) {
        let value: TokenStream = value.parse().unwrap();
        for (flow, attribute) in [
            (quote!(velocity = d * e_x), quote!(adjust(d))),
            (quote!(stream_function = d), quote!(drift(grad(d)))),
            (quote!(vip = v), quote!(edge(y, flux = d, scheme = euler_a))),
        ] {
            prop_assert!(accepts_attribute(&quote!(dims(x, y), #flow), &attribute, &value));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, ..seeded() })]

    #[test]
    fn coordinates_refuse_nothing_but_tensors_on_the_sphere(value in scalar()) {
        let has_tensor = ["strain", "trace"].iter().any(|word| value.contains(word));
        let value: TokenStream = value.parse().unwrap();
        for (coordinates, is_accepted) in [(quote!(terrain), true), (quote!(sphere), !has_tensor)] {
            let arguments = quote!(dims(x, y), coordinates = #coordinates, rhs_scheme = euler_b, velocity = d * e_x);
            prop_assert_eq!(accepts_attribute(&arguments, &quote!(rhs(#value)), &value), is_accepted);
        }
    }
}
