"""What a class may declare, and what it is told of its mistakes."""

import numpy as np
import pytest

import mpdata as mp
from common import Line, Pond, bits, pond, refused

AXIS = [mp.Axis.periodic(4)]


def define(body, **keywords):
    return type("Wrong", (mp.Model,), {"h": mp.Scalar(), **body}, **{"dims": "x", **keywords})


def test_a_mistake_has_its_field_and_a_caret_under_its_place():
    with refused(mp.ModelError) as caught:

        class Wrong(mp.Model, dims="x y", vip="q / h"):
            h = mp.Scalar().rhs("0.1 ∇²hh", scheme="euler_b")
            q = mp.Vector().rhs("‖q‖ sqr(h) q", scheme="euler_b")

    assert str(caught.value).splitlines()[:3] == [
        "in `Wrong`, at `h.rhs`: unknown name `hh`; did you mean `h`?",
        "  0.1 ∇²hh",
        "        ^^",
    ]
    with refused(mp.ModelError, "did you mean `sqrt`?\n  ‖h‖ + sqr(h)\n        ^^^"):
        define({"d": mp.Derived("‖h‖ + sqr(h)")})


@pytest.mark.parametrize(
    ("body", "keywords", "phrase"),
    [
        ({}, {"dims": None}, '`dims="x y"`'),
        ({}, {"dim": "x"}, "did you mean `dims`?"),
        ({}, {"dims": "x y z w"}, "at most three axes"),
        ({}, {"dims": 2}, "names of the axes"),
        ({}, {"opts": "iga fcct"}, "did you mean `fct`?"),
        ({}, {"opts": "div_3rd fct"}, '`opts="iga div_3rd fct"`'),
        ({}, {"vip": object()}, "give an expression in a string"),
        ({}, {"real": "float"}, "`f32`, `f64`"),
        ({"h": None}, {}, "`psi = mp.Scalar()`"),
        ({"h": mp.Scalar}, {}, "call it, as in `mp.Scalar(..)`"),
        ({"__annotations__": {"v": mp.Vector}}, {}, "write `v = mp.Vector(..)`"),
        ({"h": (mp.Scalar(),)}, {}, "remove the comma"),
        ({"h": mp.Scalar().rhs("k h"), "k": 2.5}, {}, "write `k: float = 2.5`"),
        ({"h": mp.Scalar().rhs("kappa h")}, {}, "`kappa: float`"),
        ({"h": mp.Scalar().rhs("∇²h")}, {}, '`.rhs(.., scheme="euler_b")`'),
        ({"h": mp.Scalar().rhs("h", scheme="euler")}, {}, "did you mean `euler_a`?"),
        ({"h": mp.Scalar().rhs("")}, {}, "the term ends where a value should follow"),
        ({"h": mp.Scalar().rhs("1 if h > 0")}, {}, "add `else 0`"),
        ({"h": mp.Scalar().edge("x_min")}, {}, '`.edge("x_min", value="0")`'),
        ({"h": mp.Scalar().edge("x_min", vlaue=0)}, {}, "did you mean `value`?"),
        ({"h": mp.Scalar().edge("x", value=0, flux=1)}, {}, "its own `.edge(..)`"),
        ({"d": mp.Derived("floor(h)")}, {}, "`numba.cfunc` or a ctypes function"),
        ({"d": mp.Derived("f(h)"), "f": lambda h: h}, {}, "`numba.cfunc` or a ctypes function"),
        ({"d": mp.Derived("log(h)")}, {}, "write `ln`"),
        ({"d": mp.Derived("d")}, {}, "`d`"),
        ({"a b": mp.Aux()}, {}, "cannot be a name"),
        ({"_solver": mp.Aux()}, {}, "rename yours"),
        ({"__annotations__": {"dt": float}}, {}, "a model has its own `dt=..`"),
        ({"__annotations__": {"comm": float}}, {}, "rename yours"),
        ({"__annotations__": {"g": float}, "g": "9.81"}, {}, "give a number"),
    ],
)
def test_a_mistake_is_told_in_the_words_of_python(body, keywords, phrase):
    with refused(mp.ModelError, phrase) as caught:
        define(body, **keywords)
    assert "#[" not in str(caught.value)


