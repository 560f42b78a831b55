//! Lock files and single-file applications.
