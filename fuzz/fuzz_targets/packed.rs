//! Any file is refused, or unpacks within the limit and is then read or refused.

#![no_main]

use unknown_lp::formats::decode;
use unknown_lp::instances::{FileFormat, unpack};

const LIMIT: usize = 1 << 16;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(unpacked) = unpack(bytes, LIMIT) else { return };
    assert!(unpacked.len() <= LIMIT.max(bytes.len()));
    let text = decode(&unpacked);
    let _ = FileFormat::of("", &text).read(&text);
});
