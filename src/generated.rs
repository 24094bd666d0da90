//! Helpers that keep the generated code thin.

use mpdata_core::Scalar;

/// A model whose advector the user sets.
#[diagnostic::on_unimplemented(
    message = "`{Self}` makes its own advector, so that cannot be set",
    label = "the advector follows from `vip`, `velocity` or `stream_function`",
    note = "set the fields and parameters that this argument of the model uses instead"
)]
pub trait HasPrescribedAdvector {}

/// A model with `nug`.
#[diagnostic::on_unimplemented(
    message = "the G factor of `{Self}` is fixed at 1",
    label = "needs the option `nug`",
    note = "add `nug` to the model's `opts(..)`"
)]
pub trait HasGFactor {}

/// A model with a `prs_scheme`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no pressure",
    label = "needs a `prs_scheme`",
    note = "add `prs_scheme = fft` to the model's arguments"
)]
pub trait HasPressure {}

/// A 2D model.
#[diagnostic::on_unimplemented(
    message = "a stream function needs two axes, which `{Self}` does not have",
    label = "only for 2D models",
    note = "use `set_velocity` instead"
)]
pub trait HasTwoAxes {}

/// The functions that an expression calls unless the user has one of the same name.
pub mod standard {
    use mpdata_core::Real;

    macro_rules! functions {
        ($($name:ident($first:ident $(, $second:ident)?))*) => {$(
            /// As in the standard library.
            #[inline]
            pub fn $name<T: Real>($first: T $(, $second: T)?) -> T {
                $first.$name($($second)?)
            }
        )*};
    }

    functions!(tan(a) asin(a) acos(a) atan(a) atan2(y, x) sinh(a) cosh(a) log10(a));
}

/// Whether `call` gives anything.
pub const fn has_value<R>(_call: &impl Fn() -> R) -> bool {
    size_of::<R>() > 0
}

/// Hands a new solver's fields to the struct, in order.
pub struct Fields<T, const N: usize>(pub std::vec::IntoIter<Scalar<T, N>>);

impl<T, const N: usize> Fields<T, N> {
    /// The next field.
    pub fn one(&mut self) -> Scalar<T, N> {
        self.0.next().expect("the description lists every field")
    }

    /// The next `M` fields.
    pub fn several<const M: usize>(&mut self) -> [Scalar<T, N>; M] {
        std::array::from_fn(|_| self.one())
    }
}

/// Part of a model's `ADVECTEES`. The length of an array may be a constant that the macro cannot
/// see, so the list is put together by `const` functions.
pub enum Names {
    /// A scalar or a component.
    One(&'static str),
    /// `c_0`, `c_1`, …
    Numbered(&'static str, usize),
}

/// Writes as much as fits of the names, each followed by a space. Returns their whole length.
pub const fn spell_into(mut names: &[Names], text: &mut [u8]) -> usize {
    const fn push(text: &mut [u8], mut len: usize, mut bytes: &[u8]) -> usize {
        while let [byte, rest @ ..] = bytes {
            if len < text.len() {
                text[len] = *byte;
            }
            (len, bytes) = (len + 1, rest);
        }
        len
    }
    const fn push_number(text: &mut [u8], len: usize, number: usize) -> usize {
        let len = if number < 10 { len } else { push_number(text, len, number / 10) };
        push(text, len, &[b'0' + (number % 10) as u8])
    }
    let mut len = 0;
    while let [first, rest @ ..] = names {
        let (name, count, numbered) = match *first {
            Names::One(name) => (name, 1, false),
            Names::Numbered(name, count) => (name, count, true),
        };
        let mut number = 0;
        while number < count {
            len = push(text, len, name.as_bytes());
            if numbered {
                len = push(text, len, b"_");
                len = push_number(text, len, number);
            }
            (len, number) = (push(text, len, b" "), number + 1);
        }
        names = rest;
    }
    len
}

/// The text of [`spell_into`].
pub const fn spell<const LEN: usize>(names: &[Names]) -> [u8; LEN] {
    let mut text = [0; LEN];
    spell_into(names, &mut text);
    text
}

/// The `COUNT` names in a text from [`spell`].
pub const fn words<const COUNT: usize>(mut text: &'static [u8]) -> [&'static str; COUNT] {
    let (mut words, mut nth) = ([""; COUNT], 0);
    while nth < COUNT {
        let mut len = 0;
        while text[len] != b' ' {
            len += 1;
        }
        if let Ok(word) = std::str::from_utf8(text.split_at(len).0) {
            words[nth] = word;
        }
        (text, nth) = (text.split_at(len + 1).1, nth + 1);
    }
    words
}

/// Marks a branch as the rarer one, so that the other gets the registers.
#[cold]
#[inline]
pub fn seldom() {}
