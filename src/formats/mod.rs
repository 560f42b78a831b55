//! One module per input format; each adds to a plan and knows nothing of Java.
