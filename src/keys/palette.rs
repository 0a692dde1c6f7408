//! The `[palette]` table: the colours, and how they blend.

use serde::{Deserialize, Serialize};

use super::parse::{Key, plain_name};
use crate::color::{Blend, Color, Gradient, Rgba, Stop, Wrap};
use crate::diagnostic::{Result, quote, suggest};
use crate::palette::{MAX_COLORS, named};

/// The colours. Give one of `name`, `colors` and `file`.
#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct PaletteKeys {
    /// A built-in palette. `fracscene palettes` lists them.
    pub name: Key<String>,
    /// CSS colours, each with an optional position: ["black", "red 25%", "white"].
    pub colors: Key<Vec<String>>,
    /// A .map, .ggr, .gpl, .ugr, .gradient, .kfp, .kfr, .hex or .pal file, relative to the scene file.
    pub file: Key<String>,
    /// Which gradient of a .ugr or .gradient file. The default is the first.
    pub entry: Key<String>,
    /// The colour space that colours blend in. The default is oklab.
    pub blend: Key<Blend>,
    /// Runs the palette backwards.
    pub reverse: Key<bool>,
    /// The colour of the points that never escape. The default is black.
    pub inside: Key<String>,
    /// The colours of a second palette, to cross-fade to.
    pub fade_to: Key<Vec<String>>,
    /// How far that cross-fade has come, from 0, the default, to 1.
    pub fade: Key<f64>,
}

impl PaletteKeys {
    /// The scene's gradient, or the built-in one named `default`.
    pub fn gradient(&mut self, default: &str, wrap: Wrap) -> Result<Gradient> {
        if self.entry.is_given() {
            return Err(self.entry.fault("needs a `palette.file` to pick from"));
        } else if self.name.is_given() && self.colors.is_given() {
            let error = self.colors.fault("and `palette.name` both give the colours");
            return Err(error.with_hint("keep one of them"));
        }
        let colors = match self.colors.get() {
            Some(colors) => plain(colors),
            None => self.named(default)?,
        };
        let (is_reversed, blend) = (self.reverse.get() == Some(true), self.blend.or(Blend::Oklab));
        let gradient = Gradient::new(&self.colors.stops(colors, is_reversed)?, blend, wrap);
        let Some(colors) = self.fade_to.get() else {
            return match self.fade.is_given() {
                true => Err(self.fade.fault("needs the colours of `palette.fade_to`")),
                false => Ok(gradient),
            };
        };
        let other = Gradient::new(&self.fade_to.stops(plain(colors), is_reversed)?, blend, wrap);
        Ok(gradient.fading_to(other, self.fade.within(0.0..=1.0, 0.0)?))
    }

    /// The colours of the built-in palette that the scene names, or else of `default`.
    pub fn named(&mut self, default: &str) -> Result<Vec<String>> {
        let name = plain_name(&self.name.or(default.into()), "-");
        named::colors(&name).ok_or_else(|| {
            let error = self.name.fault(format!("cannot be {}", quote(&name)));
            error.with_hint(match Color::parse(&name) {
                _ if name.contains('.') => "a palette file goes in `palette.file`".into(),
                Ok(_) if name != "gray" => "a colour goes in the list `palette.colors`".into(),
                _ => suggest(&name, &named::names()),
            })
        })
    }
}

fn plain(colors: Vec<String>) -> Vec<String> {
    colors.iter().map(|color| color.trim().to_lowercase()).collect()
}

impl Key<Vec<String>> {
    /// Reads some colours as this key's, which the resolved scene then shows.
    fn stops(&mut self, colors: Vec<String>, is_reversed: bool) -> Result<Vec<Stop>> {
        if colors.is_empty() || colors.len() > MAX_COLORS {
            let error =
                self.fault(format!("must have from 1 to the limit of {MAX_COLORS} colours"));
            return Err(match colors.is_empty() {
                true => {
                    error.with_hint("put each in quotes, as in \"#ff8800\": # starts a comment")
                }
                false => error,
            });
        }
        let mut stops = Vec::with_capacity(colors.len());
        let mut reached = 0.0;
        for (index, color) in colors.iter().enumerate() {
            let stop = Stop::parse(color).map_err(|error| self.at_item(index, error))?;
            if stop.position.is_some_and(|position| position < reached) {
                let error = self.fault("has a position below an earlier one");
                return Err(self.at_item(index, error.with_hint("list the colours in order")));
            }
            reached = stop.position.unwrap_or(reached);
            stops.push(stop);
        }
        if is_reversed {
            stops.reverse();
            stops.iter_mut().for_each(|stop| stop.position = stop.position.map(|at| 1.0 - at));
        }
        self.set(colors);
        Ok(stops)
    }
}

impl Key<String> {
    /// The key's CSS colour.
    pub fn color(&mut self, default: &str) -> Result<Rgba> {
        let text = self.or(default.into()).trim().to_lowercase();
        let color = Color::parse(&text).map_err(|error| self.at(error))?;
        self.set(text);
        Ok(color.into())
    }
}
