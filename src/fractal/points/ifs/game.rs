//! The chaos game: a point hops by maps picked at random, and each hop is plotted.
//!
//! A run is two orbits that share one stream of random numbers. Its points depend only on its seed.
//! A [`Player`] plays several runs side by side, which lets their cells be worked out in
//! vectors, and hides the time that each hop waits for the one before.
//!
//! Most sub-attractors cover only a few hundred cells. A run on one of those is counted in a
//! [`Window`], and only the totals go to the [`Accumulator`].

use std::hint::black_box;
use std::ops::Range;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::attractor::tint;
use super::subdivide::SubAttractor;
use super::system::{Ifs, MAX_MAPS, Picker};
use super::window::{self, Window};
use crate::fractal::points::accumulator::{Accumulator, BUFFERED, PointBuffer};
use crate::math::affine::{Affine, Point};
use crate::simd::{Lanes, Simd, Task};

/// The runs that are played side by side.
pub const STREAMS: usize = 4;
const ORBITS: usize = 2 * STREAMS;
/// The hops in a round, after which the points are counted.
const HOPS: usize = BUFFERED / 2;
/// The accumulator's own sums could overflow after this many rounds.
const MOST_ROUNDS: usize = (1 << 19) / (STREAMS * BUFFERED);

/// A system that is ready to play.
pub struct Game {
    /// The [`Picker`]'s choice, with no comparison. The low byte of 32 random bits selects one of
    /// these. Added to those bits, it has an index of `maps` in its high half, which the carry from
    /// the low half raises by one just when the slot gives its second map.
    slots: [u64; MAX_MAPS],
    maps: [Map; 2 * MAX_MAPS],
    starts: Vec<(Point, u32)>,
}

/// An affine map, laid out so that both parts of a point are worked out in one vector.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct Map {
    /// What x and y each take from themselves, and from one another.
    own: Point,
    other: Point,
    origin: Point,
    tint: u32,
}

impl Game {
    pub fn new(ifs: &Ifs, starts: Vec<(Point, u32)>) -> Box<Self> {
        let mut game = Box::new(Self { slots: [0; _], maps: [Map::default(); _], starts });
        let mut pairs = Vec::new();
        for (slot, (threshold, [own, other])) in Picker::new(&ifs.weights).slots().enumerate() {
            // Most slots only ever give one map, and share a pair, so the table in use is small.
            let pair = [if threshold == 0 { other } else { own }, other];
            let number = pairs.iter().position(|known| *known == pair).unwrap_or(pairs.len());
            pairs.extend((number == pairs.len()).then_some(pair));
            game.slots[slot] = ((2 * number as u64 + 1) << 32) - (u64::from(threshold) << 8);
        }
        for (map, index) in game.maps.iter_mut().zip(pairs.concat().into_iter().map(usize::from)) {
            if let Some(&Affine { u, v, origin }) = ifs.maps.get(index) {
                *map =
                    Map { own: [u[0], v[1]], other: [v[0], u[1]], origin, tint: tint(ifs, index) };
            }
        }
        game
    }

    #[inline(always)]
    fn pick(&self, bits: u32) -> &Map {
        let index = (self.slots[usize::from(bits as u8)] + u64::from(bits)) >> 32;
        &self.maps[index as usize % (2 * MAX_MAPS)]
    }
}

pub struct Run<'a> {
    pub sub_attractor: &'a SubAttractor,
    /// The rows of the grid in which its points are counted.
    pub rows: Range<u32>,
    pub points: usize,
    pub seed: u64,
}

/// A run that is under way.
struct Stream<'a> {
    run: Run<'a>,
    points_left: usize,
    window: Option<Window>,
}

