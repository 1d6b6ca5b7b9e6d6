//! The Maven example, built for real.

use crate::support::Project;

#[test]
fn the_example_is_green_until_an_off_by_one_is_added() {
    let project = Project::new();
    project.copy("examples/maven", "example");
    let verify = || project.shell("mvn -B -f example verify -Djbound.executable=\"$JBOUND\" 2>&1");
    verify().exits(0).prints("1 of 2 array accesses proved safe").prints("BUILD SUCCESS");
    assert!(project.path("example/target/jbound.html").exists());

    project.edit("example/src/main/java/example/Checksum.java", "i < data.length", "i <= data.length");
    verify().exits(1).prints("Checksum.java:10: data[i]").prints("BUILD FAILURE");
}
