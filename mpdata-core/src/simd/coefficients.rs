//! The constants of the elementary functions, for each precision.
//!
//! Each polynomial lists its coefficients from the constant one on. It interpolates its function at
//! the Chebyshev points of the given interval, widened by 0.1 %.

use std::f64::consts::FRAC_PI_2;

pub(super) struct Coefficients {
    /// (eʳ − 1 − r) / r², for |r| ≤ ½ ln 2.
    pub exp: &'static [f64],
    /// 2 (atanh s − s) / s³ in s², for |s| ≤ 3 − 2√2.
    pub atanh: &'static [f64],
    /// (sin r − r) / r³ in r², for |r| ≤ π/4.
    pub sin: &'static [f64],
    /// (cos r − 1 + r²/2) / r⁴ in r², likewise.
    pub cos: &'static [f64],
    /// (tanh x − x) / x³ in x², for |x| ≤ ⅝.
    pub tanh: &'static [f64],
    /// ln 2 in two parts. The first times any exponent is exact.
    pub ln_2: [f64; 2],
    /// π/2 in three parts. The second times any number of quarter turns up to `max_angle` is exact.
    pub quarter_turn: [f64; 3],
    pub max_angle: f64,
    /// eˣ is a normal number where |x| is below this.
    pub max_exponent: f64,
    /// eˣ rounds to 0 where x is below this.
    pub underflow: f64,
}

pub(super) const DOUBLE: Coefficients = Coefficients {
    exp: &[
        0.5000000000000001,
        0.16666666666666669,
        0.041666666666623824,
        0.008333333333330039,
        0.0013888888917367081,
        0.00019841269863171557,
        2.4801521057868204e-5,
        2.7557268276905696e-6,
        2.7620201591031547e-7,
        2.5100472505694996e-8,
    ],
    atanh: &[
        0.6666666666666666,
        0.40000000000000885,
        0.28571428570799784,
        0.22222222392581045,
        0.18181795547521137,
        0.15386244737621665,
        0.13268638369266825,
        0.13088034850927555,
    ],
    sin: &[
        -0.16666666666666666,
        0.008333333333330925,
        -0.00019841269836722418,
        2.755731608381636e-6,
        -2.5051127944014188e-8,
        1.5917848524808262e-10,
    ],
    cos: &[
        0.041666666666666664,
        -0.0013888888888887382,
        2.480158729874307e-5,
        -2.7557317260008837e-7,
        2.0876143827993133e-9,
        -1.1382456778061306e-11,
    ],
    tanh: &[
        -0.3333333333333333,
        0.13333333333333042,
        -0.05396825396789699,
        0.021869488519008305,
        -0.008863235103240878,
        0.0035921217511549622,
        -0.0014557754120478055,
        0.0005896606577757043,
        -0.0002375906496055562,
        9.257116129556769e-5,
        -3.12011014257974e-5,
        6.485163482793113e-6,
    ],
    ln_2: [0.6931471805601177, -1.7239444525614835e-13],
    quarter_turn: [FRAC_PI_2, 6.12323399538461e-17, 3.5215598651832e-27],
    max_angle: 1e6,
    max_exponent: 708.0,
    underflow: -746.0,
};

pub(super) const SINGLE: Coefficients = Coefficients {
    exp: &[0.5, 0.166665763, 0.0416665524, 0.00836323295, 0.00139262504],
    atanh: &[0.666666687, 0.400001228, 0.285507798, 0.233316138],
    sin: &[-0.166666672, 0.00833333191, -0.000198400827, 2.72493139e-6],
    cos: &[0.0416666642, -0.00138883002, 2.45474366e-5],
    tanh: &[-0.333333343, 0.133333042, -0.0539592579, 0.0217689183, -0.00834394526, 0.00229274482],
    ln_2: [0.693145751953125, 1.428606765330187e-6],
    quarter_turn: [FRAC_PI_2, -4.371395334601402e-8, 2.5633440682570896e-12],
    max_angle: 6e3,
    max_exponent: 87.0,
    underflow: -104.0,
};
