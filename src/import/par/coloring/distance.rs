//! `distest`, which colours by the estimated distance to the set.

use super::Writer;
use super::case::{Case, Range};
use crate::import::frm::literal;
use crate::import::par::grid::spans;
use crate::import::par::rules::{Estimator, FAR};
use crate::import::par::view::View;

/// The estimated distance to the set.
pub const GAP: &str = "gap = abs(z)*abs(log(norm(z)))/abs(derivative)";

impl Writer<'_> {
    /// Follows the derivative for `distest`, and returns the condition for a point on the edge.
    /// Fractint takes every formula for z^2 + c here.
    pub(super) fn estimate(
        &mut self,
        estimator: Estimator,
        view: &View,
        size: [u32; 2],
    ) -> &'static str {
        let [columns, rows] = estimator.screen.unwrap_or(size.map(|side| f64::from(side.max(2))));
        let [a, b, c, d] = view.edges([view.width.to_f64(), view.height.to_f64()]);
        let pixel = (libm::hypot(a, b) / (columns - 1.0)).max(libm::hypot(c, d) / (rows - 1.0));
        let width = pixel * estimator.width / 100.0;
        let [across, down] = spans(view);
        let reach = libm::hypot(across, c) * rows / columns + libm::hypot(down, b);
        self.constants.push(("edge_width".into(), [width, 0.0]));
        self.constants.push(("band_width".into(), [reach / estimator.mode as f64, 0.0]));

        let is_old = self.rules.release < 1827;
        let added = if self.orbits.adds_pixel || is_old { " + 1" } else { "" };
        let next = format!("derivative = 2*z_before*derivative{added}");
        self.watch(&["derivative = 1; z_before = z"], &[&next, "z_before = z"]);
        let far = self.orbits.bailout.max(FAR) + 3.0;
        let steep = literal((2.0 * far * libm::log(far)).round());
        let size = match self.rules.release {
            ..1827 => "abs(derivative)",
            1951.. => "max(abs(re(derivative)), abs(im(derivative)))",
            _ => return "not inside and gap < edge_width",
        };
        self.watch(&["steep = 0"], &[&format!("if {size} > {steep}/edge_width {{ steep = 1 }}")]);
        "steep or not inside and gap < edge_width"
    }

    pub(super) fn distance(&self, estimator: Estimator) -> Case {
        let value = match (estimator.has_old_colors, self.rules.release) {
            (true, _) => "floor(sqrt(gap/band_width + 1))",
            (false, ..1827) => "floor(sqrt(gap^2/band_width + 1))",
            (false, _) => "floor(gap^2/band_width + 1)",
        };
        Case::new(value, Range::Any).compressed(false)
    }
}