/// One thread's working space.
#[repr(C, align(64))]
pub struct Player {
    /// A round's random numbers, its points, their tints, and their places in `cells`.
    bits: [[[u32; 2]; STREAMS]; HOPS],
    path: [[Point; ORBITS]; HOPS],
    tints: [[u32; ORBITS]; HOPS],
    places: [[u64; ORBITS]; HOPS],
    randoms: [Xoshiro256PlusPlus; STREAMS],
    points: [Point; ORBITS],
    own_tints: [u32; ORBITS],
    /// For each orbit, its sub-attractor's tint and depth.
    tinting: [[u32; ORBITS]; 2],
    placing: window::Placing<ORBITS>,
    /// A window for each stream. A cell has a count in its low half, and a sum of tints above.
    cells: Box<[u64; STREAMS * window::CELLS]>,
}

impl Player {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            bits: [[[0; 2]; _]; _],
            path: [[[0.0; 2]; _]; _],
            tints: [[0; _]; _],
            places: [[0; _]; _],
            randoms: std::array::from_fn(|_| Xoshiro256PlusPlus::seed_from_u64(0)),
            points: [[0.0; 2]; _],
            own_tints: [0; _],
            tinting: [[0; _]; 2],
            placing: window::Placing::new(|orbit| orbit / 2 * window::CELLS),
            cells: vec![0; STREAMS * window::CELLS].try_into().expect("the length is the array's"),
        })
    }

    /// Plots all the runs.
    pub fn play(&mut self, game: &Game, mut runs: Vec<Run>, to: &mut Accumulator, simd: Simd) {
        let (mut streams, is_tinted) = ([const { None }; STREAMS], to.is_tinted());
        for round in 1_usize.. {
            for (number, stream) in streams.iter_mut().enumerate().filter(|(_, s)| s.is_none()) {
                *stream = runs.pop().map(|run| {
                    // The scalar back end takes no shortcut, so that the others can be checked by it.
                    let window = Window::round(&run.sub_attractor.bounds);
                    self.start(number, game, run, window.filter(|_| simd != Simd::SCALAR))
                });
            }
            if streams.iter().all(Option::is_none) {
                break;
            }
            simd.run(Round { player: self, game, is_tinted });
            for (number, stream) in streams.iter_mut().enumerate() {
                if let Some(playing) = stream.take() {
                    *stream = self.count(number, game, playing, to);
                }
            }
            if round.is_multiple_of(MOST_ROUNDS) {
                to.end_chunk();
            }
        }
    }

    /// Begins a run in the stream with this number.
    fn start<'a>(
        &mut self,
        number: usize,
        game: &Game,
        run: Run<'a>,
        window: Option<Window>,
    ) -> Stream<'a> {
        let SubAttractor { to_grid, tint, depth, .. } = *run.sub_attractor;
        self.randoms[number] = Xoshiro256PlusPlus::seed_from_u64(run.seed);
        for orbit in [2 * number, 2 * number + 1] {
            let start = self.randoms[number].next_u32() as usize % game.starts.len();
            (self.points[orbit], self.own_tints[orbit]) = game.starts[start];
            (self.tinting[0][orbit], self.tinting[1][orbit]) = (tint, depth);
            self.placing.aim(orbit, &to_grid, window);
        }
        if let Some(window) = window {
            self.cells[number * window::CELLS..][..window.cells()].fill(0);
        }
        Stream { points_left: run.points, run, window }
    }

    /// Takes a stream's points from the last round, and gives the stream back unless it has ended.
    fn count<'a>(
        &mut self,
        number: usize,
        game: &Game,
        stream: Stream<'a>,
        to: &mut Accumulator,
    ) -> Option<Stream<'a>> {
        let Stream { run, points_left, window } = stream;
        // The hop and the orbit of each of the stream's points, in order.
        let source = |point: usize| (point / 2, 2 * number + point % 2);
        match window {
            None => {
                let mut buffer = PointBuffer::ZERO;
                for (point, (hop, orbit)) in (0..BUFFERED).map(source).enumerate() {
                    [buffer.xs[point], buffer.ys[point]] = self.path[hop][orbit];
                    buffer.tints[point] = self.tints[hop][orbit];
                }
                to.count(&buffer, points_left, &run.sub_attractor.to_grid, &run.rows);
            }
            Some(_) if points_left > BUFFERED => {}
            // The bounds come from an estimate, so a point outside them is unlikely but possible.
            Some(window)
                if (0..2).any(|own| self.placing.has_strayed(2 * number + own, window)) =>
            {
                return Some(self.start(number, game, run, None));
            }
            Some(window) => {
                // The round has counted more points than the run had left.
                for (hop, orbit) in (points_left..BUFFERED).map(source) {
                    let tint = if to.is_tinted() { self.tints[hop][orbit] } else { 0 };
                    self.cells[self.places[hop][orbit] as usize] -= u64::from(tint) << 32 | 1;
                }
                window.hand_over(&self.cells[number * window::CELLS..], &run.rows, to);
            }
        }
        (points_left > BUFFERED).then(|| Stream {
            run,
            points_left: points_left - BUFFERED,
            window,
        })
    }

    /// Draws a round's random numbers. Two generators at a time just fit in the CPU's registers.
    #[inline(never)]
    fn draw(&mut self) {
        for (pair, randoms) in self.randoms.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            let [mut first, mut second] = randoms.clone();
            for bits in &mut self.bits {
                bits[2 * pair] = halves(first.next_u64());
                black_box(());
                bits[2 * pair + 1] = halves(second.next_u64());
            }
            *randoms = [first, second];
        }
    }

    #[inline(always)]
    fn hop(&mut self, game: &Game) {
        let mut points = self.points;
        for (bits, path) in self.bits.iter().zip(&mut self.path) {
            for orbit in 0..ORBITS {
                let (Map { own, other, origin, .. }, [x, y]) =
                    (game.pick(bits[orbit / 2][orbit % 2]), points[orbit]);
                points[orbit] =
                    [own[0] * x + other[0] * y + origin[0], own[1] * y + other[1] * x + origin[1]];
                path[orbit] = points[orbit];
                // Without this, the compiler vectorises across the orbits, which is slower.
                black_box(());
            }
        }
        self.points = points;
    }

    #[inline(always)]
    fn tint(&mut self, game: &Game) {
        let (mut own, [first, depth]) = (self.own_tints, self.tinting);
        for (bits, tints) in self.bits.iter().zip(&mut self.tints) {
            for (orbit, tint) in tints.iter_mut().enumerate() {
                *tint = game.pick(bits[orbit / 2][orbit % 2]).tint;
                black_box(());
            }
        }
        for tints in &mut self.tints {
            black_box(());
            for orbit in 0..ORBITS {
                own[orbit] = (own[orbit] + tints[orbit]) / 2;
                tints[orbit] = first[orbit] + (own[orbit] >> depth[orbit]);
            }
        }
        self.own_tints = own;
    }
}

