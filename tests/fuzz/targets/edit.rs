#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| fracscene_fuzz::edit(bytes));
