//! Options as people write them for `java`, turned into options for the VM.
