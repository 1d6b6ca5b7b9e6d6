//! Real libraries from Debian: every access is listed, and `check` confirms every proof.

use crate::support::{Project, items};

fn analyse_and_check(package: &str, jar: &str) {
    let project = Project::new();
    project.shell(&format!("cp \"$(dpkg -L {package} | grep -m 1 '/java/{jar}$')\" library.jar")).exits(0);
    let report = project.json("library.jar --certificate library.cert");
    assert!(items(&report["skipped"]).is_empty() && items(&report["rejected"]).is_empty());
    assert!(report["summary"]["score"].as_f64().unwrap() > 0.6);

    let classes = "$(jar tf library.jar | sed -n 's/[.]class$//p' | grep -v module-info)";
    let count = format!("javap -c -p -cp library.jar {classes} | grep -cE '^ +[0-9]+: [abcdfils]a(load|store)$'");
    project.shell(&format!("test \"$({count})\" = {}", items(&report["accesses"]).len())).exits(0);

    let checked = project.jbound("check library.jar --certificate library.cert --format json").exits(0).json();
    assert_eq!(checked, report);
}

#[test]
fn jama() {
    analyse_and_check("libjama-java", "jama.jar");
}

#[test]
fn guava() {
    analyse_and_check("libguava-java", "guava.jar");
}
