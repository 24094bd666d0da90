//! The options as types, so that a kernel is compiled for just those that it depends on.

/// What a kernel knows of an option when it is compiled.
pub trait Switch: Copy + Sync {
    /// Whether the kernel has the code for it.
    const MAY_BE_ON: bool;

    /// Whether it is on in a model that has `chosen` so.
    #[inline(always)]
    fn is_on(_chosen: bool) -> bool {
        Self::MAY_BE_ON
    }
}

/// An option that is fixed when the kernel is compiled.
#[derive(Clone, Copy)]
pub struct Fixed<const IS_ON: bool>;

pub(super) type On = Fixed<true>;
pub(super) type Off = Fixed<false>;

/// An option that the kernel reads when it runs.
#[derive(Clone, Copy)]
pub(super) struct Either;

impl<const IS_ON: bool> Switch for Fixed<IS_ON> {
    const MAY_BE_ON: bool = IS_ON;
}

impl Switch for Either {
    const MAY_BE_ON: bool = true;

    #[inline(always)]
    fn is_on(chosen: bool) -> bool {
        chosen
    }
}

/// A model's options as a type. Each kernel takes only the switches that it depends on, so models that
/// agree in those share its code.
#[allow(missing_docs, reason = "each is a field of `Options`")]
pub trait OptionSet {
    type Iga: Switch;
    type Abs: Switch;
    type Fct: Switch;
    type Tot: Switch;
    type Div3rd: Switch;
    type Dfl: Switch;
    type Nug: Switch;
    type Khn: Switch;
}

/// The options that most models have: `iga` and `fct`, or neither, and none but `dfl` and `nug` beside them.
pub(super) struct Usual<IgaFct, Dfl, Nug>(IgaFct, Dfl, Nug);

impl<IgaFct: Switch, Dfl: Switch, Nug: Switch> OptionSet for Usual<IgaFct, Dfl, Nug> {
    type Iga = IgaFct;
    type Abs = Off;
    type Fct = IgaFct;
    type Tot = Off;
    type Div3rd = Off;
    type Dfl = Dfl;
    type Nug = Nug;
    type Khn = Off;
}

/// Any options. Only the two that widen a stencil must be known, for the proof of its bounds.
pub(super) struct General<Tot, Div3rd>(Tot, Div3rd);

impl<Tot: Switch, Div3rd: Switch> OptionSet for General<Tot, Div3rd> {
    type Iga = Either;
    type Abs = Either;
    type Fct = Either;
    type Tot = Tot;
    type Div3rd = Div3rd;
    type Dfl = Either;
    type Nug = Either;
    type Khn = Either;
}
