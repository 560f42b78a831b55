//! Finding, configuring and creating the JVM. Raw JNI stays in here.

pub(crate) mod locate;
pub(crate) mod vm_options;
