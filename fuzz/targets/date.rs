#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| fairweave_fuzz::date(input));
