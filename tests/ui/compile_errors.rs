//! Each folder has the mistakes in one attribute.

#[test]
fn mistakes_in_attributes_are_explained() {
    trybuild::TestCases::new().compile_fail("*/*.rs");
}
