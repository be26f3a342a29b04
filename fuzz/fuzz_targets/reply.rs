//! The names in a reply are single words.

#![no_main]

use unknown_lp::formats::{Reply, decode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Reply::Answer(answer) = Reply::read(&decode(bytes)) {
        assert!(answer.failed().iter().all(|name| name.split_whitespace().count() == 1));
    }
});
