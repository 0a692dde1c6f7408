//! Draws clouds of points: counts the points in each cell once for all layers, and tone-maps them.

use std::ops::Range;
use std::sync::Arc;

use super::cell::CellKind;
use super::cloud::{Look, Points};
use super::counter::{CELL_BYTES, Counter};
use super::density::Density;
use super::exposure;
use crate::color::Rgba;
use crate::diagnostic::Result;
use crate::keys::coloring::Mode;
use crate::keys::viewport::Viewport;
use crate::sample::Context;
use crate::shade::flame::{Developer, Exposure, Scratch};
use crate::shade::{GlowMap, Source, ToneMap};
use crate::sync::{Once, Pool};

/// The cells that are read at once.
const RUN: usize = 4096;

pub struct PointSource {
    counter: Counter,
    /// Each layer's look, with the number of the kind of cell that it reads.
    layers: Vec<(Look, usize)>,
    shaders: Once<Vec<Shader>>,
    scratch: Pool<Scratch>,
}

/// A [`Look`] that is ready for the cells of one picture.
enum Shader {
    Tone(ToneMap),
    Glow(GlowMap),
    Flame(Developer),
}

/// The kinds of cell that some layers of one cloud need, and which of them each layer reads.
pub fn cell_kinds(layers: &[&Points]) -> (Vec<CellKind>, Vec<usize>) {
    let is_tinted =
        layers.iter().any(|layer| matches!(&layer.look, Look::Tone(tone) if tone.is_tinted()));
    let mut kinds = Vec::new();
    let mut place = |points: &&Points| {
        let kind = match &points.look {
            Look::Tone(_) if is_tinted => CellKind::Tinted,
            Look::Tone(_) => CellKind::Plain,
            Look::Glow(_) => CellKind::Sorted,
            Look::Flame(tone) => CellKind::Colored(Arc::new(tone.palette())),
        };
        let place = kinds.iter().position(|known| *known == kind).unwrap_or(kinds.len());
        kinds.extend((place == kinds.len()).then_some(kind));
        place
    };
    let places = layers.iter().map(&mut place).collect();
    (kinds, places)
}

impl PointSource {
    /// There must be at least one layer, and all must have the same [`Points::identity`].
    pub fn new(layers: &[&Points], context: &Context) -> Result<Self> {
        Self::within(layers, CELL_BYTES / layers[0].clouds, context)
    }

    fn within(layers: &[&Points], bytes: usize, context: &Context) -> Result<Self> {
        let (kinds, places) = cell_kinds(layers);
        let looks = layers.iter().map(|layer| layer.look.clone()).zip(places).collect();
        let counter = Counter::new(layers[0], kinds, bytes, None, context);
        Ok(Self { counter, layers: looks, shaders: Once::default(), scratch: Pool::default() })
    }

    fn shaders(&self, context: &Context) -> Result<&Vec<Shader>> {
        let (counter, typical, bright) = (&self.counter, Once::default(), Once::default());
        let shader = |(look, _): &(Look, usize)| {
            Ok(match look {
                Look::Tone(tone) if tone.mode == Mode::Solid => {
                    Shader::Tone(ToneMap::new(tone, 1.0))
                }
                Look::Tone(tone) => {
                    let typical = typical.get_or_try(|| exposure::typical(counter, context))?;
                    Shader::Tone(ToneMap::new(tone, *typical))
                }
                Look::Glow(glow) => {
                    let bright = bright.get_or_try(|| exposure::bright(counter, context))?;
                    Shader::Glow(GlowMap::new(glow, *bright))
                }
                Look::Flame(tone) => {
                    let plotter = counter.plotter(context)?;
                    let exposure = Exposure {
                        points: plotter.points(),
                        unit: plotter.unit(),
                        cell_area: 1.0 / counter.grid.from_plane.determinant().abs(),
                    };
                    Shader::Flame(Developer::new(tone, exposure))
                }
            })
        };
        self.shaders.get_or_try(|| self.layers.iter().map(shader).collect())
    }