def test_a_field_checks_what_its_methods_are_given():
    with refused(AttributeError, "did you mean `rhs`?"):
        mp.Scalar().rsh("1")
    with refused(TypeError, "an expression in a string"):
        mp.Scalar().rhs(lambda h: h)
    for count in (0, -1, 10**12):
        with refused(ValueError, "`n` is"):
            mp.Tracers(count)


def test_a_subclass_adds_to_its_parent_and_replaces_without_changing_it():
    class Decay(mp.Model, dims="x", rhs_scheme="euler_b"):
        a = mp.Scalar().rhs("-k a")
        b = mp.Scalar().rhs("1")
        k: float = 0.5

    class Fed(Decay, real="f32"):
        a = Decay.a.rhs("feed")
        b = None
        c = mp.Tracers(2)
        k = 0.25
        feed: "float" = 3

    parent, child = Decay(AXIS, dt=1), Fed(AXIS, dt=1)
    for model in (parent, child):
        model.a = 8
        model.advance(1)
    assert (Decay.ADVECTEES, parent.a[0], parent.a.dtype) == (("a", "b"), 4, np.float64)
    assert (Fed.ADVECTEES, child.a[0], child.a.dtype) == (("a", "c_0", "c_1"), 9, np.float32)
    with refused(mp.ModelError, "`a` hides a field"):
        type("Wrong", (Decay,), {"a": 1.0})


def test_a_plain_class_mixes_its_fields_in_and_a_diamond_keeps_each_change():
    class Source:
        rate: float = 2.0
        total = mp.Aux().rhs("rate")

    class Left(Source, Line):
        pass

    class Right(Left):
        rate = 5.0

    class Other(Left):
        pass

    class Both(Other, Right):
        pass

    model = Both(AXIS, dt=1)
    model.advance(2)
    assert (model.rate, model.total[0]) == (5, 10)


def test_a_field_may_have_the_name_of_a_method():
    class Named(mp.Model, dims="x z", vip="v", prs_scheme="fft"):
        v = mp.Vector()
        pressure = mp.Aux().rhs("time")
        integral = mp.Aux()
        _hidden = mp.Aux()
        time: float = 3.0
        radius: float = 1.0

    model = Named([mp.Axis.periodic(4)] * 2, dt=0.5, radius=2)
    model.integral = 1
    assert model.run(steps=2, fields=["pressure"]).pressure[-1, 0, 0] == 3
    assert (model.time, model.radius, mp.Model.integral(model, "integral")) == (3, 2, 16)


def test_a_subclass_may_have_its_own_constructor_methods_and_attributes():
    class Tank(Pond):
        label: str

        def __init__(self, depth):
            super().__init__([mp.Axis.rigid(5)] * 2, dt=0.1, nu=0)
            self.h, self.label, self._depth = depth, "tank", depth

        @property
        def volume(self):
            return self.integral(self.h)

    assert (Tank(2).volume, Tank(2).label) == (32, "tank")


def test_both_spellings_of_a_term_give_the_same_bits():
    class Spelt(Pond):
        q = mp.Vector().rhs(["-g*h*d_x(h + bed)", "-g*h*d_y(h + bed)"]).rhs("nu ∇²q", "euler_b")

    models = [pond(), pond(Spelt)]
    for model in models:
        model.advance(10)
    assert bits(models[0]) == bits(models[1])


def test_a_class_that_is_changed_after_it_was_compiled_is_refused():
    kind = define({"__annotations__": {"k": float}, "k": 1.0})
    kind.k = 2.0
    with refused(mp.ModelError, "`Wrong.k` was replaced", "subclass"):
        kind(AXIS)


def test_a_class_shows_its_equations():
    shown = Pond._repr_latex_()
    assert r"\text{bed} &= \mathrm{bed}" in shown
    assert r"\partial_t h + \nabla \cdot (\mathsf{U} \, h) &= 0" in shown
    assert (
        r"&= -g \, h \, \nabla \left(h + \mathrm{bed}\right) + \nu \, \nabla^2 \boldsymbol{q}"
        in shown
    )
