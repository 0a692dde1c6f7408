//! The few pictures that the page should be showing. The page keeps a copy of each.
//!
//! An old picture stands in for a new one until that is drawn. It is moved to where its part of the
//! plane now lies.

use fracscene::internal::explore::Place;
use serde_json::{Value, json};

/// One state of the scene, of which there may be several pictures.
#[derive(Clone)]
pub struct Revision {
    /// It rises whenever the scene comes to draw something else.
    pub number: u64,
    /// It rises too, unless only the view has moved.
    pub look: u64,
    pub place: Place,
}

struct Picture {
    id: u64,
    revision: Revision,
    size: [u32; 2],
    is_sharp: bool,
    /// The rows that are drawn so far.
    rgba: Vec<u8>,
}

impl Picture {
    fn row_bytes(&self) -> usize {
        4 * self.size[0] as usize
    }

    fn rows(&self) -> u32 {
        (self.rgba.len() / self.row_bytes()) as u32
    }

    fn is_whole(&self) -> bool {
        self.rows() == self.size[1]
    }

    /// A preview is shown only when it is whole, and a sharp picture from its first row.
    fn can_be_shown(&self) -> bool {
        self.is_whole() || self.is_sharp && self.rows() > 0
    }
}

#[derive(Default)]
pub struct Pictures {
    /// The oldest first.
    all: Vec<Picture>,
    begun: u64,
}

impl Pictures {
    /// Starts a picture. Of the others it keeps the newest whole preview, the newest whole sharp
    /// picture, and the newest sharp one that was cut short.
    pub fn begin(&mut self, revision: Revision, size: [u32; 2], is_sharp: bool) {
        let mut kept: Vec<Picture> = Vec::new();
        for picture in self.all.drain(..).rev() {
            let kind = |picture: &Picture| (picture.is_sharp, picture.is_whole());
            if picture.can_be_shown() && !kept.iter().any(|newer| kind(newer) == kind(&picture)) {
                kept.insert(0, picture);
            }
        }
        self.begun += 1;
        kept.push(Picture { id: self.begun, revision, size, is_sharp, rgba: Vec::new() });
        self.all = kept;
    }

    /// Adds rows to the newest picture, and says whether the page should hear of them. A preview is
    /// shown only when it is whole.
    pub fn extend(&mut self, rgba: &[u8]) -> bool {
        let Some(newest) = self.all.last_mut() else { return false };
        newest.rgba.extend(rgba);
        let (is_sharp, is_whole) = (newest.is_sharp, newest.is_whole());
        if is_sharp && is_whole {
            self.all.drain(..self.all.len() - 1);
        }
        is_sharp || is_whole
    }

    pub fn pixels(&self, id: u64, from: u32) -> Option<Vec<u8>> {
        let picture = self.all.iter().find(|picture| picture.id == id)?;
        Some(picture.rgba.get(from as usize * picture.row_bytes()..)?.to_vec())
    }

    /// A list for the page. Each picture's `matrix` takes its pixels to the image of `now`.
    pub fn describe(&self, now: &Place) -> Vec<Value> {
        let shown = self.all.iter().filter(|it| it.can_be_shown());
        let described = shown.map(|picture| {
            let Revision { number, look, place } = &picture.revision;
            let [x, y] =
                [0, 1].map(|axis| f64::from(place.size()[axis]) / f64::from(picture.size[axis]));
            let matrix =
                place.within(now).map(|[a, b, c, d, e, f]| [a * x, b * x, c * y, d * y, e, f]);
            json!({
                "id": picture.id,
                "revision": number,
                "look": look,
                "size": picture.size,
                "rows": picture.rows(),
                "isSharp": picture.is_sharp,
                "matrix": matrix,
            })
        });
        described.collect()
    }
}
