//! Specs and settings become one finished plan.
