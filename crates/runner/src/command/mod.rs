//! A program as the checker.
//!
//! A pool hands each trial to a job. A job keeps one process for trial after trial, or else starts one
//! for each, with the setting filled in and a folder of its own.

mod conversation;
mod folder;
mod group;
mod job;
mod placeholders;
mod pool;
mod process;
mod reaper;
mod recipe;
mod setup;
mod single;
mod source;
mod spec;
mod stopwatch;
mod template;
mod trouble;

pub(crate) use self::pool::Pool;
pub use self::spec::Command;
