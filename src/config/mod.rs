//! The option table, its precedence and argument files.
