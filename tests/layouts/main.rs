//! Reading the layouts of distributions, from small ones that are made here.

#[path = "../support/mod.rs"]
mod support;

mod eclipse;
mod feature_models;
mod karaf;
