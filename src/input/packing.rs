//! From stored values to physical ones: the CF conventions on packing and missing data.

use super::store::{Attribute, Header, Kind, Reading};
use crate::text::readable;

const NOT_NUMBERS: &str =
    "it holds texts or records, not plain numbers; choose another variable, or convert this one";

pub(super) struct Packing {
    /// Stored values that mean that there is none.
    fills: Vec<f64>,
    /// What `_Unsigned` adds to a negative value.
    wrap: f64,
    /// The least and the greatest valid value, before and after unpacking.
    valid_packed: [f64; 2],
    valid_unpacked: [f64; 2],
    scale: f64,
    offset: f64,
    /// Whether integers stand for other values.
    is_packed: bool,
    /// The relative precision of the values.
    pub rounding: f64,
}

impl Kind {
    /// What netCDF leaves in a variable that names no `_FillValue`.
    fn default_fill(self) -> f64 {
        match self {
            Self::Integer { bytes, is_signed: true } => 1.0 - count(bytes) / 2.0,
            Self::Integer { bytes, is_signed: false } => count(bytes) - 1.0,
            _ => 9.969_209_968_386_869e36,
        }
    }

    fn is_integer(self) -> bool {
        matches!(self, Self::Integer { .. })
    }
}

/// How many integers there are of this many `bytes`.
fn count(bytes: u8) -> f64 {
    256_f64.powi(bytes.into())
}

/// The numbers of an attribute, which may be missing, and their kind.
fn numbers<'a>(header: &'a Header, name: &str) -> Reading<(&'a [f64], Kind)> {
    match header.attributes.get(name) {
        None => Ok((&[], header.kind)),
        Some(Attribute::Numbers(values, kind)) => Ok((values, *kind)),
        Some(Attribute::Texts(_)) => {
            Err(format!("its `{name}` is not a number of a usual type; correct that attribute"))
        }
    }
}

/// The values that an attribute marks as missing. Some programs write them as a text, such as
/// `"-999.f"`. A word such as `"none"` marks nothing.
fn marked(header: &Header, name: &str) -> Reading<Vec<f64>> {
    let text = match header.attributes.get(name) {
        Some(Attribute::Texts(texts)) if !texts.is_empty() => texts.join(" "),
        _ => return numbers(header, name).map(|(values, _)| values.to_vec()),
    };
    let number = |word: &str| {
        word.trim_end_matches([',', ';', '\0', 'f', 'F']).replace(['d', 'D'], "e").parse().map_err(|_| {
            format!("its `{name}` is the text {text:?}, which is no plain number; correct that attribute")
        })
    };
    let has_digit = |word: &&str| word.contains(|c: char| c.is_ascii_digit());
    text.split_whitespace().filter(has_digit).map(number).collect()
}

impl Packing {
    pub fn of(header: &Header) -> Reading<Self> {
        let mut packing = Self::of_coordinates(header)?;
        packing.take_valid_range(header);
        Ok(packing)
    }

    /// Coordinates have no valid range. Programs that shift longitudes leave a stale one behind.
    pub fn of_coordinates(header: &Header) -> Reading<Self> {
        if header.kind == Kind::Other {
            return Err(NOT_NUMBERS.to_owned());
        }
        let factor = |name, default| match numbers(header, name)? {
            ([], _) => Ok((default, Kind::Double)),
            ([value], kind) if value.is_finite() => Ok((*value, kind)),
            _ => Err(format!("its `{name}` is not one finite number; correct that attribute")),
        };
        let ((scale, scale_kind), (offset, offset_kind)) =
            (factor("scale_factor", 1.0)?, factor("add_offset", 0.0)?);
        let is_unsigned = header.text("_Unsigned").eq_ignore_ascii_case("true");
        let is_single = [header.kind, scale_kind, offset_kind].contains(&Kind::Single);
        let mut packing = Self {
            fills: Vec::new(),
            wrap: match header.kind {
                Kind::Integer { bytes, is_signed: true } if is_unsigned => count(bytes),
                _ => 0.0,
            },
            valid_packed: [f64::MIN, f64::MAX],
            valid_unpacked: [f64::MIN, f64::MAX],
            scale,
            offset,
            is_packed: header.kind.is_integer() && (scale, offset) != (1.0, 0.0),
            rounding: if is_single { f32::EPSILON.into() } else { f64::EPSILON },
        };
        packing.take_fills(header)?;
        Ok(packing)
    }

