//! Every refusal of the verifier, on small certificates that no solver made.
//!
//! Most are a valid certificate with one change. `xtask/mutants.py` shows that none is missing.

mod cells;
mod corners;
mod determined;
mod draft;
mod drift;
mod empty;
mod equalities;
mod evidence;
mod file;
mod hull;
mod interval;
mod listed;
mod readings;
mod support;
mod window;
mod work;