    /// Adds the colour of each cell in some rows of the grid to its pixel. `pixels` starts at the
    /// row `top` of the image.
    #[inline(always)]
    fn average(
        &self,
        (density, kind): (&Density, usize),
        rows: Range<u32>,
        (pixels, top): (&mut [Rgba], u32),
        color: impl Fn(&[f64]) -> Option<Rgba>,
    ) {
        let (side, width) = (self.counter.points.supersample, self.viewport().size[0] as usize);
        let (weight, sums) = (1.0 / (side * side) as f32, density.kinds[kind].sums());
        let mut buffer = vec![0.0; sums * RUN.min(density.width as usize)];
        for row in rows {
            let pixels = &mut pixels[(row / side - top) as usize * width..][..width];
            for first in (0..density.width).step_by(RUN) {
                let cells = &mut buffer[..sums * RUN.min((density.width - first) as usize)];
                density.read(kind, [first, row], cells);
                for (column, cell) in (first..).zip(cells.chunks_exact(sums)) {
                    if let Some(color) = color(cell) {
                        let pixel = &mut pixels[(column / side) as usize];
                        *pixel = *pixel + color * weight;
                    }
                }
            }
        }
    }
}

impl Source for PointSource {
    fn draw(&self, rows: Range<u32>, pixels: &mut [Rgba], context: &Context) -> Result<()> {
        let (side, width) = (self.counter.points.supersample, self.viewport().size[0]);
        let (shaders, top) = (self.shaders(context)?, rows.start);
        self.counter.read(top * side..rows.end * side, context, |density, run| {
            let planes = pixels.chunks_mut(rows.len() * width as usize);
            for ((shader, (_, kind)), pixels) in shaders.iter().zip(&self.layers).zip(planes) {
                let (cells, run) = ((density, *kind), run.clone());
                match shader {
                    Shader::Tone(tone) => self.average(cells, run, (pixels, top), |cell| {
                        let tints = cell.get(1).copied().unwrap_or(0.0);
                        (cell[0] > 0.0).then(|| tone.color(cell[0] as u64, tints))
                    }),
                    Shader::Glow(glow) => self.average(cells, run, (pixels, top), |cell| {
                        glow.color([cell[0], cell[1], cell[2]])
                    }),
                    Shader::Flame(developer) => {
                        // A run gets the pixels whose first row of cells is in it.
                        let rows = run.start.div_ceil(side)..run.end.div_ceil(side);
                        let pixels = &mut pixels[(rows.start - top) as usize * width as usize..];
                        let read = &|first, to: &mut [f64]| density.read(*kind, first, to);
                        self.scratch.lend(Scratch::default, |scratch| {
                            developer.draw(read, (rows, width), pixels, scratch, context)
                        })?;
                    }
                }
            }
            Ok(())
        })
    }

    fn viewport(&self) -> &Viewport {
        &self.counter.viewport
    }
}

#[cfg(all(test, feature = "slow-tests"))]
mod tests {
    use std::sync::atomic::AtomicBool;
    use std::sync::atomic::Ordering::Relaxed;

    use super::*;
    use crate::Scene;
    use crate::fractal::Subject;
    use crate::sample::cache::{Cache, Disk};
    use crate::sample::{Progress, Shared};
    use crate::simd::Simd;