/// The two orbits of a run each get half of its random number.
#[inline(always)]
fn halves(number: u64) -> [u32; 2] {
    bytemuck::cast::<_, [u32; 2]>(number.to_le()).map(u32::from_le)
}

/// Takes [`HOPS`] hops of every orbit, and counts them in the windows. It is plain code, which the
/// compiler vectorises. A stream with no run or no window counts too, and nothing reads its cells.
struct Round<'a> {
    player: &'a mut Player,
    game: &'a Game,
    is_tinted: bool,
}

impl Task for Round<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        let Self { player, game, is_tinted } = self;
        player.draw();
        player.hop(game);
        player.placing.place(&player.path, &mut player.places);
        if is_tinted {
            player.tint(game);
        }
        let cells = &mut *player.cells;
        let mut add = |place: u64, amount: u64| {
            let cell = &mut cells[place as usize % (STREAMS * window::CELLS)];
            *cell = cell.wrapping_add(amount);
        };
        if is_tinted {
            for (places, tints) in player.places.iter().zip(&player.tints) {
                (0..ORBITS).for_each(|orbit| add(places[orbit], u64::from(tints[orbit]) << 32 | 1));
            }
        } else {
            player.places.iter().for_each(|places| places.iter().for_each(|place| add(*place, 1)));
        }
    }
}
