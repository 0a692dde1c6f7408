//! The orbit of one point of the view with its derivatives, by perturbation of a reference orbit.
//!
//! A point of the view is given as a position from -1 to 1 across and up.

use super::complex::{Complex, Matrix, raise};
use crate::fractal::escape::deep::{OrbitKey, Position, Stepper};
use crate::fractal::escape::recurrence::AnyPower;
use crate::keys::viewport::Viewport;
use crate::math::Extended;
use crate::simd::Simd;

/// The reference orbit's bits beyond those that tell the view's edges apart.
const GUARD_BITS: i64 = 112;

/// What all the orbits of a view share.
pub struct Plane {
    pub recurrence: AnyPower,
    /// From a position in the view to an offset from its centre.
    pub view: Matrix,
    /// An orbit that goes further than this from zero never comes back.
    pub escape_radius: Extended,
    /// The steps that all orbits have taken.
    pub work: u64,
    /// The reference orbit so far, and what finds its next point.
    reference: Vec<Complex>,
    stepper: Stepper,
}

/// An orbit after some steps.
#[derive(Clone, Copy, Debug)]
pub struct Orbit {
    pub steps: u64,
    pub z: Complex,
    /// The derivative of z by the position in the view.
    pub jacobian: Matrix,
    /// The derivative of z by the orbit's first point is this factor, after a mirror if `is_mirrored`.
    pub gain: Complex,
    pub is_mirrored: bool,
    /// The least squared length of the earlier points, apart from the start at zero.
    pub nearest: Extended,
    /// The least squared distance to a nucleus of a lower period, in the view's units and to first order.
    pub lower_nucleus: Extended,
    /// c's offset from the reference's c, and z's from the reference's point at `index`.
    c_offset: Complex,
    z_offset: Complex,
    index: usize,
}

impl Plane {
    pub fn new(recurrence: AnyPower, viewport: &Viewport, simd: Simd) -> Self {
        let [across, up] = [0, 1]
            .map(|axis| viewport.spacing[axis] * (f64::from(viewport.size[axis]) / 2.0).into());
        let [cos, sin] = viewport.turn.map(Extended::from);
        let escape_radius = libm::exp2(1.0 / f64::from(recurrence.power - 1)) * 1.001;
        let key = OrbitKey {
            recurrence,
            start: Default::default(),
            c: viewport.center.clone(),
            escape_radius,
            bits: (GUARD_BITS - across.min(up).exponent().min(0)) as usize,
            tapers: false,
        };
        let mut stepper = Stepper::new(&key, Position::start(&key), simd);
        let [x, y] = stepper.advance().z;
        let reference = vec![Complex::ZERO, Complex(x, y)];
        let view = Matrix(Complex(cos, sin).times(across), Complex(-sin, cos).times(up));
        Self { recurrence, view, escape_radius: escape_radius.into(), work: 0, reference, stepper }
    }

    fn point(&self, index: usize) -> Complex {
        self.reference[index]
    }

    /// The orbit of the view's centre, after its first step.
    pub fn start(&self) -> Orbit {
        let far = Extended::new(1.0, 1 << 30);
        Orbit {
            steps: 1,
            z: self.point(1),
            jacobian: self.view,
            gain: Complex::ONE,
            is_mirrored: false,
            nearest: far,
            lower_nucleus: far,
            c_offset: Complex::ZERO,
            z_offset: Complex::ZERO,
            index: 1,
        }
    }

    /// The orbit of another position, from one of the centre that is still linear over the view.
    pub fn beside(&self, center: &Orbit, position: Complex) -> Orbit {
        let change = center.jacobian.apply(position);
        Orbit {
            z: center.z + change,
            z_offset: center.z_offset + change,
            c_offset: self.view.apply(position),
            ..*center
        }
    }

    /// Which parts of z the fold negates.
    fn mirrors(&self, z: Complex) -> [bool; 2] {
        self.recurrence.fold.mirrors([z.0 < Extended::ZERO, z.1 < Extended::ZERO])
    }

    pub fn step(&mut self, orbit: &mut Orbit) {
        let (power, norm) = (self.recurrence.power, orbit.z.norm());
        let mut base = self.point(orbit.index);
        // The orbit is rebased if the reference has escaped, or would hide z's digits.
        let limit = self.escape_radius * self.escape_radius * 1.01.into();
        if base.norm() > limit || norm < orbit.z_offset.norm() {
            (base, orbit.z_offset, orbit.index) = (Complex::ZERO, orbit.z, 0);
        }
        orbit.nearest = orbit.nearest.min(norm);
        let speed = orbit.jacobian.0.norm() + orbit.jacobian.1.norm();
        if norm < orbit.lower_nucleus * speed {
            orbit.lower_nucleus = norm / speed;
        }

        let (mirrors, base_mirrors) = (self.mirrors(orbit.z), self.mirrors(base));
        let (z, base) = (orbit.z.mirrored(mirrors), base.mirrored(base_mirrors));
        let (beside, across) = (orbit.z_offset.mirrored(mirrors), z - base);
        let offset = Complex(
            if mirrors[0] == base_mirrors[0] { beside.0 } else { across.0 },
            if mirrors[1] == base_mirrors[1] { beside.1 } else { across.1 },
        );
        // z^power - base^power, by squaring, with no cancellation however small the offset is.
        let (mut raised, mut difference) = (base, offset);
        for bit in (0..power.ilog2()).rev() {
            difference = (raised + raised + difference) * difference;
            raised = raised * raised;
            if power >> bit & 1 == 1 {
                (difference, raised) = (difference * z + raised * offset, raised * base);
            }
        }

        let slope = raise(Complex::ONE, z, power - 1).times(f64::from(power).into());
        let carry = |change: Complex| slope * change.mirrored(mirrors);
        orbit.jacobian =
            Matrix(carry(orbit.jacobian.0) + self.view.0, carry(orbit.jacobian.1) + self.view.1);
        orbit.gain = carry(orbit.gain);
        orbit.is_mirrored ^= mirrors[0] != mirrors[1];
        (orbit.steps, orbit.index, self.work) = (orbit.steps + 1, orbit.index + 1, self.work + 1);
        if self.reference.len() == orbit.index {
            let [x, y] = self.stepper.advance().z;
            self.reference.push(Complex(x, y));
        }
        orbit.z_offset = difference + orbit.c_offset;
        orbit.z = self.point(orbit.index) + orbit.z_offset;
    }
}
