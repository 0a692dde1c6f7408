//! Tests through the public library and the real binary. They are one program, to link once.

mod common;
mod figures;
mod imports;
