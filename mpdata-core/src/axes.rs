//! Loops over the axes, unrolled so that every stencil offset is a compile-time constant.

/// Runs `$body` with the constant `$d` set to each of the `$n` axes.
macro_rules! each_axis {
    ($d:ident in $n:ident => $body:expr) => {
        each_axis!(@ $d = 0, $n, $body);
        each_axis!(@ $d = 1, $n, $body);
        each_axis!(@ $d = 2, $n, $body);
    };
    (@ $d:ident = $axis:literal, $n:ident, $body:expr) => {
        if const { $axis < $n } {
            const $d: usize = $axis;
            $body
        }
    };
}

/// Σ over the axes.
macro_rules! sum {
    ($d:ident in $n:ident => $term:expr) => {{
        let mut total = {
            const $d: usize = 0;
            $term
        };
        each_axis!(@ $d = 1, $n, total = total + $term);
        each_axis!(@ $d = 2, $n, total = total + $term);
        total
    }};
}

/// The array of one value per axis.
macro_rules! per_axis {
    ($d:ident in $n:ident => $value:expr) => {{
        let mut values = [{
            const $d: usize = 0;
            $value
        }; $n];
        each_axis!(@ $d = 1, $n, values[$d % $n] = $value);
        each_axis!(@ $d = 2, $n, values[$d % $n] = $value);
        values
    }};
}
