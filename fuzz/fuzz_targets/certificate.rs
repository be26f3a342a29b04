//! Any certificate is refused, or is still valid once it has been written again.

#![no_main]

use unknown_lp::Certificate;
use unknown_lp::formats::decode;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(proved) = Certificate::from_json(&decode(bytes)).and_then(Certificate::verify) {
        let again = Certificate::from_json(&proved.certificate().to_json()).unwrap();
        assert_eq!(&again, proved.certificate());
        assert!(!proved.to_string().is_empty());
    }
});
