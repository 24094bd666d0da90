//! The equations as a notebook shows them.

use mpdata_lang::{Declaration, Item, Kind, Source, latex};

fn shown(definition: &str) -> String {
    let declarations = [
        Declaration::new("v", Kind::Vector),
        Declaration::new("nu", Kind::Parameter),
        Declaration::new("tht_ref", Kind::Parameter),
        Declaration::new("d", Kind::Derived).with("define", [Item::text(definition)]),
    ];
    let all = latex(&Source::new("Model", [Item::setting("dims", "x y")], declarations));
    all.split_once("d &= ").unwrap().1.strip_suffix(r" \end{aligned}").unwrap().to_owned()
}

#[test]
fn brackets_stand_where_the_order_of_operations_needs_them() {
    for (definition, expected) in [
        ("x - (y - 1) - 2", r"x - \left(y - 1\right) - 2"),
        ("-(x + y) nu", r"-\left(x + y\right) \, \nu"),
        ("(-x)**2 * 3", r"{\left(-x\right)}^{2} \cdot 3"),
        ("x * -y", r"x \, \left(-y\right)"),
        ("(x + 1) / tht_ref", r"\frac{x + 1}{{\mathrm{tht}}_{\mathrm{ref}}}"),
        ("∇·(nu ∇v)", r"\nabla \cdot \left(\nu \, \nabla \boldsymbol{v}\right)"),
        ("2.5e-7 ‖v‖", r"2.5 \cdot 10^{-7} \, \left\|\boldsymbol{v}\right\|"),
        (
            "x if y < 1 else 0",
            r"\begin{cases} x & \text{if } y \lt 1 \\ 0 & \text{otherwise} \end{cases}",
        ),
    ] {
        assert_eq!(shown(definition), expected);
    }
}
