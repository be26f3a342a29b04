//! The soak, in short.

#![cfg(unix)]

#[test]
fn no_answer_is_lost_and_no_verdict_is_wrong() {
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_xtask"))
        .args(["soak", "--kills", "30", "--full-disks", "8", "--systems", "100"])
        .output()
        .unwrap();
    let counts = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{counts}{}", String::from_utf8_lossy(&output.stderr));
    for expected in [" 30 mishaps", " 8 mishaps", " feasible", " infeasible"] {
        assert!(counts.contains(expected), "{counts}");
    }
}