    /// Draws strips of 7 rows on three threads, each of which takes every third.
    /// The flag says whether any points were plotted.
    fn draw(keys: &str, bytes: usize, cache: &Cache) -> (Vec<Rgba>, bool) {
        let output = "output = { width = 600, height = 50, supersample = 2 }";
        let scene = Scene::from_toml(&format!("{output}\n{keys}")).unwrap();
        let Subject::Points(points) = &scene.picture.subject else { panic!("{keys}") };
        let shared = Shared { cache: cache.clone(), ..Shared::new(Simd::fastest(), None) };
        let (cancel, has_plotted) = (AtomicBool::new(false), AtomicBool::new(false));
        let progress = &|_: Progress| has_plotted.store(true, Relaxed);
        let context = Context { shared: &shared, cancel: &cancel, progress };
        let source = PointSource::within(&[points], bytes, &context).unwrap();
        let mut pixels = vec![Rgba::TRANSPARENT; 600 * 50];
        let mut shares: [Vec<_>; 3] = Default::default();
        for (strip, pixels) in pixels.chunks_mut(600 * 7).enumerate() {
            let top = 7 * strip as u32;
            shares[strip % 3].push((top..50.min(top + 7), pixels));
        }
        std::thread::scope(|scope| {
            for share in shares {
                scope.spawn(|| {
                    for (rows, pixels) in share {
                        source.draw(rows, pixels, &context).unwrap();
                    }
                });
            }
        });
        (pixels, has_plotted.load(Relaxed))
    }

    #[test]
    fn several_passes_give_the_same_light_as_one() {
        let check = |keys: &str, bytes| {
            let whole = draw(keys, CELL_BYTES, &Cache::default()).0;
            assert!(whole.iter().filter(|pixel| pixel.alpha() > 0.0).count() > 100, "{keys}");
            let (banded, _) = draw(keys, bytes, &Cache::default());
            assert!(banded == whole, "{keys} in bands of {bytes} bytes");
        };
        let scenes = [
            "fractal = { type = 'fern', points = 400_000 }\ncoloring.mode = 'maps'",
            "fractal.type = 'fern'\nviewport = { center = [1, 5], height = 0.5, rotation = 20 }",
            "fractal = { type = 'ifs', maps = [[1.1, 0.3, -0.3, 1.1, 0, 0, 1], [0.3, 0, 0, 0.3, 1, 0, 1]] }",
            "fractal = { type = 'bifurcation', warmup = 100, samples = 500 }",
            "fractal = { type = 'flame', seed = 1, quality = 2 }",
        ];
        // Threads wait long for bands that are smaller than their strips, so all cases run at once.
        std::thread::scope(|scope| {
            for keys in scenes {
                for bytes in [1, 700_000] {
                    scope.spawn(move || check(keys, bytes));
                }
            }
        });
    }

    #[test]
    fn a_tally_gives_the_same_light_whether_it_is_whole_or_in_instalments_or_given_up() {
        let bar = "variations.square = 1, post = [12, 0, 0, 1, 0, 0]";
        let flame = |opacity: f64, palette: &str| {
            format!(
                "palette.name = '{palette}'\ncoloring.estimator_radius = 0\n[fractal]\ntype = 'flame'\n\
                 points = 5e5\ntransforms.a = {{ {bar}, opacity = {opacity} }}\n\
                 transforms.b = {{ {bar} }}"
            )
        };
        // The cells take 3.3 MB, so the smaller memory leaves the tally very little.
        for (opacity, bytes, limit, has_instalments, is_kept) in [
            (0.7, CELL_BYTES, 1 << 30, false, true),
            (1.0, 4_000_000, 1 << 30, true, true),
            (0.7, 4_000_000, 1 << 21, true, false),
        ] {
            let folder = tempfile::tempdir().unwrap();
            let cache = Cache::on_disk(Disk::new(folder.path(), limit), true);
            for (palette, plots) in [("fire", true), ("ice", !is_kept)] {
                let keys = flame(opacity, palette);
                let (fresh, _) = draw(&keys, CELL_BYTES, &Cache::default());
                assert!(draw(&keys, bytes, &cache) == (fresh, plots), "{keys} in {bytes} bytes");
            }
            let view = folder.path().read_dir().unwrap().next().unwrap().unwrap().path();
            let mut names = view.read_dir().unwrap().map(|file| file.unwrap().file_name());
            let is_instalment = |name: &str| {
                name.starts_with("tally-")
                    && name.matches('-').count() == 2
                    && name.ends_with("-0.samples")
            };
            assert_eq!(names.any(|name| is_instalment(&name.to_string_lossy())), has_instalments);
        }
    }
}
