//! A program that was written against the first release.

#[path = "../../../fixtures/release/program.rs"]
mod program;

#[test]
fn it_still_builds_and_runs() {
    program::main().unwrap();
}
