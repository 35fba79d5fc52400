#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| fairweave_fuzz::filter(input));
