use crate::support::{assert_current, project_file};

#[test]
fn the_committed_openapi_file_is_current() {
    assert_current("docs/openapi.json", &octane_functions::openapi::document());
}

#[test]
fn the_api_reference_names_every_function() {
    let reference = std::fs::read_to_string(project_file("docs/api.md")).unwrap();
    for function in octane_functions::registry::FUNCTIONS {
        assert!(reference.contains(function.name), "docs/api.md does not mention {}", function.name);
    }
}