    fn take_fills(&mut self, header: &Header) -> Reading<()> {
        let (kind, named) = (header.kind, marked(header, "_FillValue")?);
        let mut fills = [named.clone(), marked(header, "missing_value")?].concat();
        // Any of the 256 values of a byte may be data. So may 0, which HDF5 fills with by default.
        let is_byte = matches!(kind, Kind::Integer { bytes: 1, .. });
        let lacks_one = named.is_empty() && self.wrap == 0.0;
        fills.extend((!kind.is_integer() || lacks_one && !is_byte).then(|| kind.default_fill()));
        fills.extend(
            header.fill.filter(|&fill| lacks_one && ![0.0, kind.default_fill()].contains(&fill)),
        );
        self.fills = fills.into_iter().map(|fill| self.as_stored(fill, kind)).collect();
        Ok(())
    }

    /// A bound that is no number is ignored, as other readers do.
    fn take_valid_range(&mut self, header: &Header) {
        let given = |name| numbers(header, name).unwrap_or((&[], header.kind));
        let bounds = match given("valid_range") {
            (&[low, high], kind) => [Some((low, kind)), Some((high, kind))],
            _ => ["valid_min", "valid_max"].map(given).map(|(it, kind)| Some((*it.first()?, kind))),
        };
        let may_be_physical =
            self.is_packed && !self.are_packed(bounds.map(|it| Some(it?.0)), header.kind);
        for (end, bound) in bounds.into_iter().enumerate() {
            match bound.filter(|(bound, _)| bound.is_finite()) {
                // Some reanalyses give real bounds for packed integers, in the physical unit.
                Some((bound, kind)) if may_be_physical && !kind.is_integer() => {
                    self.valid_unpacked[end] = bound + [-0.5, 0.5][end] * self.scale.abs();
                }
                Some((bound, _)) => self.valid_packed[end] = self.as_stored(bound, header.kind),
                None => {}
            }
        }
    }

    /// Whether `bounds` make sense for integers of this `kind`, but not for the values that they
    /// stand for.
    fn are_packed(&self, bounds: [Option<f64>; 2], kind: Kind) -> bool {
        let Kind::Integer { bytes, is_signed } = kind else { return false };
        let least = if is_signed && self.wrap == 0.0 { -count(bytes) / 2.0 } else { 0.0 };
        let held = least..=least + count(bytes) - 1.0;
        if bounds.iter().flatten().any(|bound| bound.fract() != 0.0 || !held.contains(bound)) {
            return false;
        }
        let [a, b] = [held.start(), held.end()].map(|end| end * self.scale + self.offset);
        let [low, high] = [bounds[0].unwrap_or(f64::MIN), bounds[1].unwrap_or(f64::MAX)];
        let reached = high.min(a.max(b)) - low.max(a.min(b));
        // A scale that a program fitted to the data reaches little of a wide physical range too.
        let is_round = readable(self.scale, 3) == readable(self.scale, 6);
        let (share_if_physical, share_if_packed) =
            (reached / (high - low), (high - low) / count(bytes));
        let is_whole_range = bounds.iter().all(Option::is_some);
        reached <= 0.0 || is_whole_range && is_round && share_if_packed > share_if_physical.max(0.1)
    }

    /// By how much packing may have changed a `value`.
    pub fn error_in(&self, value: f64) -> f64 {
        self.rounding * value.abs() + if self.is_packed { self.scale.abs() } else { 0.0 }
    }

    /// An attribute as a variable of this `kind` would hold it. The attribute's type may be wider.
    fn as_stored(&self, value: f64, kind: Kind) -> f64 {
        if kind == Kind::Single { f64::from(value as f32) } else { self.unsigned(value) }
    }

    fn unsigned(&self, value: f64) -> f64 {
        if value < 0.0 { value + self.wrap } else { value }
    }

    /// The physical value, unless it is missing.
    pub fn unpack(&self, stored: f64) -> Option<f64> {
        let packed = self.unsigned(stored);
        let value = packed * self.scale + self.offset;
        let is_within = |value, [low, high]: [f64; 2]| (low..=high).contains(&value);
        let is_valid =
            is_within(packed, self.valid_packed) && is_within(value, self.valid_unpacked);
        (is_valid && !self.fills.contains(&packed)).then_some(value)
    }
}
