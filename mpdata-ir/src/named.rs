//! Choices that are written as a word.

/// An enum whose variants each have a name.
pub trait Named: Copy + 'static {
    /// The variants, in the order of their declaration.
    const ALL: &[Self];

    fn name(self) -> &'static str;

    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|variant| variant.name() == name)
    }
}

/// Declares an enum that is [`Named`].
macro_rules! named {
    ($(#[$doc:meta])* pub enum $name:ident { $($(#[$line:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $($(#[$line])* $variant,)*
        }

        impl $crate::named::Named for $name {
            const ALL: &[Self] = &[$(Self::$variant),*];

            fn name(self) -> &'static str {
                [$($word),*][self as usize]
            }
        }
    };
}
