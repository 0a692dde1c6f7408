//! The point and shape fractals, against mathematics.
