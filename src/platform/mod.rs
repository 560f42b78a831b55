//! Framework providers, their definitions and profiles, and execution environments.
