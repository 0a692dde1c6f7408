//! Numbers beyond `f64`, plane geometry, and rounding that gives the same bits everywhere.

pub mod affine;
mod bounds;
mod decimal;
mod extended;

pub use bounds::Bounds;
pub use decimal::Decimal;
pub use extended::{Extended, power_of_two};

/// Adding this to a number under 2^51 rounds it to a whole number, held in the sum's lowest bits.
pub const ROUNDER: f64 = (3_u64 << 51) as f64;

/// The cosine and sine of an angle in degrees. Right angles are exact.
pub fn cos_sin_degrees(degrees: f64) -> [f64; 2] {
    let degrees = degrees.rem_euclid(360.0);
    let quadrant = (degrees / 90.0).floor();
    let (sin, cos) = libm::sincos((degrees - 90.0 * quadrant).to_radians());
    match quadrant as u32 % 4 {
        0 => [cos, sin],
        1 => [0.0 - sin, cos],
        2 => [-cos, 0.0 - sin],
        _ => [sin, -cos],
    }
}
