//! Finding a Java runtime without running one.
