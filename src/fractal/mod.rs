//! The fractal types. Each family has a folder, with its keys, its sampling and its starter scenes.
//! The one list of types is here.

mod escape;
mod formula;
mod plane;
mod points;
mod shapes;
mod subject;

use serde::{Deserialize, Serialize};

pub use self::escape::minibrot;
use self::escape::{EscapeKeys, JuliaKeys};
pub use self::formula::FORMULA_STARTERS;
use self::formula::{FormulaKeys, NewtonKeys};
pub use self::points::{ATTRACTOR_STARTERS, Points, ShareCounter, flame};
use self::points::{AttractorKeys, BifurcationKeys, BuddhabrotKeys, FernKeys, FlameKeys, IfsKeys};
use self::shapes::{CantorKeys, CarpetKeys, LSystemKeys, SpongeKeys, TreeKeys, TriangleKeys};
pub use self::shapes::{MAX_TEXT, MAX_TEXT_STEPS, Shape, Shapes};
pub use self::subject::Subject;
use crate::diagnostic::Result;
use crate::keys::Tables;

/// Each line gives a type's name, the family whose `starters` folder has its scene, its keys, and
/// the method that resolves them.
macro_rules! fractal_types {
    ($($(#[$doc:meta])* $name:literal in $family:literal => $variant:ident($keys:ty).$resolve:ident,)*) => {
        /// What to draw.
        #[derive(Deserialize, Serialize)]
        #[cfg_attr(test, derive(schemars::JsonSchema))]
        #[cfg_attr(test, schemars(tag = "type"))]
        #[allow(clippy::large_enum_variant, reason = "a scene has only one for each layer")]
        pub enum FractalKeys {
            $($(#[$doc])* #[serde(rename = $name)] $variant($keys),)*
        }

        impl FractalKeys {
            pub fn resolve(&mut self, tables: &mut Tables) -> Result<Subject> {
                let mut subject = match self {
                    $(Self::$variant(keys) => keys.$resolve(tables).map(Subject::from),)*
                }?;
                self.resolve_deep(&mut subject, tables)?;
                Ok(subject)
            }
        }

        /// Each type's name, with a commented scene to start from.
        pub const STARTERS: &[(&str, &str)] =
            &[$(($name, include_str!(concat!($family, "/starters/", $name, ".toml"))),)*];
    };
}

fractal_types! {
    /// z' = z^power + c, where c is the pixel.
    "mandelbrot" in "escape" => Mandelbrot(EscapeKeys).mandelbrot,
    /// z' = z^power + c, where z starts at the pixel.
    "julia" in "escape" => Julia(JuliaKeys).resolve,
    /// The Mandelbrot step, on the absolute values of z's parts.
    "burning-ship" in "escape" => BurningShip(EscapeKeys).burning_ship,
    /// The Mandelbrot step, on z's conjugate.
    "tricorn" in "escape" => Tricorn(EscapeKeys).tricorn,
    /// Any orbit, written as `start`, `step` and `until`.
    "formula" in "formula" => Formula(FormulaKeys).resolve,
    /// Newton's method for the roots of any function.
    "newton" in "formula" => Newton(NewtonKeys).resolve,
    /// Barnsley's fern.
    "fern" in "points" => Fern(FernKeys).resolve,
    /// The attractor of any affine maps.
    "ifs" in "points" => Ifs(IfsKeys).resolve,
    /// Where x' = r x (1 - x) settles, with r across and x up.
    "bifurcation" in "points" => Bifurcation(BifurcationKeys).resolve,
    /// A fractal flame: the attractor of curved maps, or a random one for each seed.
    "flame" in "points" => Flame(FlameKeys).resolve,
    /// The density of the orbits that escape from the Mandelbrot set.
    "buddhabrot" in "points" => Buddhabrot(BuddhabrotKeys).resolve,
    /// The orbit of z under a formula, such as a Clifford or de Jong attractor.
    "attractor" in "points" => Attractor(AttractorKeys).resolve,
    /// Rows of bars, each with the middles of the row above cut out.
    "cantor" in "shapes" => Cantor(CantorKeys).resolve,
    /// A triangle with its middle cut out, again and again.
    "sierpinski-triangle" in "shapes" => SierpinskiTriangle(TriangleKeys).resolve,
    /// A square with its middle cut out, again and again.
    "sierpinski-carpet" in "shapes" => SierpinskiCarpet(CarpetKeys).resolve,
    /// A cube with its middles cut out, in an isometric view.
    "menger-sponge" in "shapes" => MengerSponge(SpongeKeys).resolve,
    /// A trunk that branches, again and again.
    "tree" in "shapes" => Tree(TreeKeys).resolve,
    /// A word that rules rewrite, and a turtle draws.
    "l-system" in "shapes" => LSystem(LSystemKeys).resolve,
}

impl FractalKeys {
    /// Reads the viewport's keys of deep zoom, if this type has it.
    fn resolve_deep(&self, subject: &mut Subject, tables: &mut Tables) -> Result<()> {
        let has_series = match self {
            Self::Mandelbrot(_) | Self::Julia(_) => true,
            Self::BurningShip(_) | Self::Tricorn(_) => false,
            _ => return Ok(()),
        };
        let Subject::Escape(escape) = subject else { return Ok(()) };
        tables.viewport.resolve_deep(&mut escape.view.viewport, has_series, tables.version)
    }
}
