use super::{batch::Columns, direct::Direct, formula::*};
use crate::{diagnostic::*, sample::Context, scene::escape::Escape};
#[derive(Default)]
pub struct OrbitCache;
#[derive(Default)]
pub struct Scratch;
pub struct Deep {
    pub shift: i64,
}
impl Deep {
    pub fn new(_: &Escape, _: &Direct, _: General, _: &Context) -> Result<Self> {
        Err(Diagnostic::new("the view is too deep for f64"))
    }
    pub fn iterate<F: Formula, const N: usize>(
        &self,
        _: F,
        _: &mut Columns,
        _: &mut Scratch,
        _: &Context,
    ) -> Result<()> {
        Ok(())
    }
}
