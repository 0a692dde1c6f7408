//! Other programs' palettes, locations and figures.
