//! The colourings that `inside` names.

use super::Writer;
use super::case::{Case, Range};
use crate::import::par::palette::COLORS;
use crate::import::par::rules::{Inside, Test};

/// The part `re` or `im` of z, held within the range of `f32` as it is along a star trail.
pub fn clamped(part: &str) -> String {
    format!("min(max({part}(z), -3.4028235e38), 3.4028235e38)")
}

impl Writer<'_> {
    pub(super) fn inside(&mut self) -> Case {
        let lag = self.orbits.lag;
        // Older releases measure z once, unless the type's test does it for them.
        let is_frozen = self.rules.release < 1826 && self.orbits.has_own_test;
        let (first, measure) = match is_frozen {
            true => ("; z_size = 0", "if z_size == 0 { z_size = norm(z) }"),
            false => ("", "z_size = norm(z)"),
        };
        match self.rules.inside {
            Inside::Index(index) => Case::fixed(index).compressed(false),
            Inside::Maxiter | Inside::Period | Inside::EpsilonCross => {
                Case::new("maxiter", Range::Any)
            }
            Inside::Zmag => Case::new("floor(norm(z)*floor(maxiter/2) + 1)", Range::Any),
            Inside::Atan => {
                let (angle, range) = self.angle("z");
                Case::new(&angle, range)
            }
            Inside::Bof60 => {
                self.watch(
                    &[&format!("nearest = 100000{first}")],
                    &[measure, "nearest = min(nearest, z_size)"],
                );
                Case::new("floor(75*sqrt(nearest))", Range::Any)
                    .after("# bof60: how near the orbit comes to 0.")
            }
            Inside::Bof61 => {
                let step = if lag == 0 { "count + 1" } else { "count" };
                let note =
                    format!("if z_size < nearest {{ nearest = z_size; nearest_at = {step} }}");
                self.watch(
                    &[&format!("nearest = 100000; nearest_at = 0{first}")],
                    &[measure, &note],
                );
                Case::new("nearest_at", Range::Any)
                    .after("# bof61: when the orbit is nearest to 0.")
            }
            Inside::Fmod => self.last_near("near"),
            Inside::StarTrail => self.star_trail(),
        }
    }

    pub(super) fn angle(&self, z: &str) -> (String, Range) {
        let half_turn = if self.rules.release > 2002 { COLORS } else { 180 };
        (format!("floor(abs(arg({z}))*{half_turn}/pi)"), Range::UpTo(half_turn))
    }

    /// `fmod`: the last size of z that was under the proximity. `variable` says when it is read.
    pub(super) fn last_near(&mut self, variable: &str) -> Case {
        let is_old = self.rules.inside == Inside::Fmod && self.rules.release <= 2000;
        let size = match if is_old { Test::Mod } else { self.rules.test } {
            Test::Mod | Test::And => "norm(z)",
            Test::Real => "re(z)^2",
            Test::Imag => "im(z)^2",
            Test::Or => "max(re(z)^2, im(z)^2)",
            Test::Manh => "(abs(re(z)) + abs(im(z)))^2",
            Test::Manr => "(re(z) + im(z))^2",
        };
        if self.rules.proximity < 0.0 {
            return Case::fixed(0);
        }
        let note = format!("if {size} < proximity {{ near = {size} }}");
        if !self.step.contains(&note) {
            self.watch(&["near = 0"], &[&note]);
        }
        if variable != "near" {
            self.keep_before("near");
        }
        Case::new(&format!("floor({variable}*256/proximity)"), Range::UpTo(COLORS - 1))
    }

    fn star_trail(&mut self) -> Case {
        let first = 1 + self.orbits.lag;
        self.watch(
            &["first_slope = 0; return_at = 0"],
            &[
                &format!("z_slope = {}/({} + 1e-6)", clamped("im"), clamped("re")),
                &format!("if count == {first} {{ first_slope = z_slope }}"),
                &format!(
                    "if count > {first} and return_at == 0 and abs(z_slope - first_slope) < 0.05 {{"
                ),
                &format!("    return_at = count - {first}"),
                "}",
            ],
        );
        let value = "if return_at == 0 and abs(first_slope) < 0.05 { 15 } else { return_at }";
        Case::new(value, Range::UpTo(15))
            .after("# startrail: when the orbit first comes back to its first direction.")
    }

    /// `epsiloncross`: the first axis that the orbit comes near.
    pub(super) fn cross(&mut self) -> Case {
        let ([upright, level], range) = match (self.rules.proximity > 0.0, self.orbits.lag) {
            (true, _) => (["2", "6"], Range::UpTo(6)),
            (false, 0) => (["count"; 2], Range::Any),
            (false, _) => (["count - 1"; 2], Range::Any),
        };
        self.watch(
            &["crossed = -1"],
            &[
                &format!("if crossed < 0 and abs(re(z)) < proximity {{ crossed = {upright} }}"),
                &format!("if crossed < 0 and abs(im(z)) < proximity {{ crossed = {level} }}"),
            ],
        );
        self.keep_before("crossed");
        Case::new("crossed", range)
            .after("# epsiloncross: the orbit came near an axis.")
            .when("crossed_before >= 0 or inside and crossed >= 0")
    }
}
