//! One mistake per file in `tests/ui`, with the message that it must give.
//!
//! After changing a message, run with `TRYBUILD=overwrite` and read the difference.

#[test]
fn each_mistake_gets_its_message() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
