//! The escape-time types: their counts, at any depth, and their colours.

mod coloring;
mod deep;
mod shallow;
mod shortcuts;
mod viewport;

use crate::common::{back_ends, counts, project_files};

#[test]
fn recorded_counts_are_met() {
    check_recorded_counts(&["auto"]);
}

#[test]
#[ignore = "slow"]
fn recorded_counts_are_met_on_every_back_end() {
    check_recorded_counts(&back_ends());
}

/// Each `.tsv` lists counts from direct big-integer iteration.
fn check_recorded_counts(back_ends: &[&str]) {
    for path in project_files("tests/cases", "toml") {
        let toml = std::fs::read_to_string(&path).unwrap();
        let width = crate::common::scene(&toml).width() as i64;
        let table = std::fs::read_to_string(path.with_extension("tsv")).unwrap();
        let all: Vec<_> =
            back_ends.iter().map(|simd| counts(&toml, &format!("--simd {simd}"))).collect();
        for line in table.lines().skip(1) {
            let fields: Vec<i64> = line.split('\t').map(|field| field.parse().unwrap()).collect();
            assert_eq!(
                all[0][(fields[1] * width + fields[0]) as usize],
                fields[2],
                "{path:?}: {line}"
            );
        }
        assert!(all.iter().all(|counts| *counts == all[0]), "{path:?} differs between back ends");
    }
}
