//! Chooses the length of each pass, and when to seek proofs of being inside.
//!
//! It learns from the wave before, as neighbouring pixels behave alike. Its choices change only
//! the time taken.

/// Steps of the masked loop, where the wave before had early escapes.
const FIRST_STEPS: u64 = 12;
const SHORTEST: u64 = 8;
const LONGEST: u64 = 256;
const FIRST_SEEK: u64 = 24;
/// Bounds the time between checks for cancelling, and with it the periods that can be found.
const LONGEST_SEEK: u64 = 1 << 14;

#[derive(Default)]
pub struct Pace {
    /// The wave before had no escape until this iteration.
    quiet_until: u64,
    /// The iteration at which to seek next.
    seek_at: u64,
    steps: u64,
    first_escape: Option<u64>,
    first_proof: Option<u64>,
    /// The samples of this wave that took work to prove inside.
    proved: usize,
    expects_inside: bool,
}

impl Pace {
    /// Starts a wave, and gives its number of masked steps.
    pub fn begin(&mut self) -> u64 {
        (self.first_escape, self.first_proof, self.steps) = (None, None, SHORTEST);
        self.seek_at = self.seek_at.max(FIRST_SEEK);
        if self.quiet_until > 2 * FIRST_STEPS { 0 } else { FIRST_STEPS }
    }

    /// Whether the wave before spent much on samples that were inside.
    pub fn expects_inside(&self) -> bool {
        self.expects_inside
    }

    pub fn record_patches(&mut self, proved: usize) {
        self.proved += proved;
    }

    /// The next pass's steps, and whether it seeks.
    pub fn next(&mut self, done: u64, may_seek: bool) -> (u64, bool) {
        if may_seek && done >= self.seek_at {
            self.seek_at = 2 * done;
            return ((done / 12).clamp(SHORTEST, LONGEST_SEEK), true);
        }
        if done < self.quiet_until {
            self.steps = SHORTEST;
        }
        (self.steps.max(self.quiet_until.saturating_sub(done).min(LONGEST)), false)
    }

    pub fn record(&mut self, done: u64, steps: u64, live: usize, escaped: usize, proved: usize) {
        if escaped > 0 {
            self.first_escape.get_or_insert(done);
        }
        self.proved += proved;
        if proved * 16 > live {
            self.first_proof.get_or_insert(done);
        }
        // A pass costs a few steps more than its length, and an escape wastes about twice the
        // length. The sum is least at this square root.
        let steps_per_escape = steps * live as u64 / escaped.max(1) as u64;
        self.steps = (3 * steps_per_escape).isqrt().clamp(SHORTEST, LONGEST).min(2 * self.steps);
    }

    pub fn end(&mut self, done: u64, unproved: usize, samples: usize) {
        self.expects_inside = (std::mem::take(&mut self.proved) + unproved) * 8 > samples;
        self.quiet_until = self.first_escape.map_or(0, |first| first - first / 128);
        self.seek_at = match (self.first_proof, unproved) {
            (Some(first), _) => first - first / 3,
            (None, 0) => done,
            (None, _) => done / 8,
        };
    }
}
